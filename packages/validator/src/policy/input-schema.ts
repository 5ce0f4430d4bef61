import * as z from 'zod/mini';

/** Built on demand: only types are needed to evaluate. */
function inputSchema() {
  const about = <T extends z.ZodMiniType>(schema: T, description: string): T => {
    z.globalRegistry.add(schema, { description });
    return schema;
  };
  const family = z.enum(['ipv4', 'ipv6']);
  const block = z.strictObject({
    id: z.string(),
    family,
    prefix: z.optional(z.int()),
    cidr: about(z.optional(z.string()), 'Absent while the request is open.'),
    pool: z.optional(z.string()),
    scope: z.string(),
    unrouted: about(z.optional(z.string()), 'The unrouted range that it lies in. Such a block has no pool.'),
  });
  const wiring = z.strictObject({
    subnets: about(
      z.array(
        z.strictObject({ name: z.string(), zone: z.string(), access: z.enum(['public', 'private', 'isolated']) }),
      ),
      'Those that have access.',
    ),
    nat: about(z.enum(['none', 'single', 'per-zone', 'hub']), 'None where a default cannot apply.'),
    nat_zones: about(z.array(z.string()), 'The zones that have a NAT gateway.'),
    private_zones: about(z.array(z.string()), 'The zones that have a private subnet with IPv4.'),
    endpoints: z.array(z.string()),
    flow_logs: z.optional(z.string()),
    dns_hostnames: z.optional(z.boolean()),
    default_security_group: z.enum(['keep', 'empty']),
    segment: about(z.optional(z.string()), 'The one that it is attached in.'),
    peers: about(z.array(z.string()), 'The ids of those that list it too.'),
  });
  const entry = z.strictObject({
    id: z.string(),
    kind: z.enum(['vpc', 'reservation']),
    name: z.string(),
    account: z.string(),
    owner: z.string(),
    region: z.string(),
    tags: z.record(z.string(), z.string()),
    layout: z.optional(z.string()),
    zones: about(z.int(), 'How many zones have a subnet.'),
    blocks: about(z.array(block), 'The primary first.'),
    wiring: about(z.optional(wiring), 'Absent if no key or default of the wiring bears on it.'),
  });
  const principal = z.strictObject({
    name: about(z.string(), 'As written in share_with.'),
    kind: z.enum(['account', 'unit', 'organization']),
    id: z.string(),
    known: about(z.boolean(), 'An account of the registry, or a part of its organisation.'),
    environments: about(z.array(z.string()), 'Those of the accounts that it reaches.'),
  });
  const pool = z.strictObject({
    id: z.string(),
    family,
    scope: z.string(),
    region: z.optional(z.string()),
    environment: z.optional(z.string()),
    cidrs: z.array(z.string()),
    leaf: z.boolean(),
    free_percent: about(z.number(), 'Rounded down to two decimals.'),
    free_addresses: about(z.optional(z.int()), 'IPv4 only.'),
    principals: z.array(principal),
  });
  const ofLattice = {
    id: z.string(),
    name: z.string(),
    account: z.string(),
    owner: z.string(),
    region: z.string(),
    tags: z.record(z.string(), z.string()),
    allow: about(z.array(z.string()), 'As written, with the default of a network filled in.'),
    open: about(z.boolean(), 'It allows anyone, without credentials.'),
  };
  const service = z.strictObject({
    ...ofLattice,
    networks: z.array(z.string()),
    port: z.int(),
    protocol: z.enum(['http', 'https']),
  });
  const serviceNetwork = z.strictObject({ ...ofLattice, principals: z.array(principal) });
  const stage = z.strictObject({
    earlier: about(z.array(z.string()), 'The stages before this one, nearest first.'),
    settings: about(z.record(z.string(), z.any()), 'By rule.'),
    waivers: about(z.array(z.strictObject({ rule: z.string(), subject: z.string() })), 'Those in force.'),
    entries: about(z.array(entry), 'VPCs and reservations that are not retired.'),
    pools: about(z.array(pool), 'Pools that are not retired. Those without an environment are in network.'),
    services: about(z.array(service), 'Those that are not retired.'),
    service_networks: z.array(serviceNetwork),
    changes: about(
      z.array(
        z.strictObject({
          action: z.enum(['create', 'update', 'delete']),
          kind: z.string(),
          id: z.string(),
          implied: about(
            z.boolean(),
            'It only follows from the same action on its VPC or pool, or on the subnet, table or gateway that it joins; or it comes and goes with reach.',
          ),
        }),
      ),
      'Empty without a base.',
    ),
    monthly_cost: about(
      z.number(),
      'What those changes add to the fixed monthly bill, in US dollars. It may be negative.',
    ),
  });
  const side = z.strictObject({
    id: z.string(),
    kind: z.enum(['vpc', 'subnet', 'segment', 'range', 'gateway', 'account', 'internet', 'service']),
    environments: about(
      z.array(z.string()),
      'Those of its VPCs or of its account, or one that uses a shared subnet there.',
    ),
    segment: z.optional(z.string()),
    names: about(
      z.array(z.string()),
      'Its segment, or the reserved ranges that it touches, also by the names that the base has for them.',
    ),
    vpcs: about(z.int(), 'How many it stands for.'),
    gone: about(z.boolean(), 'The change retires all of them, or the service.'),
  });
  const link = z.strictObject({
    from: side,
    to: side,
    via: z.enum(['hub', 'peering', 'routes', 'vpn_gateway', 'share', 'internet', 'service']),
    families: z.array(family),
  });
  const reach = z.strictObject({
    standing: about(z.array(link), 'All that is connected, by environment and segment. The internet is left out.'),
    opened: about(
      z.array(link),
      'Empty without a base. A link goes both ways, unless one side is the internet or a service.',
    ),
    closed: z.array(link),
  });
  return z.strictObject({ version: z.literal(1), today: z.string(), stages: z.record(z.string(), stage), reach });
}

export type PolicyInput = z.output<ReturnType<typeof inputSchema>>;
export type StageInput = PolicyInput['stages'][string];
export type PolicyChange = StageInput['changes'][number] & { environment: string; monthlyCost?: number };

export const INPUT_SCHEMA_FILE: string = 'schemas/policy-input.schema.json';

export function inputJsonSchema(): string {
  return `${JSON.stringify({ title: 'Cadastre policy input', ...z.toJSONSchema(inputSchema(), { target: 'draft-7' }) }, null, 2)}\n`;
}

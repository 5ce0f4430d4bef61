import { countAddresses, type Cidr } from '@cadastre/cidr';
import { groupBy } from '@cadastre/ground';
import {
  familyOf,
  freeInPools,
  isOpen,
  layoutOf,
  NETWORK_STAGE,
  poolOf,
  principalOf,
  privateZones,
  reaches,
  scopeOf,
  totalPrice,
  unroutedOf,
  wiringOf,
  type Block,
  type Entry,
  type Pool,
  type Registry,
  type Service,
  type ServiceNetwork,
  type Wiring,
} from '@cadastre/registry';
import type { PolicyChange, PolicyInput, StageInput } from './input-schema';
import { reachInput } from './reach-input';
import type { Settings } from './settings';

function zonesOf(registry: Registry, entry: Entry): number {
  const layout = entry.layout && layoutOf(registry, entry);
  const laidOut = typeof layout === 'object' ? layout.zones : 0;
  if (entry.subnets.length === 0) return laidOut;
  const listed = registry.network.regions.get(entry.region) ?? [];
  const written = entry.subnets.flatMap(({ zone, retired }) => (retired ? [] : [zone]));
  return Math.max(laidOut, new Set([...listed.slice(0, laidOut), ...written]).size);
}

function wiringInput(wiring: Wiring): StageInput['entries'][number]['wiring'] {
  return {
    subnets: wiring.subnets.map(({ name, zone, access }) => ({ name, zone, access })),
    nat: wiring.nat,
    nat_zones: wiring.nats.map(({ zone }) => zone).sort(),
    private_zones: privateZones(wiring.subnets),
    endpoints: [...wiring.endpoints],
    flow_logs: wiring.flowLogs,
    dns_hostnames: wiring.dnsHostnames,
    default_security_group: wiring.emptiesDefaultGroup ? 'empty' : 'keep',
    segment: wiring.attachment?.segment,
    peers: wiring.peers.map(({ id }) => id),
  };
}

function entryInput(registry: Registry, entry: Entry): StageInput['entries'][number] {
  const block = (claim: Entry | Block): StageInput['entries'][number]['blocks'][number] => ({
    id: claim.id,
    family: familyOf(registry, claim),
    prefix: claim.cidr?.prefix ?? claim.size,
    cidr: claim.cidr?.text,
    pool: poolOf(registry, claim)?.id,
    scope: scopeOf(registry, claim, entry),
    unrouted: unroutedOf(registry, claim)?.id,
  });
  const wiring = wiringOf(registry, entry);
  return {
    id: entry.id,
    kind: entry.kind === 'vpc' ? 'vpc' : 'reservation',
    name: entry.name,
    account: entry.account.id,
    owner: entry.account.owner,
    region: entry.region,
    tags: entry.tags,
    layout: entry.layout?.name,
    zones: zonesOf(registry, entry),
    blocks: [entry, ...entry.blocks.filter(({ retired }) => !retired)].map(block),
    wiring: wiring && wiringInput(wiring),
  };
}

function principalsOf(
  registry: Registry,
  { shareWith }: Pool | ServiceNetwork,
): StageInput['pools'][number]['principals'] {
  const { organization } = registry.network;
  return shareWith.flatMap((name) => {
    const principal = principalOf(registry, name);
    if (!principal) return [];
    const reached = [...registry.accounts.values()].filter((account) => reaches(registry, principal, account));
    const known =
      principal.kind === 'account'
        ? reached.length > 0 || principal.awsId === organization?.managementAccount
        : principal.organization === organization?.id;
    return [
      {
        name,
        kind: principal.kind,
        id: principal.awsId,
        known,
        environments: [...new Set(reached.map(({ environment }) => environment))].sort(),
      },
    ];
  });
}

/** IPv6 counts are beyond the numbers that WASM hands back exactly, so Rego gets a percentage. */
function poolInput(registry: Registry, pool: Pool, free: readonly Cidr[]): StageInput['pools'][number] {
  const [left, all] = [countAddresses(free), countAddresses(pool.cidrs)];
  return {
    id: pool.id,
    family: pool.family,
    scope: pool.scope,
    region: pool.region,
    environment: pool.environment,
    cidrs: pool.cidrs.map(({ text }) => text),
    leaf: pool.children.length === 0,
    free_percent: all === 0n ? 100 : Number((left * 10_000n) / all) / 100,
    free_addresses: pool.family === 'ipv4' ? Number(left) : undefined,
    principals: principalsOf(registry, pool),
  };
}

function latticeInput(whole: Service | ServiceNetwork): Omit<StageInput['service_networks'][number], 'principals'> {
  const { id, name, account, region, tags, allow } = whole;
  return { id, name, account: account.id, owner: account.owner, region, tags, allow: [...allow], open: isOpen(whole) };
}

function servicesInput(registry: Registry, stage: string): Pick<StageInput, 'services' | 'service_networks'> {
  const isHere = ({ account, retired }: Service | ServiceNetwork): boolean => account.environment === stage && !retired;
  return {
    services: registry.services.filter(isHere).map((service) => {
      const { networks, port, protocol } = service;
      return { ...latticeInput(service), networks: [...networks], port, protocol };
    }),
    service_networks: registry.serviceNetworks
      .filter(isHere)
      .map((network) => ({ ...latticeInput(network), principals: principalsOf(registry, network) })),
  };
}

/** What the rules see, grouped by stage so that a rule that is off there costs nothing. */
export function policyInput(
  registry: Registry,
  settings: (stage: string) => ReturnType<Settings['get']>,
  today: string,
  changes: readonly PolicyChange[] = [],
  base?: Registry,
): PolicyInput {
  const entries = groupBy(
    registry.entries.filter(({ kind, retired }) => kind !== 'existing' && !retired),
    ({ account }) => account.environment,
  );
  const pools = groupBy(
    [...registry.pools.values()].filter(({ retired }) => !retired),
    (pool) => pool.environment ?? NETWORK_STAGE,
  );
  const changesIn = groupBy(changes, (change) => change.environment);
  const freeIn = freeInPools(registry);
  const stages = [...registry.environments.values()].map(({ id, after, waivers }): [string, StageInput] => {
    const earlier: string[] = [];
    for (let stage = after; stage && !earlier.includes(stage); stage = registry.environments.get(stage)?.after)
      earlier.push(stage);
    return [
      id,
      {
        earlier,
        settings: settings(id) ?? {},
        waivers: waivers.filter(({ expires }) => expires >= today).map(({ rule, subject }) => ({ rule, subject })),
        entries: (entries.get(id) ?? []).map((entry) => entryInput(registry, entry)),
        pools: (pools.get(id) ?? []).map((pool) => poolInput(registry, pool, freeIn(pool))),
        ...servicesInput(registry, id),
        changes: (changesIn.get(id) ?? []).map(({ action, kind, id, implied }) => ({ action, kind, id, implied })),
        monthly_cost: totalPrice((changesIn.get(id) ?? []).map(({ monthlyCost = 0 }) => monthlyCost)),
      },
    ];
  });
  return { version: 1, today, stages: Object.fromEntries(stages), reach: reachInput(registry, base) };
}

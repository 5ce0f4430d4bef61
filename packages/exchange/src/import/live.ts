import { listSubnets, listVpcs, ownerOf, readLive, tagRecord, type Aws, type Target } from '@cadastre/aws';
import { ADDRESS_BITS, cidr, overlaps } from '@cadastre/cidr';
import type { Resource, ResourceOf } from '@cadastre/planner';
import { editOf, errorAt, groupBy, ServiceError, type Entry, type Finding, type Registry } from '@cadastre/registry';
import { AWS_RULE, everyTarget } from '@cadastre/rollout';
import { readResource } from './described';
import { skipped, type Item, type Origin, type Reading } from './item';

type Vpc = Awaited<ReturnType<typeof listVpcs>>[number];
type Subnet = Awaited<ReturnType<typeof listSubnets>>[number];

const originOf = ({ account, region }: Target): Origin => ({ file: `aws:${account}/${region}`, line: 1 });

/** What to say of a VPC with this registry's tags, and of the subnets in it that lack them. */
function notesOnOwn(origin: Origin, vpc: Vpc, foreign: readonly Subnet[], entry: Entry | undefined): Finding[] {
  if (!entry) {
    const why = "it has this registry's tags, but git does not mention it; add it back under vpcs, or delete it";
    return [skipped(origin, `${vpc.VpcId} (${vpc.CidrBlock})`, why)];
  }
  const adopted = new Set(entry.subnets.map(({ awsId }) => awsId));
  const why = `it lies in ${entry.id}, which apply manages; to adopt it, add it under subnets there with its id`;
  return foreign
    .filter(({ SubnetId }) => !adopted.has(SubnetId))
    .map(({ SubnetId, CidrBlock = 'IPv6' }) => skipped(origin, `${SubnetId} (${CidrBlock})`, why));
}

async function readTarget(
  aws: Aws,
  registry: Registry,
  target: Target,
  entries: readonly Entry[] = [],
): Promise<Reading> {
  const reading: Reading = { items: [], findings: [] };
  const [vpcs, subnets] = await Promise.all([listVpcs(aws, target), listSubnets(aws, target)]);
  const inPools = (text = ''): boolean =>
    [...registry.pools.values()].some(({ cidrs }) => cidrs.some((range) => overlaps(range, cidr(text))));
  const [origin, place] = [originOf(target), { accountId: target.account, region: target.region }];
  const isOurs = ({ Tags }: Vpc | Subnet): boolean => ownerOf(tagRecord(Tags)) === registry.network.name;
  const byBlock = new Map(entries.map((entry) => [entry.cidr?.text, entry]));
  const byVpc = groupBy(subnets, ({ VpcId }) => VpcId);
  for (const vpc of vpcs) {
    if ((vpc.OwnerId ?? target.account) !== target.account) continue;
    const inside = byVpc.get(vpc.VpcId) ?? [];
    if (isOurs(vpc)) {
      const foreign = inside.filter((subnet) => !isOurs(subnet));
      reading.findings.push(...notesOnOwn(origin, vpc, foreign, byBlock.get(vpc.CidrBlock)));
    } else if (vpc.IsDefault && !inPools(vpc.CidrBlock))
      reading.findings.push(skipped(origin, vpc.VpcId ?? '', 'it is a default VPC, outside every pool'));
    else for (const resource of [vpc, ...inside]) readResource({ ...resource }, origin, reading, place);
  }
  return reading;
}

function poolItem(pool: ResourceOf<'pool'>, all: readonly Resource[], parent: Item | undefined): Item {
  const { props } = pool;
  const principals = all.flatMap((share) =>
    share.kind === 'share' && share.parent === pool.key ? share.props.principals : [],
  );
  const sizes = {
    default: props.default_size ?? undefined,
    largest: props.largest || undefined,
    smallest: props.smallest < ADDRESS_BITS[props.family] ? props.smallest : undefined,
  };
  return {
    origin: originOf(pool),
    parent,
    kind: 'pool',
    awsId: pool.awsId,
    scope: props.scope,
    cidrs: (props.cidrs ?? []).map(cidr),
    label: props.tags.Name || props.description || pool.awsId,
    description: props.description || undefined,
    region: props.locale ?? undefined,
    keys: {
      id: pool.awsId,
      name: props.tags.Name,
      auto_import: props.auto_import || undefined,
      sizes: Object.values(sizes).some(Boolean) ? sizes : undefined,
      required_tags: Object.keys(props.required_tags).length > 0 ? props.required_tags : undefined,
      share_with: principals.length > 0 ? [...new Set(principals)] : undefined,
      ...(!parent &&
        props.scope === 'public' && { source: props.source, advertisable: props.advertisable || undefined }),
    },
  };
}

/** The pools that no registry owns get their ids, so that apply adopts them instead of creating them again. */
async function readPools(aws: Aws, { network: { ipam, name }, accounts }: Registry): Promise<Reading> {
  const reading: Required<Reading> = { items: [], findings: [], edits: [] };
  const account = accounts.get(ipam?.account ?? '')?.awsId;
  if (!ipam || !account) return reading;
  const { resources } = await readLive(aws, {
    registry: name,
    desired: [],
    home: { account, region: ipam.homeRegion },
    detailed: () => true,
    targets: [],
  });
  const scopeNames = new Map(Object.entries(ipam.scopes).map(([scope, id]) => [id, scope]));
  const scopes = new Map<string | undefined, string>();
  const items = new Map<string | undefined, Item>();
  for (const resource of resources) {
    const { awsId = '', foreign } = resource;
    if (resource.kind === 'ipam' && foreign !== undefined && !ipam.awsId)
      reading.edits.push(editOf(ipam, ['id'], awsId));
    if (resource.kind === 'scope' && foreign === null && !scopeNames.has(awsId))
      reading.edits.push(editOf(ipam, ['scopes', awsId], awsId));
    if (resource.kind !== 'pool' || foreign === undefined) {
      if (resource.kind === 'pool') scopes.set(resource.key, resource.props.scope);
      continue;
    }
    const item = {
      ...poolItem(resource, resources, items.get(resource.parent)),
      scope: scopeNames.get(resource.props.scope) ?? resource.props.scope,
    };
    scopes.set(resource.key, item.scope);
    if (foreign !== null || item.cidrs.length === 0)
      reading.findings.push(
        skipped(item.origin, awsId, foreign ? `it belongs to the registry "${foreign}"` : 'it has no CIDR'),
      );
    else reading.items.push(items.set(resource.key, item).get(resource.key) as Item);
  }
  for (const resource of resources) {
    if (resource.kind !== 'reservation' || resource.foreign === undefined) continue;
    reading.items.push({
      origin: originOf(resource),
      kind: 'reserved',
      cidrs: [cidr(resource.props.cidr)],
      label: resource.awsId,
      scope: scopes.get(resource.pool),
    });
  }
  return reading;
}

/** The VPCs, subnets and IPAM pools of every account, in the registry's regions and any others that are named. */
export async function discover(aws: Aws, registry: Registry, region?: string): Promise<Reading> {
  const extra = region ? [...registry.accounts.values()].map(({ awsId }) => ({ account: awsId, region })) : [];
  const targets = [...everyTarget(registry).filter((target) => target.region !== region), ...extra];
  const failed = (error: unknown): Reading => {
    if (!(error instanceof ServiceError)) throw error;
    return {
      items: [],
      findings: [
        errorAt(AWS_RULE, registry.network, `nothing is imported, since not all could be read: ${error.message}`),
      ],
    };
  };
  const entries = groupBy(registry.entries, ({ account, region }) => `${account.awsId} ${region}`);
  const readings = await Promise.all(
    [
      readPools(aws, registry),
      ...targets.map((target) => readTarget(aws, registry, target, entries.get(`${target.account} ${target.region}`))),
    ].map((reading) => reading.catch(failed)),
  );
  return {
    items: readings.flatMap(({ items }) => items),
    findings: readings.flatMap(({ findings }) => findings),
    edits: readings.flatMap(({ edits }) => edits ?? []),
  };
}

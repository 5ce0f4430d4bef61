import {
  asUnread,
  blocksOf,
  listOwnVpcs,
  listSubnets,
  ownerOf,
  readLive,
  tagRecord,
  type Aws,
  type AwsSubnet as Subnet,
  type AwsVpc as Vpc,
  type Live,
  type Target,
  type Unread,
} from '@cadastre/aws';
import { ADDRESS_BITS, cidr, overlaps } from '@cadastre/cidr';
import type { Resource, ResourceOf } from '@cadastre/planner';
import {
  editOf,
  errorAt,
  groupBy,
  scopeOf,
  ServiceError,
  type Entry,
  type Finding,
  type Registry,
} from '@cadastre/registry';
import {
  accountsById,
  AWS_RULE,
  everyTarget,
  mayHideVpcs,
  notRead,
  placeOf,
  regionsOf,
  unreadFindings,
  type NotRead,
} from '@cadastre/rollout';
import { readResource } from './described';
import { skipped, type Item, type Origin, type Reading } from './item';

/** What was found, and where nothing could be. */
export interface Discovery extends Reading {
  notRead: NotRead[];
  /** Of accounts and regions that should have been readable. */
  failures: Finding[];
}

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

/** Blocks that someone has attached to a managed VPC. Only its owners can say that apply should manage them, so they go on record. */
function attachedByHand(registry: Registry, target: Target, vpc: Vpc, entry: Entry): Item[] {
  const known = new Set(entry.blocks.map((block) => block.cidr?.text));
  const awaitsAmazon = entry.blocks.some((block) => block.amazon && !block.cidr);
  return blocksOf(vpc)
    .filter((block) => block.cidr && !known.has(block.cidr) && !(block.amazon && awaitsAmazon))
    .map((block) => ({
      origin: originOf(target),
      kind: 'vpc',
      cidrs: [cidr(block.cidr)],
      label: `${entry.name} ${block.cidr}`,
      description: `a secondary block of ${vpc.VpcId}`,
      scope: scopeOf(registry, entry, entry),
      accountId: target.account,
      region: target.region,
    }));
}

async function readTarget(
  aws: Aws,
  registry: Registry,
  target: Target,
  entries: readonly Entry[] = [],
): Promise<Reading> {
  const reading: Reading = { items: [], findings: [] };
  const [vpcs, subnets] = await Promise.all([listOwnVpcs(aws, target), listSubnets(aws, target)]);
  const inPools = (text = ''): boolean =>
    [...registry.pools.values()].some(({ cidrs }) => cidrs.some((range) => overlaps(range, cidr(text))));
  const [origin, place] = [originOf(target), { accountId: target.account, region: target.region }];
  const isOurs = ({ Tags }: Vpc | Subnet): boolean => ownerOf(tagRecord(Tags)) === registry.network.name;
  const byBlock = new Map(entries.filter(({ kind }) => kind === 'vpc').map((entry) => [entry.cidr?.text, entry]));
  const byVpc = groupBy(subnets, ({ VpcId }) => VpcId);
  for (const vpc of vpcs) {
    const inside = byVpc.get(vpc.VpcId) ?? [];
    const entry = byBlock.get(vpc.CidrBlock);
    const isAdopted = entry !== undefined && entry.awsId === vpc.VpcId;
    if (isOurs(vpc) || isAdopted) {
      const foreign = inside.filter((subnet) => !isOurs(subnet));
      reading.findings.push(...notesOnOwn(origin, vpc, foreign, entry));
      if (entry) reading.items.push(...attachedByHand(registry, target, vpc, entry));
    } else if (vpc.IsDefault && !inPools(vpc.CidrBlock) && blocksOf(vpc).length === 0)
      reading.findings.push(skipped(origin, vpc.VpcId ?? '', 'it is a default VPC, outside every pool'));
    else for (const resource of [vpc, ...inside]) readResource({ ...resource }, origin, reading, place);
  }
  return reading;
}

function poolItem(pool: ResourceOf<'pool'>, all: readonly Resource[], parent: Item | undefined): Item {
  const { props } = pool;
  const name = pool.otherTags?.Name;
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
    label: name || props.description || pool.awsId,
    description: props.description || undefined,
    region: props.locale ?? undefined,
    keys: {
      id: pool.awsId,
      name,
      auto_import: props.auto_import || undefined,
      sizes: Object.values(sizes).some(Boolean) ? sizes : undefined,
      required_tags: Object.keys(props.required_tags).length > 0 ? props.required_tags : undefined,
      share_with: principals.length > 0 ? [...new Set(principals)] : undefined,
      ...(!parent &&
        props.scope === 'public' && { source: props.source, advertisable: props.advertisable || undefined }),
    },
  };
}

/** What IPAM has given to others, unless it is a pool, or a VPC that is found in its own account. */
function othersAllocations(
  registry: Registry,
  resources: readonly Resource[],
  allocations: Live['allocations'],
  scopes: ReadonlyMap<string | undefined, string>,
): Item[] {
  const accounts = accountsById(registry);
  return resources.flatMap((pool) =>
    (allocations.get(pool.key) ?? [])
      .filter(({ type, account, resource }) =>
        resource ? resource.foreign !== undefined : type === 'vpc' && !accounts.has(account),
      )
      .map(({ cidr: range, holder, resource }): Item => ({
        origin: originOf(resource ?? pool),
        kind: 'reserved',
        cidrs: [range],
        label: holder,
        scope: scopes.get(pool.key),
      })),
  );
}

/** The pools that no registry owns get their ids, so that apply adopts them instead of creating them again. */
async function readPools(aws: Aws, registry: Registry): Promise<Reading> {
  const {
    network: { ipam, name },
    accounts,
  } = registry;
  const reading: Required<Reading> = { items: [], findings: [], edits: [] };
  const account = accounts.get(ipam?.account ?? '')?.awsId;
  if (!ipam || !account) return reading;
  const { resources, allocations } = await readLive(aws, {
    registry: name,
    desired: [],
    home: { account, region: ipam.homeRegion },
    detailed: () => 'needed',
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
  reading.items.push(...othersAllocations(registry, resources, allocations, scopes));
  return reading;
}

/** The VPCs, subnets and IPAM pools of every account, in the registry's regions and any other that is named. */
export async function discover(aws: Aws, registry: Registry, region?: string): Promise<Discovery> {
  const accounts = [...registry.accounts.values()];
  const regions = [...new Set([...regionsOf(registry), ...(region ? [region] : [])])];
  const withoutPools = (error: unknown): Reading => {
    if (!(error instanceof ServiceError)) throw error;
    const message = `nothing is imported, since the IPAM could not be read: ${error.message}`;
    return { items: [], findings: [errorAt(AWS_RULE, registry.network, message)] };
  };
  const unread: Unread[] = [];
  const entries = groupBy(registry.entries, (entry) => placeOf({ account: entry.account.awsId, region: entry.region }));
  const read = (target: Target): Promise<Reading> =>
    readTarget(aws, registry, target, entries.get(placeOf(target))).catch((error: unknown) => {
      unread.push(asUnread(target, error));
      return { items: [], findings: [] };
    });
  const readings = await Promise.all([
    readPools(aws, registry).catch(withoutPools),
    ...everyTarget(accounts, regions).map(read),
  ]);
  return {
    items: readings.flatMap(({ items }) => items),
    findings: readings.flatMap(({ findings }) => findings),
    edits: readings.flatMap(({ edits }) => edits ?? []),
    notRead: notRead(accounts, regions, unread),
    failures: unreadFindings(registry, unread.filter(mayHideVpcs), errorAt, 'nothing is imported from there'),
  };
}

import { readLive, type Aws, type Live } from '@cadastre/aws';
import { ADDRESS_BITS, cidr } from '@cadastre/cidr';
import type { Resource, ResourceOf } from '@cadastre/planner';
import { accountsById, editOf, type Registry } from '@cadastre/registry';
import { originOf, type Item, type Reading } from '../item';
import { skipped } from '../notes';

export interface PoolReading extends Reading {
  /** The scope of each VPC block that IPAM has given out, by the VPC's id and the CIDR. */
  vpcScopes?: ReadonlyMap<string, string | undefined>;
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
export async function readPools(aws: Aws, registry: Registry): Promise<PoolReading> {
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
  const given = [...allocations].flatMap(([pool, all]) =>
    all.map(({ holder, cidr: range }) => [`${holder} ${range.text}`, scopes.get(pool)] as const),
  );
  return { ...reading, vpcScopes: new Map(given) };
}

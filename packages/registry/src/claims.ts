import { contains, FAMILY_NAMES, type Cidr, type Family } from '@cadastre/cidr';
import { groupBy } from '@cadastre/ground';
import {
  DEFAULT_SCOPE,
  type Account,
  type Block,
  type Claim,
  type Entry,
  type Pool,
  type Registry,
  type Subnet,
} from './model';
import { isSharedWith } from './sharing';
import { unroutedOf } from './unrouted';

/** Visits each entry, then its blocks, then its subnets. */
export function eachClaim(entries: readonly Entry[], visit: (claim: Claim, entry: Entry) => void): void {
  for (const entry of entries) {
    visit(entry, entry);
    for (const block of entry.blocks) visit(block, entry);
    for (const subnet of entry.subnets) visit(subnet, entry);
  }
}

export function familyOf(registry: Registry, claim: Entry | Block): Family {
  return claim.family ?? claim.cidr?.family ?? registry.pools.get(claim.pool ?? '')?.family ?? 'ipv4';
}

/** What a subnet is carved from. */
export function holderOf(entry: Entry, subnet: Subnet): Entry | Block | undefined {
  return subnet.block === undefined ? entry : entry.blocks.find((block) => block.name === subnet.block);
}

/** What makes a pool useless to a claim at any time. */
export function unusable(registry: Registry, pool: Pool, claim: Entry | Block): string | undefined {
  const family = familyOf(registry, claim);
  if (pool.family !== family) return `is ${FAMILY_NAMES[pool.family]}, not ${FAMILY_NAMES[family]}`;
  if (pool.region && pool.region !== claim.region) return `serves ${pool.region}, not ${claim.region}`;
  if (!pool.region && registry.network.ipam && claim.kind !== 'reservation')
    return 'has no region, and IPAM builds no VPC from such a pool';
  return pool.retired && !claim.retired ? 'is retired' : undefined;
}

/** Why a pool gives an account nothing new. What the account has from it stays. */
export function closedTo(registry: Registry, pool: Pool, account: Account): string | undefined {
  if (pool.environment && pool.environment !== account.environment)
    return `serves ${pool.environment}, not ${account.environment}`;
  return isSharedWith(registry, pool, account) ? undefined : `is not shared with ${account.id}`;
}

/** Why a claim cannot draw from a pool; nothing if it can. */
export function misfit(registry: Registry, pool: Pool, claim: Entry | Block): string | undefined {
  return unusable(registry, pool, claim) ?? closedTo(registry, pool, claim.account);
}

/** The innermost pool around a block, in each scope that has one. */
export function poolsAround(registry: Registry, cidr: Cidr): Pool[] {
  const innermost = new Map<string, Pool>();
  for (const pool of registry.pools.values())
    if (pool.cidrs.some((range) => contains(range, cidr))) innermost.set(pool.scope, pool);
  return [...innermost.values()];
}

/** The pool that a claim names or, for one that gives only a CIDR, the pool around it. */
export function poolOf(registry: Registry, claim: Entry | Block): Pool | undefined {
  if (claim.pool !== undefined) return registry.pools.get(claim.pool);
  if (!claim.cidr || (claim.kind === 'block' && claim.amazon) || unroutedOf(registry, claim)) return undefined;
  const around = poolsAround(registry, claim.cidr);
  if (claim.kind === 'existing' || claim.awsId || claim.scope)
    return around.find((pool) => pool.scope === (claim.scope ?? DEFAULT_SCOPE));
  return (
    around.find((pool) => !misfit(registry, pool, claim)) ??
    around.find((pool) => pool.scope === DEFAULT_SCOPE) ??
    around[0]
  );
}

export function scopeOf(registry: Registry, claim: Entry | Block, entry: Entry): string {
  if (claim.kind === 'block' && claim.amazon) return 'public';
  return (entry.kind === 'existing' ? undefined : poolOf(registry, claim)?.scope) ?? claim.scope ?? DEFAULT_SCOPE;
}

/** Amazon chooses this pool's range, or that of a pool above it, and it is not pinned yet. */
export function poolAwaitsAmazon(registry: Registry, pool: Pool | undefined): boolean {
  if (!pool || pool.source !== 'amazon' || pool.cidrs.length > 0) return false;
  return pool.parent === undefined || poolAwaitsAmazon(registry, registry.pools.get(pool.parent));
}

/** The pools that could serve a request that names none. */
export function candidatePools(registry: Registry, claim: Entry | Block): Pool[] {
  return [...registry.pools.values()].filter(
    (pool) => pool.children.length === 0 && !pool.optIn && !misfit(registry, pool, claim),
  );
}

/** The claim cannot be pinned until Amazon has chosen the block that it is, or is carved from. */
export function awaitsAmazon(registry: Registry, claim: Claim, entry: Entry): boolean {
  if (claim.cidr) return false;
  const source = claim.kind === 'subnet' ? holderOf(entry, claim) : claim;
  if (!source || source.cidr) return false;
  if (source.kind === 'block' && source.amazon) return true;
  if (familyOf(registry, source) === 'ipv4') return false;
  const pools = source.pool === undefined ? candidatePools(registry, source) : [registry.pools.get(source.pool)];
  return pools.length === 1 && poolAwaitsAmazon(registry, pools[0]);
}

const reservationIndexes = new WeakMap<readonly Entry[], Map<string, Entry[]>>();

/** The reservation of its own account that holds a VPC's block, if one does. */
export function reservationAround(
  { entries }: Registry,
  vpc: { account: { awsId: string }; cidr?: Cidr },
): Entry | undefined {
  const index =
    reservationIndexes.get(entries) ??
    groupBy(
      entries.filter(({ kind }) => kind === 'reservation'),
      ({ account }) => account.awsId,
    );
  reservationIndexes.set(entries, index);
  const { cidr } = vpc;
  return cidr && index.get(vpc.account.awsId)?.find((held) => held !== vpc && held.cidr && contains(held.cidr, cidr));
}

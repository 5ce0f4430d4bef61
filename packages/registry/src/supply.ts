import { ownValue } from '@cadastre/ground';
import { misfit, poolOf, reservationAround, scopeOf } from './claims';
import type { Block, Entry, Ipam, Pool, Registry } from './model';

/** The IPAM, unless the registry has none or is leaving it. */
export function activeIpam({ network: { ipam } }: Registry): Ipam | undefined {
  return ipam?.retired ? undefined : ipam;
}

/** The reservation of its own account and scope that a VPC's block lies in. */
export function coveringReservation(registry: Registry, claim: Entry | Block, entry: Entry): Entry | undefined {
  const reservation = claim.kind === 'reservation' ? undefined : reservationAround(registry, claim);
  const sameScope = reservation && scopeOf(registry, reservation, reservation) === scopeOf(registry, claim, entry);
  return sameScope ? reservation : undefined;
}

/** Why IPAM would not give an adopted VPC a block from a pool that the block merely lies in. */
function refusalOf(registry: Registry, pool: Pool, block: Entry | Block, vpc: Entry): string | undefined {
  const { largest = 0, smallest = 128 } = pool.sizes;
  const prefix = block.cidr?.prefix ?? largest;
  if (prefix < largest || prefix > smallest) return `hands out no /${prefix}`;
  const missing = Object.entries(pool.requiredTags).find(([key, value]) => ownValue(vpc.tags, key) !== value);
  return missing ? `requires the tag ${missing.join(': ')}` : misfit(registry, pool, block);
}

/** The IPAM pool that AWS is asked for a block from. Inside its account's reservation there is none: that holds the space. */
export function supplyingPool(registry: Registry, claim: Entry | Block, entry: Entry): Pool | undefined {
  const pool = registry.network.ipam && poolOf(registry, claim);
  if (!pool || coveringReservation(registry, claim, entry)) return undefined;
  // When the IPAM goes, so do its reservations and what is retired with it. Other blocks stay, and need it no longer.
  if (!activeIpam(registry) && claim.kind !== 'reservation' && !claim.retired) return undefined;
  if (!entry.awsId || claim.pool !== undefined) return pool;
  // On an adopted VPC, a block that names no pool merely lies in one. But AWS attaches no IPv6 without a pool.
  const needsPool = claim.cidr?.family === 'ipv6' && !pool.ipv6Pool;
  return needsPool && !refusalOf(registry, pool, claim, entry) ? pool : undefined;
}

/** Why AWS cannot be asked for an IPv6 block, and what to do; nothing if it can. */
export function whyUnattachable(registry: Registry, block: Block, vpc: Entry): string | undefined {
  if (block.amazon || block.cidr?.family !== 'ipv6') return undefined;
  const pool = poolOf(registry, block);
  if (pool?.ipv6Pool || supplyingPool(registry, block, vpc)) return undefined;
  if (!activeIpam(registry))
    return `without ipam, AWS takes IPv6 only from Amazon ("source: amazon") or from an EC2 address pool ("ipv6_pool" on ${pool?.id ?? 'a pool around it'})`;
  const reservation = coveringReservation(registry, block, vpc);
  const why = reservation
    ? `the reservation ${reservation.id} holds that range there`
    : pool
      ? `${pool.id} ${refusalOf(registry, pool, block, vpc)}`
      : 'it lies in none';
  return `AWS takes IPv6 only from a pool, and ${why}; ask for a block by size instead`;
}

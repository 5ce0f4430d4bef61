import { overlaps, type Cidr } from '@cadastre/cidr';
import { eachClaim } from './claims';
import { identityOf, poolIdentity, subnetKey } from './identity';
import type { Claim, Entry, Pool, Registry } from './model';
import { accountKey } from './new-accounts';
import { zoneProblem } from './zones';

export interface Pairing<T> {
  before: T;
  /** What it has become, if it is still there. */
  after?: T;
}

export interface Located {
  claim: Claim;
  entry: Entry;
}

/** What is on the base, and is known not to be in AWS. */
export interface NeverBuilt {
  /** The ids of what arrived in an overlap, which apply refuses. */
  late: ReadonlySet<string>;
  /** The keys of what a rollout could not build or adopt. */
  recorded: readonly string[];
}

export const ALL_BUILT: NeverBuilt = { late: new Set(), recorded: [] };

/** How a registry's pools and claims correspond to those of its base. */
export interface Merged {
  base: Registry;
  pools: Pairing<Pool>[];
  claims: Pairing<Located>[];
  /** What was never built, and is now corrected or removed. It is in neither list above. */
  abandoned: { pools: Pool[]; claims: Located[] };
  isNew(subject: Pool | Claim): boolean;
  /** Whether what has this key in a plan was never built. */
  isUnbuilt(key: string): boolean;
  isUnbuiltSubnet(vpc: Entry, subnet: { cidr: Cidr; zone?: string }): boolean;
  /** Whether a subnet never got the /64 that the base gives it. */
  isUnbuiltIpv6(vpc: Entry, subnet: { cidr: Cidr; zone?: string }, ipv6: Cidr): boolean;
  isUnbuiltClaim(located: Located): boolean;
  /** The block that the base has under this id and the head has nowhere, unless it is retired there. */
  lostBlock(subject: Pool | Claim): Cidr | undefined;
}

/** Pairs by identity. Where a copied entry shares one, the entry that kept its name is the original. */
function pair<T>(
  before: readonly T[],
  after: readonly T[],
  identity: (item: T, old: boolean) => string,
  id: (item: T) => string,
): Pairing<T>[] {
  const candidates = new Map<string, T[]>();
  for (const item of after) {
    const key = identity(item, false);
    if (!candidates.get(key)?.push(item)) candidates.set(key, [item]);
  }
  const take = (item: T, accept: (other: T) => boolean): T | undefined => {
    const same = candidates.get(identity(item, true)) ?? [];
    const index = same.findIndex(accept);
    return index < 0 ? undefined : same.splice(index, 1)[0];
  };
  const pairs = before.map((item) => ({ before: item, after: take(item, (other) => id(other) === id(item)) }));
  for (const pairing of pairs) pairing.after ??= take(pairing.before, () => true);
  return pairs;
}

function pinnedClaims(entries: readonly Entry[]): Located[] {
  const claims: Located[] = [];
  eachClaim(entries, (claim, entry) => claim.cidr && claims.push({ claim, entry }));
  return claims;
}

function pairPools(base: Registry, head: Registry, before: readonly Pool[]): Pairing<Pool>[] {
  const identity = (pool: Pool, old: boolean): string => poolIdentity(old ? base : head, pool);
  const pairs = pair(before, [...head.pools.values()], identity, (pool) => pool.id);
  if (base.network.ipam) return pairs;
  // Without IPAM a pool is only in git, so one that keeps its path, or some of its addresses, may be resized.
  const taken = new Set(pairs.map(({ after }) => after));
  const resized = ({ id, scope, family, depth, cidrs }: Pool): Pool | undefined => {
    const isOpen = (pool: Pool): boolean =>
      pool.scope === scope && pool.family === family && pool.cidrs.length > 0 && !taken.has(pool);
    const isRenamed = (pool: Pool): boolean =>
      pool.depth === depth &&
      !base.pools.has(pool.id) &&
      pool.cidrs.some((range) => cidrs.some((old) => overlaps(old, range)));
    const open = [...head.pools.values()].filter(isOpen);
    const pool = open.find((other) => other.id === id) ?? open.find(isRenamed);
    taken.add(pool);
    return pool;
  };
  return pairs.map((pairing) => ({ ...pairing, after: pairing.after ?? resized(pairing.before) }));
}

type Unbuilt = Pick<Merged, 'isUnbuilt' | 'isUnbuiltSubnet' | 'isUnbuiltIpv6' | 'isUnbuiltClaim'>;

function unbuiltIn(base: Registry, { late, recorded }: NeverBuilt): Unbuilt {
  // The key of a part, or of a child pool, starts with that of what holds it.
  const isUnbuilt = (key: string): boolean => recorded.some((known) => key === known || key.startsWith(`${known} `));
  const isUnbuiltSubnet: Unbuilt['isUnbuiltSubnet'] = (vpc, { cidr, zone = '' }) =>
    late.has(vpc.id) || isUnbuilt(subnetKey(vpc, cidr, zone)) || zoneProblem(base, vpc.region, zone) !== undefined;
  const isUnbuiltClaim = ({ claim, entry }: Located): boolean => {
    if (late.has(claim.id) || late.has(entry.id)) return true;
    if (entry.kind === 'existing' || !claim.cidr) return false;
    const { isAwaited, email = '' } = entry.account;
    if (isAwaited && recorded.includes(accountKey(email))) return true;
    if (claim.kind === 'subnet') return isUnbuiltSubnet(entry, { cidr: claim.cidr, zone: claim.zone });
    return recorded.length > 0 && isUnbuilt(identityOf(claim, entry));
  };
  const isUnbuiltIpv6: Unbuilt['isUnbuiltIpv6'] = (vpc, { cidr, zone }, ipv6) =>
    isUnbuilt(`${subnetKey(vpc, cidr, zone)} ${ipv6.text}`);
  return { isUnbuilt, isUnbuiltSubnet, isUnbuiltIpv6, isUnbuiltClaim };
}

/** What was never built counts as merged until a change corrects it, so that no other change has to answer for it. */
export function compareWithBase(base: Registry, head: Registry, neverBuilt: NeverBuilt = ALL_BUILT): Merged {
  const { late } = neverBuilt;
  const unbuilt = unbuiltIn(base, neverBuilt);
  const allPools = pairPools(
    base,
    head,
    [...base.pools.values()].filter((pool) => pool.cidrs.length > 0),
  );
  const isPoolAbandoned = ({ before, after }: Pairing<Pool>): boolean =>
    late.has(before.id) || (!after && unbuilt.isUnbuilt(poolIdentity(base, before)));
  const pools = allPools.filter((pairing) => !isPoolAbandoned(pairing));

  // Entries that both registries share are the same object, and need no pairing.
  const [inBase, inHead] = [new Set(base.entries), new Set(head.entries)];
  const changed = head.entries.filter((entry) => !inBase.has(entry));
  const allClaims = pair(
    pinnedClaims(base.entries.filter((entry) => !inHead.has(entry))),
    pinnedClaims(changed),
    ({ claim, entry }) => identityOf(claim, entry),
    ({ claim }) => claim.id,
  );
  const isAbandoned = ({ before, after }: Pairing<Located>): boolean => {
    if (late.has(before.claim.id) || late.has(before.entry.id)) return true;
    const asksAnew = !after || (after.claim.size ?? after.claim.cidr?.prefix) !== after.claim.cidr?.prefix;
    return asksAnew && unbuilt.isUnbuiltClaim(before);
  };
  const claims = allClaims.filter((pairing) => !isAbandoned(pairing));

  const fresh = new Set<Pool | Claim>(head.pools.values());
  eachClaim(changed, (claim) => fresh.add(claim));
  const lost = new Map<string, Cidr | undefined>();
  const note = (before: Pool | Claim, after: Pool | Claim | undefined, cidr: Cidr | undefined): void => {
    if (after) fresh.delete(after);
    else if (!before.retired && before.kind !== 'existing') lost.set(`${before.kind} ${before.id}`, cidr);
  };
  for (const { before, after } of pools) note(before, after, before.cidrs[0]);
  for (const { before, after } of claims) note(before.claim, after?.claim, before.claim.cidr);
  return {
    ...unbuilt,
    base,
    pools,
    claims,
    abandoned: {
      pools: allPools.filter(isPoolAbandoned).map(({ before }) => before),
      claims: allClaims.filter(isAbandoned).map(({ before }) => before),
    },
    isNew: (subject) => fresh.has(subject) || late.has(subject.id),
    lostBlock: (subject) => lost.get(`${subject.kind} ${subject.id}`),
  };
}

/** By the head's claim, what it was on the base. Only for entries whose files have changed. */
export function predecessorsIn({ claims }: Merged): Map<Claim | undefined, Located> {
  return new Map(claims.filter(({ after }) => after).map(({ before, after }) => [after?.claim, before]));
}

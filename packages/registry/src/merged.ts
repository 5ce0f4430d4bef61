import type { Cidr } from '@cadastre/cidr';
import { eachClaim } from './claims';
import { identityOf, poolIdentity } from './identity';
import type { Claim, Entry, Pool, Registry } from './model';

export interface Pairing<T> {
  before: T;
  /** What it has become, if it is still there. */
  after?: T;
}

export interface Located {
  claim: Claim;
  entry: Entry;
}

/** How a registry's pools and claims correspond to those of its base. */
export interface Merged {
  base: Registry;
  pools: Pairing<Pool>[];
  claims: Pairing<Located>[];
  isNew(subject: Pool | Claim): boolean;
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

function pinnedClaims(entries: readonly Entry[], skip?: ReadonlySet<string>): Located[] {
  const claims: Located[] = [];
  eachClaim(entries, (claim, entry) => {
    if (claim.cidr && !skip?.has(claim.id) && !skip?.has(entry.id)) claims.push({ claim, entry });
  });
  return claims;
}

/** `neverBuilt` names what reached the base in an overlap, which apply refuses: it does not count as merged. */
export function compareWithBase(base: Registry, head: Registry, neverBuilt: ReadonlySet<string> = new Set()): Merged {
  const pools = pair(
    [...base.pools.values()].filter((pool) => pool.cidrs.length > 0 && !neverBuilt.has(pool.id)),
    [...head.pools.values()],
    (pool, old) => poolIdentity(old ? base : head, pool),
    (pool) => pool.id,
  );
  // Entries that both registries share are the same object, and need no pairing.
  const [inBase, inHead] = [new Set(base.entries), new Set(head.entries)];
  const changed = head.entries.filter((entry) => !inBase.has(entry));
  const claims = pair(
    pinnedClaims(
      base.entries.filter((entry) => !inHead.has(entry)),
      neverBuilt,
    ),
    pinnedClaims(changed),
    ({ claim, entry }) => identityOf(claim, entry),
    ({ claim }) => claim.id,
  );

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
    base,
    pools,
    claims,
    isNew: (subject) => fresh.has(subject) || neverBuilt.has(subject.id),
    lostBlock: (subject) => lost.get(`${subject.kind} ${subject.id}`),
  };
}

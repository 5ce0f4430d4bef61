import { BlockSet, type Cidr } from '@cadastre/cidr';
import { groupBy, memoize, weakly } from '@cadastre/ground';
import { FORBIDDEN_RANGES } from './aws-facts';
import { scopeOf } from './claims';
import type { Block, Entry, Pool, Registry, Reserved } from './model';
import { unroutedOf } from './unrouted';

/** A block that a pool cannot hand out. */
export type Occupant = { cidr: Cidr; scope: string } & (
  | { kind: 'reserved'; subject: Reserved; entry?: undefined }
  | { kind: Entry['kind']; subject: Entry | Block; entry: Entry }
);

function listOccupants(registry: Registry): Occupant[] {
  const occupants: Occupant[] = registry.reserved.flatMap((subject) =>
    subject.cidrs.map((cidr) => ({ kind: 'reserved' as const, cidr, scope: subject.scope, subject })),
  );
  const add = (subject: Entry | Block, entry: Entry): void => {
    if (subject.cidr)
      occupants.push({
        kind: entry.kind,
        cidr: subject.cidr,
        scope: scopeOf(registry, subject, entry),
        subject,
        entry,
      });
  };
  for (const entry of registry.entries) {
    add(entry, entry);
    for (const block of entry.blocks) add(block, entry);
  }
  return occupants;
}

export const occupantsOf: (registry: Registry) => readonly Occupant[] = weakly(listOccupants);

/** Returns a function that gives, for each CIDR of a pool, the blocks that neither occupants nor child pools take. */
export function freeSpaceFinder(
  occupants: readonly { cidr: Cidr; scope: string }[],
): (pool: Pool, children: readonly Cidr[]) => Cidr[][] {
  const byScope = groupBy(occupants, (occupant) => occupant.scope);
  const takenIn = memoize(
    (scope: string) => new BlockSet([...FORBIDDEN_RANGES, ...(byScope.get(scope) ?? []).map(({ cidr }) => cidr)]),
  );
  return (pool, children) => {
    const ofChildren = new BlockSet(children);
    return pool.cidrs.map((range) => ofChildren.gaps(range).flatMap((gap) => takenIn(pool.scope).gaps(gap)));
  };
}

export function childRanges(pools: ReadonlyMap<string, Pool>, pool: Pool): Cidr[] {
  return pool.children.flatMap((id) => pools.get(id)?.cidrs ?? []);
}

/** Returns a function that gives what a pool can still hand out. */
export function freeInPools(
  registry: Registry,
  held: readonly { cidr: Cidr; scope: string }[] = [],
): (pool: Pool) => Cidr[] {
  const find = freeSpaceFinder([...occupantsOf(registry), ...held]);
  return memoize((pool) => find(pool, childRanges(registry.pools, pool)).flat());
}

/** Without the blocks of unrouted ranges, which keep nobody else out. */
export function routedOccupants(registry: Registry): readonly Occupant[] {
  const occupants = occupantsOf(registry);
  if (registry.unrouted.length === 0) return occupants;
  return occupants.filter(({ kind, subject }) => kind === 'reserved' || !unroutedOf(registry, subject));
}

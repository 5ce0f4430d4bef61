import { BlockSet, contains, overlaps, sweep, type Cidr } from '@cadastre/cidr';
import { errorAt, groupBy, memoize, warningAt, whereIs, type Finding } from '@cadastre/ground';
import {
  childRanges,
  poolOf,
  routedOccupants,
  type Claim,
  type Merged,
  type Occupant,
  type Pool,
  type Registry,
  type Reserved,
} from '@cadastre/registry';
import type { Setting } from './setting';

export interface Party {
  cidr: Cidr;
  subject: Pool | Claim | Reserved;
}

export interface Overlap {
  outer: Party;
  inner: Party;
  /** Both are only on record, and estates really are like that. */
  tolerated: boolean;
}

const onRecord = ({ kind }: Occupant): boolean => kind === 'existing' || kind === 'reserved';

/** A reserved range is there to be filled, or to subdivide another. Only two VPCs, or two names for one range, are worth a word. */
function isMereNesting(outer: Occupant, inner: Occupant): boolean {
  if (!onRecord(inner)) return false;
  return outer.kind === inner.kind ? outer.kind === 'reserved' && outer.cidr.prefix < inner.cidr.prefix : true;
}

function isOwnReservation(outer: Occupant, inner: Occupant): boolean {
  return (
    outer.kind === 'reservation' &&
    inner.kind !== 'reservation' &&
    outer.entry.account.awsId === inner.entry?.account.awsId
  );
}

/** Each occupant is held against the nearest one that it may not lie in, which keeps this at n log n. */
function amongOccupants(occupants: readonly Occupant[], found: Overlap[]): void {
  const nearestAllocated = new Map<Occupant, Occupant | undefined>();
  // The sort is stable, so a reservation encloses a VPC on the same block, and a reserved range an existing one.
  const rank = ({ kind }: Occupant): number => (kind === 'reservation' ? 0 : kind === 'reserved' ? 1 : 2);
  sweep(
    occupants.toSorted((a, b) => rank(a) - rank(b)),
    (inner, enclosing) => {
      const nearest = enclosing.at(-1);
      if (!nearest) return;
      let outer = onRecord(nearest) ? nearestAllocated.get(nearest) : nearest;
      nearestAllocated.set(inner, outer);
      while (outer && isOwnReservation(outer, inner)) outer = nearestAllocated.get(outer);
      if (outer) found.push({ outer, inner, tolerated: false });
      else if (onRecord(nearest) && !isMereNesting(nearest, inner))
        found.push({ outer: nearest, inner, tolerated: onRecord(inner) });
    },
  );
}

/** Siblings suffice: containment keeps every other pair of pools apart. */
function amongPools(registry: Registry, found: Overlap[]): void {
  for (const siblings of groupBy(registry.pools.values(), (pool) => `${pool.scope} ${pool.parent ?? ''}`).values()) {
    sweep(
      siblings.flatMap((subject) => subject.cidrs.map((cidr) => ({ cidr, subject }))),
      (inner, [outer]) => outer && found.push({ outer, inner, tolerated: false }),
    );
  }
}

function withChildPools(registry: Registry, occupants: readonly Occupant[], found: Overlap[]): void {
  const rangesBelow = memoize((pool: Pool) => new BlockSet(childRanges(registry.pools, pool)));
  for (const occupant of occupants) {
    if (occupant.kind === 'reserved' || occupant.kind === 'existing') continue;
    const pool = poolOf(registry, occupant.subject);
    if (pool && (pool.children.length === 0 || rangesBelow(pool).touching(occupant.cidr).length === 0)) continue;
    for (const subject of registry.pools.values()) {
      const cidr =
        subject.parent === pool?.id &&
        subject.scope === occupant.scope &&
        subject.cidrs.find((range) => overlaps(range, occupant.cidr));
      // Lying in a pool other than the one named is a fault of its own.
      if (cidr && !pool && contains(cidr, occupant.cidr)) continue;
      if (cidr) found.push({ outer: { cidr, subject }, inner: occupant, tolerated: false });
    }
  }
}

export function overlappingPairs(registry: Registry): Overlap[] {
  const found: Overlap[] = [];
  const occupants = routedOccupants(registry);
  for (const inScope of groupBy(occupants, (occupant) => occupant.scope).values()) amongOccupants(inScope, found);
  amongPools(registry, found);
  withChildPools(registry, occupants, found);
  return found;
}

function describe({ cidr, subject }: Party): string {
  if (!('kind' in subject)) return `reserved range ${subject.id} (${cidr.text})`;
  const prefix = subject.retired ? 'retired ' : subject.kind === 'existing' ? 'existing ' : '';
  return `${prefix}${subject.kind === 'pool' ? 'pool ' : ''}${subject.id} (${cidr.text})`;
}

/** Tells a reserved range from a pool of the same name. */
export function partyKey({ subject }: Party): string {
  return 'kind' in subject ? subject.id : `reserved ${subject.id}`;
}

export function isNewParty(merged: Merged, { cidr, subject }: Party): boolean {
  if ('kind' in subject) return merged.isNew(subject);
  return !merged.base.reserved.some(
    ({ scope, cidrs }) => scope === subject.scope && cidrs.some((range) => contains(range, cidr)),
  );
}

function remedyFor({ subject }: Party, tolerated: boolean): string {
  if (tolerated)
    return 'they cannot be routed to each other; if that is meant, give one another scope, or list the range under unrouted';
  const isRecord = !('kind' in subject) || subject.at.path[0] === 'existing';
  return isRecord
    ? 'correct this record, or give it another scope'
    : 'choose a free range, or delete this pin and run "cadastre allocate"';
}

/** Each overlap is laid on the party that came later. Where that is not known, on the one that is easier to move. */
export function checkOverlap(registry: Registry, { merged, late }: Setting): Finding[] {
  const isLate = (party: Party): boolean =>
    (merged && isNewParty(merged, party)) || (late?.().has(partyKey(party)) ?? false);
  const ease = ({ subject }: Party): number =>
    !('kind' in subject) ? 0 : subject.kind === 'existing' || subject.retired ? 1 : 2;
  const blame = (party: Party): number => (isLate(party) ? 4 : 0) + ease(party);
  return overlappingPairs(registry).map(({ outer, inner, tolerated }) => {
    const [culprit, other] = blame(outer) > blame(inner) ? [outer, inner] : [inner, outer];
    const message = `${describe(culprit)} overlaps ${describe(other)} at ${whereIs(other.subject)}; ${remedyFor(culprit, tolerated)}`;
    const key = 'cidrs' in culprit.subject ? 'cidrs' : 'cidr';
    return (tolerated ? warningAt : errorAt)('overlap', culprit.subject, message, key);
  });
}

import { BlockSet, type Cidr } from '@cadastre/cidr';
import { groupBy, isDefined, memoize } from '@cadastre/ground';
import type { Located, Merged } from './merged';
import { NETWORK_STAGE, type Entry, type Pool, type Registry } from './model';
import { occupantsOf, routedOccupants, type Occupant } from './occupancy';

/** Addresses that the base keeps from being handed out, and the head does not. */
export interface Freed {
  id: string;
  cidr: Cidr;
  scope: string;
  /** What had them. A retired entry has been through deletion and quarantine; the others go at once. */
  kind: 'reserved' | 'existing' | 'retired' | 'never built' | 'pool';
  stage: string;
  /** The id of the entry, for one of its secondary blocks. */
  entry?: string;
}

/** It stood for addresses that others may be using, and has had no quarantine. */
export function wasOnRecord({ kind }: Freed): boolean {
  return kind === 'reserved' || kind === 'existing';
}

/** The base's reserved ranges and existing entries that may have changed. */
function recordsAtStake({ base }: Merged, head: Registry): readonly Occupant[] {
  const sameNetwork = base.network.at.source === head.network.at.source;
  const shared = new Set(head.entries.filter(({ kind }) => kind === 'existing'));
  const entries = base.entries.filter((entry) => entry.kind === 'existing' && !shared.has(entry));
  return routedOccupants({ ...base, reserved: sameNetwork ? [] : base.reserved, entries });
}

/** What is left of a record counts by its addresses, so renaming, splitting and adopting it free nothing. */
function freedRecords(merged: Merged, head: Registry): Freed[] {
  const records = recordsAtStake(merged, head);
  if (records.length === 0) return [];
  const recordedIds = new Set(records.map(({ entry }) => entry?.awsId).filter(isDefined));
  // With a mistaken primary block the parts are not paired, but they still come with their VPC.
  const comesWith = (vpc: Entry): boolean => merged.isNew(vpc) && recordedIds.has(vpc.awsId ?? '');
  const stillTakes = ({ kind, subject, entry }: Occupant): boolean =>
    kind === 'reserved' ||
    kind === 'existing' ||
    (kind === 'vpc' && (subject.awsId !== undefined || !merged.isNew(subject) || comesWith(entry)));
  const byScope = groupBy(occupantsOf(head).filter(stillTakes), ({ scope }) => scope);
  const takenIn = memoize((scope: string) => new BlockSet((byScope.get(scope) ?? []).map(({ cidr }) => cidr)));
  return records.flatMap(({ subject, entry, scope, cidr: whole }) =>
    takenIn(scope)
      .gaps(whole)
      .map((cidr) => ({
        id: subject.id,
        cidr,
        scope,
        kind: entry ? 'existing' : 'reserved',
        stage: entry?.account.environment ?? NETWORK_STAGE,
        entry: entry === subject ? undefined : entry?.id,
      })),
  );
}

function blocksOf(base: Registry, gone: readonly Located[], kind: Freed['kind']): Freed[] {
  const subjects = new Set<unknown>(gone.map(({ claim }) => claim));
  return routedOccupants({ ...base, entries: [...new Set(gone.map(({ entry }) => entry))] })
    .filter(({ subject }) => subjects.has(subject))
    .map(({ subject: { id }, cidr, scope, entry }) => ({
      id,
      cidr,
      scope,
      kind,
      stage: entry?.account.environment ?? NETWORK_STAGE,
    }));
}

function rangesOf({ id, cidrs, scope, environment = NETWORK_STAGE }: Pool, kind: Freed['kind']): Freed[] {
  return cidrs.map((cidr) => ({ id, cidr, scope, kind, stage: environment }));
}

function less(ranges: readonly Freed[], kept: readonly Cidr[]): Freed[] {
  const set = new BlockSet(kept);
  return ranges.flatMap((range) => set.gaps(range.cidr).map((cidr) => ({ ...range, cidr })));
}

function pruned({ base, pools, claims }: Merged): Freed[] {
  const gone = claims.flatMap(({ before, after }) => (before.claim.retired && !after ? [before] : []));
  const ranges = pools.flatMap(({ before, after }) => (before.retired && !after ? rangesOf(before, 'retired') : []));
  return [...ranges, ...blocksOf(base, gone, 'retired')];
}

/** What a corrected entry or pool still has is not freed, and nor is what another party to its overlap has. */
function abandoned({ base, abandoned: { pools, claims } }: Merged, head: Registry): Freed[] {
  const blocks = blocksOf(base, claims, 'never built');
  const occupants = blocks.length > 0 ? occupantsOf(head) : [];
  const takenIn = (scope: string): Cidr[] => occupants.filter((other) => other.scope === scope).map(({ cidr }) => cidr);
  return [
    ...pools.flatMap((pool) => less(rangesOf(pool, 'never built'), head.pools.get(pool.id)?.cidrs ?? [])),
    ...blocks.flatMap((block) => less([block], takenIn(block.scope))),
  ];
}

function givenBack({ pools }: Merged): Freed[] {
  return pools.flatMap(({ before, after }) => (after ? less(rangesOf(before, 'pool'), after.cidrs) : []));
}

/** Every range that a change sets free. A file that cannot be read would seem to free all that it holds. */
export function freedRanges(merged: Merged, head: Registry): Freed[] {
  return head.damaged.size > 0
    ? []
    : [...freedRecords(merged, head), ...pruned(merged), ...abandoned(merged, head), ...givenBack(merged)];
}

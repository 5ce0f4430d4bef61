import { BlockSet, type Cidr } from '@cadastre/cidr';
import { groupBy, memoize } from '@cadastre/ground';
import type { Merged } from './merged';
import { NETWORK_STAGE, type Registry } from './model';
import { occupantsOf, type Occupant } from './occupancy';

/** Addresses that the base keeps from being handed out, and the head does not. */
export interface Freed {
  id: string;
  cidr: Cidr;
  scope: string;
  /** What had them. A retired entry has been through deletion and quarantine; the others go at once. */
  kind: 'reserved' | 'existing' | 'retired';
  stage: string;
  /** The id of the entry, for one of its secondary blocks. */
  entry?: string;
}

/** The base's reserved ranges and existing entries that may have changed. */
function recordsAtStake({ base }: Merged, head: Registry): Occupant[] {
  const sameNetwork = base.network.at.source === head.network.at.source;
  const shared = new Set(head.entries.filter(({ kind }) => kind === 'existing'));
  const entries = base.entries.filter((entry) => entry.kind === 'existing' && !shared.has(entry));
  return occupantsOf({ ...base, reserved: sameNetwork ? [] : base.reserved, entries });
}

/** What is left of a record counts by its addresses, so renaming, splitting and adopting it free nothing. */
function freedRecords(merged: Merged, head: Registry): Freed[] {
  const records = recordsAtStake(merged, head);
  if (records.length === 0) return [];
  const stillTakes = ({ kind, subject }: Occupant): boolean =>
    kind === 'reserved' ||
    kind === 'existing' ||
    (kind === 'vpc' && (subject.awsId !== undefined || !merged.isNew(subject)));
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

function pruned({ base, pools, claims }: Merged): Freed[] {
  const gone = claims.flatMap(({ before, after }) => (before.claim.retired && !after ? [before] : []));
  const subjects = new Set<unknown>(gone.map(({ claim }) => claim));
  const blocks = occupantsOf({ ...base, entries: [...new Set(gone.map(({ entry }) => entry))] })
    .filter(({ subject }) => subjects.has(subject))
    .map(({ subject: { id }, cidr, scope, entry }) => ({ id, cidr, scope, stage: entry?.account.environment }));
  const ranges = pools.flatMap(({ before: { id, cidrs, scope, environment, retired }, after }) =>
    retired && !after ? cidrs.map((cidr) => ({ id, cidr, scope, stage: environment })) : [],
  );
  return [...ranges, ...blocks].map((range) => ({ ...range, kind: 'retired', stage: range.stage ?? NETWORK_STAGE }));
}

/** Every range that a change sets free. A file that cannot be read would seem to free all that it holds. */
export function freedRanges(merged: Merged, head: Registry): Freed[] {
  return head.damaged.size > 0 ? [] : [...freedRecords(merged, head), ...pruned(merged)];
}

import { compareText, groupBy, stageOrder, type Registry } from '@cadastre/registry';
import type { Change, Kind } from './resource';

const KINDS: readonly Kind[] = ['ipam', 'scope', 'pool', 'share', 'reservation', 'vpc', 'block', 'subnet'];

/** For each change, the others that have to succeed first. */
export function prerequisites(changes: readonly Change[]): Map<Change, Change[]> {
  const byKey = groupBy(changes, (change) => change.desired.key);
  const subnetDeletions = groupBy(
    changes.filter(({ kind, action }) => kind === 'subnet' && action === 'delete'),
    (change) => change.desired.parent,
  );
  const result = new Map(changes.map((change): [Change, Change[]] => [change, []]));
  for (const change of changes) {
    const { action, kind, desired } = change;
    for (const needed of desired.needs.flatMap((key) => byKey.get(key) ?? [])) {
      if (needed.action !== 'delete' && action !== 'delete') result.get(change)?.push(needed);
      // What stands on a resource lets go of it before it is deleted.
      else if (needed.action === 'delete' && (action === 'delete' || kind === 'subnet'))
        result.get(needed)?.push(change);
    }
    // A new subnet may take the addresses of one that goes.
    if (kind === 'subnet' && action !== 'delete')
      result.get(change)?.push(...(subnetDeletions.get(desired.parent) ?? []));
  }
  return result;
}

/** By stage; within it deletions first, and nothing before what it has to wait for. */
export function sortChanges(registry: Registry, changes: readonly Change[]): Change[] {
  const stages = stageOrder(registry);
  const rank = ({ action, kind }: Change): number =>
    action === 'delete' ? -1 - KINDS.indexOf(kind) : KINDS.indexOf(kind);
  const sorted = changes.toSorted(
    (a, b) =>
      stages.indexOf(a.environment) - stages.indexOf(b.environment) || rank(a) - rank(b) || compareText(a.id, b.id),
  );
  const before = prerequisites(sorted);
  const seen = new Set<Change>();
  const ordered: Change[] = [];
  const visit = (change: Change): void => {
    if (seen.has(change)) return;
    seen.add(change);
    for (const first of before.get(change) ?? []) if (first.environment === change.environment) visit(first);
    ordered.push(change);
  };
  sorted.forEach(visit);
  return ordered;
}

import type { Change } from '@cadastre/planner';
import type { Freed } from '@cadastre/registry';
import type { PolicyChange } from '@cadastre/validator';

/** Exclusions only mirror the registry in IPAM, so the rules are not told of them. */
function plannedForPolicy(changes: readonly Change[]): PolicyChange[] {
  const actions = new Map(
    changes.flatMap(({ kind, desired, action }) =>
      kind === 'vpc' || kind === 'pool' ? [[desired.key, action] as const] : [],
    ),
  );
  return changes
    .filter(({ kind }) => kind !== 'exclusion')
    .map(({ action, kind, id, environment, desired }) => ({
      action,
      kind,
      id,
      environment,
      implied: kind !== 'pool' && actions.get(desired.parent ?? '') === action,
    }));
}

/** A record that gives up addresses counts as one deletion. A retired entry was counted when it was retired. */
function freedForPolicy(freed: readonly Freed[]): PolicyChange[] {
  const records = new Map(freed.filter(({ kind }) => kind !== 'retired').map((range) => [range.id, range]));
  return [...records.values()].map(({ id, kind, stage, entry }) => ({
    action: 'delete',
    kind,
    id,
    environment: stage,
    implied: entry !== undefined && records.has(entry),
  }));
}

/** What a change does, as the rules are told of it. */
export function effectsForPolicy(changes: readonly Change[], freed: readonly Freed[]): PolicyChange[] {
  return [...plannedForPolicy(changes), ...freedForPolicy(freed)];
}

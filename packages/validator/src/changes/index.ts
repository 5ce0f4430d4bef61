import type { Finding, Merged, Registry } from '@cadastre/registry';
import { checkClaimChanges } from './claims';
import { checkNetworkChanges } from './network';
import type { ChangeContext } from './removal';

export * from './reach';
export { removalObstacle, type ChangeContext } from './removal';

/** The rules about change: a merged block never moves, and nothing is destroyed by omission. */
export function checkChanges(head: Registry, merged: Merged, context: ChangeContext): Finding[] {
  return [...checkNetworkChanges(head, merged, context), ...checkClaimChanges(head, merged, context)];
}

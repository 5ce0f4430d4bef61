import type { Finding } from '@cadastre/ground';
import type { Freed, Merged, Registry } from '@cadastre/registry';
import { checkAcceptedDeletions } from './accepted';
import { checkAccountChanges } from './accounts';
import { checkAdoptions } from './adoption';
import { checkBuildable } from './buildable';
import { checkClaimChanges } from './claims';
import { checkFreedSpace } from './freed';
import { checkHandBacks } from './hand-back';
import { checkNetworkChanges } from './network';
import { checkPoolChanges } from './pools';
import type { ChangeContext } from './removal';
import { checkServiceChanges } from './services';
import { checkWrittenOut } from './subnets';
import { checkTransitChanges } from './transit';
import { checkWiringChanges } from './wiring';

export { stillWants } from './accepted';
export * from './reach';
export { gatewayObstacle } from './transit';
export { isRecent, removalObstacle, type ChangeContext } from './removal';

/** The rules about change: a merged block never moves, nothing is destroyed by omission, and AWS can do what is asked. */
export function checkChanges(
  head: Registry,
  merged: Merged,
  freed: readonly Freed[],
  context: ChangeContext,
): Finding[] {
  return [
    ...checkNetworkChanges(head, merged, context),
    ...checkTransitChanges(head, merged, context),
    ...checkAccountChanges(head, merged),
    ...checkClaimChanges(head, merged, context),
    ...checkPoolChanges(head, merged, context),
    ...checkWrittenOut(head, merged),
    ...checkAdoptions(head, merged),
    ...checkHandBacks(head, merged, context),
    ...checkAcceptedDeletions(head, merged, context),
    ...checkFreedSpace(head, merged, freed),
    ...checkWiringChanges(merged),
    ...checkServiceChanges(head, merged, context),
    ...checkBuildable(head, merged, context),
  ];
}

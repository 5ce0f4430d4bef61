import { errorAt, type Finding } from '@cadastre/ground';
import { identityOf, scopeOf, type Claim, type Entry, type Merged, type Registry } from '@cadastre/registry';
import { removalObstacle, type ChangeContext } from './removal';

function* checkHandedBack(
  head: Registry,
  merged: Merged,
  was: Entry,
  is: Entry,
  context: ChangeContext,
): Iterable<Finding> {
  const { base } = merged;
  const isGone = (claim: Claim): boolean =>
    merged.isUnbuiltClaim({ claim, entry: was }) || !removalObstacle(base, claim, identityOf(claim, was), context);
  if (isGone(was)) return;
  if (was.retired && context.deletions()?.get(was.account.environment)?.has(identityOf(was, was))) {
    const message = `${was.id} has been deleted, so there is nothing to hand back; keep it as retired until "cadastre prune" removes it`;
    return yield errorAt('hand-back', is, message);
  }
  if (!is.awsId) {
    const message = `${is.id} is moved to existing without its "id", so apply could not take Cadastre's tags off it; add the id, or undo the move and run "cadastre hand-back ${was.id}"`;
    return yield errorAt('hand-back', is, message);
  }
  if (was.awsId && was.awsId !== is.awsId)
    yield errorAt('hand-back', is, `${was.id} is merged as ${was.awsId}, not ${is.awsId}; write that id`, 'id');
  for (const block of [was, ...was.blocks].filter((claim) => claim.cidr && !isGone(claim))) {
    const record = [is, ...is.blocks].find(({ cidr }) => cidr?.text === block.cidr?.text);
    const scope = scopeOf(base, block, was);
    if (!record) {
      const message = `${is.id} keeps its block ${block.cidr?.text} in AWS; record it with "blocks: { ${block.name}: { cidr: ${block.cidr?.text} } }"`;
      yield errorAt('hand-back', is, message);
    } else if (scopeOf(head, record, is) !== scope && scope !== 'public')
      yield errorAt('hand-back', record, `${block.id} is merged in scope ${scope}; give its record "scope: ${scope}"`);
  }
}

/** Handing back is moving a VPC from `vpcs` to `existing`. Its record is all that tells apply to let go, so it stays until apply has. */
export function* checkHandBacks(head: Registry, merged: Merged, context: ChangeContext): Iterable<Finding> {
  for (const { before, after } of merged.claims) {
    const [was, is] = [before.claim, after?.entry];
    if (was.kind === 'vpc' && is?.kind === 'existing') yield* checkHandedBack(head, merged, was, is, context);
    const isDropped = was.kind === 'existing' && was.awsId && !is?.awsId && !head.damaged.has(was.at.source.file);
    if (!isDropped || was.account.closed || !context.isHandingBack?.(was)) continue;
    const message = `${was.id} is being handed back, and Cadastre's tags may still be on it; keep the entry and its id until "cadastre apply --env ${was.account.environment}" has taken them off`;
    yield errorAt('removal', is ?? was, message);
  }
}

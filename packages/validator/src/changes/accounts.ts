import { errorAt, warningAt, type Finding } from '@cadastre/ground';
import {
  accountKey,
  accountsById,
  NETWORK_STAGE,
  unitIdOf,
  type Account,
  type Merged,
  type Registry,
} from '@cadastre/registry';

function whyFixed(before: Account, after: Account): Finding {
  if (before.isAwaited) {
    const message = `${after.id} is merged with the address ${before.email}, and may have been created, so another address would ask for a second account; put it back. If a rollout has failed to create it, "git fetch" brings the record that allows this`;
    return errorAt('fixed-value', after, message, 'email');
  }
  const otherwise = after.isAwaited ? '' : `, and add a folder for ${after.awsId}`;
  return errorAt(
    'fixed-value',
    after,
    `the id of the merged account ${after.id} is fixed at ${before.awsId}; put it back${otherwise}`,
    'id',
  );
}

/** By folder, those that have become another account. An account is one of the three parts of its entries' identity. */
export function changedAccounts(head: Registry, base: Registry): Map<string, Finding> {
  const findings = new Map<string, Finding>();
  const kept = new Set([...head.accounts.values()].map(({ awsId }) => awsId));
  for (const before of base.accounts.values()) {
    const after = head.accounts.get(before.id);
    if (after && !kept.has(before.awsId)) findings.set(before.id, whyFixed(before, after));
  }
  return findings;
}

/** The plan moves an account only if both sides have its address. */
function movedUnseen(account: Account): Finding {
  const message = `${account.id} gets an "email" and another unit at once, and no plan can tell whether that moves it; make the two changes one after the other`;
  return errorAt('fixed-value', account, message, 'unit');
}

/** A StackSet gives each account in a unit the roles of one stage. */
function* checkNeighbours(head: Registry, account: Account): Iterable<Finding> {
  const unit = unitIdOf(head, account);
  const isStranger = (other: Account): boolean =>
    other.environment !== account.environment && !other.closed && unitIdOf(head, other) === unit;
  const stranger = account.units.length > 0 ? [...head.accounts.values()].find(isStranger) : undefined;
  if (!stranger) return;
  const message = `${account.id} of ${account.environment} goes into ${account.units[0]}, which has ${stranger.id} of ${stranger.environment}, so a StackSet that follows the unit gives it that stage's roles; choose a unit of ${account.environment}, or first deploy what "cadastre export cloudformation" makes of this branch`;
  yield warningAt('no-unit', account, message, 'unit');
}

function removalNotice(account: Account): Finding {
  const remedy = account.isAwaited
    ? `if ${NETWORK_STAGE} has created it, close it in AWS, or keep it and pin its id`
    : `close ${account.awsId} in AWS, unless it is to stay`;
  return warningAt('removal', account, `${account.id} is removed, but Cadastre never closes an account; ${remedy}`);
}

export function* checkAccountChanges(head: Registry, { base, isUnbuilt }: Merged): Iterable<Finding> {
  const changed = changedAccounts(head, base);
  yield* changed.values();
  const [inBase, inHead] = [accountsById(base), accountsById(head)];
  for (const after of head.accounts.values()) {
    if (!after.email || after.closed) continue;
    const before = inBase.get(after.awsId);
    if (before && unitIdOf(base, before) === unitIdOf(head, after)) continue;
    if (before && !before.email) yield movedUnseen(after);
    else if (before ?? after.isAwaited) yield* checkNeighbours(head, after);
  }
  for (const before of base.accounts.values()) {
    const { id, awsId, email, closed, at } = before;
    const isDropped = email && !closed && !inHead.has(awsId) && !changed.has(id) && !head.damaged.has(at.source.file);
    if (isDropped && !isUnbuilt(accountKey(email))) yield removalNotice(before);
  }
}

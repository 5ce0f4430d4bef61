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
function* checkUnit(base: Registry, head: Registry, before: Account, after: Account): Iterable<Finding> {
  if (before.email || !after.email || after.closed || unitIdOf(base, before) === unitIdOf(head, after)) return;
  const message = `${after.id} gets an "email" and another unit at once, and no plan can tell whether that moves it; make the two changes one after the other`;
  yield errorAt('fixed-value', after, message, 'unit');
}

export function* checkAccountChanges(head: Registry, { base, isUnbuilt }: Merged): Iterable<Finding> {
  const changed = changedAccounts(head, base);
  yield* changed.values();
  const inHead = accountsById(head);
  for (const before of base.accounts.values()) {
    const after = inHead.get(before.awsId);
    if (after) yield* checkUnit(base, head, before, after);
    const isDropped = before.isAwaited && !after && !changed.has(before.id) && !head.damaged.has(before.at.source.file);
    if (!isDropped || isUnbuilt(accountKey(before.awsId))) continue;
    const message = `${before.id} is removed, but ${NETWORK_STAGE} may have created it, and Cadastre never closes an account; if so, close it in AWS, or keep it and pin its id`;
    yield warningAt('removal', before, message);
  }
}

import { isDefined, listSome } from '@cadastre/ground';
import { mdCode, mdTable } from '@cadastre/planner';
import { accountsById, asksForAccounts, unitIdOf, type Account, type Registry } from '@cadastre/registry';
import type { Review } from '@cadastre/review';
import { someOf, type Section } from './sections';

const unitOf = ({ units: [unit] }: Account): string => (unit ? mdCode(unit) : 'the root');

function blocksOf({ entries }: Registry, account: Account): string {
  const blocks = entries
    .filter((entry) => entry.account.id === account.id && !entry.retired)
    .flatMap((entry) => [entry, ...entry.blocks]);
  return listSome(blocks.map(({ cidr }) => cidr && mdCode(cidr.text)).filter(isDefined));
}

/** What becomes of an account in AWS, if anything. */
function fateOf(base: Registry, head: Registry, before: Account | undefined, after: Account): string | undefined {
  const isAnother = before?.isAwaited && before.email?.toLowerCase() !== after.email?.toLowerCase();
  if (after.isAwaited && (!before || isAnother)) return `**Is created** as ${mdCode(after.email ?? '')}`;
  if (before?.isAwaited && !after.isAwaited)
    return `**Is pinned** as ${after.awsId}, so apply builds what has waited for it`;
  if (!before || after.closed || unitIdOf(base, before) === unitIdOf(head, after)) return undefined;
  return after.email
    ? `**Moves** from ${unitOf(before)}, if Cadastre created it`
    : `Is not moved from ${unitOf(before)}: that is for you to do in AWS`;
}

/** The accounts that a change creates, pins or moves. */
export function accountsSection({ registry, merged, changes }: Review): Section {
  if (!merged || !asksForAccounts(registry)) return () => '';
  const before = accountsById(merged.base);
  const changed = new Set(changes.map(({ desired }) => desired.account));
  const rows = [...registry.accounts.values()].flatMap((account) => {
    const waits =
      account.isAwaited && changed.has(account.awsId)
        ? 'Has no id yet, so nothing in it is built, and its changes below wait'
        : undefined;
    const fate = fateOf(merged.base, registry, before.get(account.awsId), account) ?? waits;
    return fate ? [[mdCode(account.id), fate, unitOf(account), blocksOf(registry, account)]] : [];
  });
  return (most) =>
    someOf(rows, most, (shown) => `### Accounts\n${mdTable(['Account', 'What happens', 'Unit', 'Blocks'], shown)}`);
}

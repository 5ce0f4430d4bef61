import { createHash } from 'node:crypto';
import { pinEdits, type Allocation } from '@cadastre/allocator';
import { groupBy, refuseOnErrors, type Finding } from '@cadastre/ground';
import { mdCode } from '@cadastre/planner';
import { idEdit, withoutAwaited, type Registry } from '@cadastre/registry';
import type { Pins } from '@cadastre/rollout';
import type { GitHub } from './github/client';
import { freshMain, propose, type Proposal } from './proposals';
import type { Bot } from './pull-request';

/** A name may have dots in places where a branch may not. */
const branchFor = (name: string, pinned: string): string => `cadastre/pin/${name.replaceAll('.', '-')}-${pinned}`;

function forAccount({ account, awsId }: Pins['accounts'][number]): Proposal {
  return {
    head: branchFor(account.id, awsId),
    title: `Pin the id of ${account.id}`,
    body: `The rollout has created ${mdCode(account.id)} as account ${awsId}. All that is in it or names it is built once this is merged.`,
    edits: [idEdit(account, awsId)],
  };
}

/** The review of the pull request pins what is carved from them. */
function forBlocks([owner, blocks]: readonly [string, readonly Allocation[]]): Proposal {
  const lines = blocks.map(({ subject, cidr }) => `- ${mdCode(subject.id)}: ${mdCode(cidr.text)}`);
  return {
    head: branchFor(owner, createHash('sha256').update(lines.join()).digest('hex').slice(0, 8)),
    title: `Pin Amazon's blocks for ${owner}`,
    body: ['Amazon has chosen these blocks. What is carved from them is built once this is merged.', '', ...lines].join(
      '\n',
    ),
    edits: pinEdits(blocks),
  };
}

/** Opens a pull request for each new account's id, and one for each account's blocks, so that no team waits for another. */
export async function proposePins(
  bot: Bot,
  author: GitHub,
  find: (registry: Registry) => Promise<Pins & { findings: Finding[] }>,
): Promise<{ opened: { title: string; pull: number }[]; findings: Finding[] }> {
  const main = freshMain(bot);
  refuseOnErrors(main.findings);
  const { accounts, blocks, findings } = await find(withoutAwaited(main.registry));
  const byOwner = groupBy(blocks, ({ subject }) => (subject.kind === 'pool' ? 'pools' : subject.account.id));
  const opened = [];
  for (const proposal of [...accounts.map(forAccount), ...[...byOwner].map(forBlocks)]) {
    const pull = await propose(bot, author, main, proposal);
    if (pull) opened.push({ title: proposal.title, pull });
  }
  return { opened, findings };
}

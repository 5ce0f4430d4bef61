import * as flows from '@cadastre/review';
import type { Command } from '@commander-js/extra-typings';
import { DRY_RUN } from '../flags';
import { defineCommand, type Spec } from '../spec';

export const prune: Spec = defineCommand({
  name: 'prune',
  summary: 'Remove the retired entries whose quarantine is over',
  flags: (command: Command) =>
    command.addOption(DRY_RUN).option('--sandbox', "go by the sandbox's record of what has been deleted"),
  examples: ['prune --dry-run', 'prune'],
  keys: ['removed', 'kept'],

  run(context, { dryRun, sandbox }) {
    const { removed, kept } = flows.prune(context, { dryRun, sandbox });
    const lines = [
      ...removed.map((id) => `${dryRun ? 'Would remove' : 'Removed'} ${id}`),
      ...kept.map(({ id, reason }) => `Kept ${id}: ${reason}`),
    ];
    return { json: { removed, kept }, lines: lines.length > 0 ? lines : ['Nothing is retired.'] };
  },
});

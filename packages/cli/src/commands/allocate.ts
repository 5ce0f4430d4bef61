import { UsageError } from '@cadastre/ground';
import * as flows from '@cadastre/review';
import type { Command } from '@commander-js/extra-typings';
import { BASE, DRY_RUN } from '../flags';
import { allocationReport } from '../reports';
import { defineCommand, type Spec } from '../spec';

export const allocate: Spec = defineCommand({
  name: 'allocate',
  summary: 'Pin every open request, or none if one fails',
  flags: (command: Command) =>
    command
      .addOption(BASE)
      .addOption(DRY_RUN)
      .option('--hold <name>', 'also hold the blocks under this name on the state branch of origin'),
  examples: ['allocate', 'allocate --base origin/main --dry-run', 'allocate --hold my-branch'],
  keys: ['allocations'],

  async run(context, { hold, base, dryRun }) {
    if (hold !== undefined && !/^\S.{0,199}$/.test(hold))
      throw new UsageError('--hold needs a name of one line, such as that of your branch');
    const request = { base, dryRun };
    const allocated = hold
      ? await flows.allocateAndHold(context, hold, request)
      : flows.allocateAndPin(context, request);
    return allocationReport(allocated, dryRun);
  },
});

import { pinEdits } from '@cadastre/allocator';
import { allocateAndPin } from '@cadastre/review';
import { chosenByAmazon, openForRollout } from '@cadastre/rollout';
import type { Command } from '@commander-js/extra-typings';
import { connected } from '../connect';
import { CONCURRENCY, DRY_RUN, SANDBOX } from '../flags';
import { allocationReport } from '../reports';
import { defineCommand, type Spec } from '../spec';

export const pin: Spec = defineCommand({
  name: 'pin',
  summary: 'Pin the blocks that Amazon has chosen, and what is carved from them',
  flags: (command: Command) => command.addOption(DRY_RUN).addOption(SANDBOX).addOption(CONCURRENCY),
  examples: ['pin'],
  keys: ['allocations'],

  run(context, options) {
    const { registry } = openForRollout(context);
    return connected(context, options, registry, async (connection) => {
      const chosen = await chosenByAmazon(connection, registry);
      const carved = allocateAndPin(context, { dryRun: options.dryRun, edits: () => pinEdits(chosen) });
      return allocationReport({ ...carved, allocations: [...chosen, ...carved.allocations] }, options.dryRun);
    });
  },
});

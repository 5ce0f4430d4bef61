import { isError } from '@cadastre/ground';
import { allocateAndPin } from '@cadastre/review';
import { accountPinsJson, editsForPins, findPins, openForRollout } from '@cadastre/rollout';
import type { Command } from '@commander-js/extra-typings';
import { connected } from '../connect';
import { CONCURRENCY, DRY_RUN, SANDBOX } from '../flags';
import { allocationReport } from '../reports';
import { defineCommand, type Spec } from '../spec';

export const pin: Spec = defineCommand({
  name: 'pin',
  summary: 'Pin the ids of new accounts, the blocks that Amazon has chosen, and what is carved from them',
  flags: (command: Command) => command.addOption(DRY_RUN).addOption(SANDBOX).addOption(CONCURRENCY),
  examples: ['pin'],
  keys: ['allocations', 'accounts'],

  run(context, options) {
    const { registry } = openForRollout(context);
    return connected(context, options, registry, async (connection) => {
      const pins = await findPins(connection, registry);
      const carved = allocateAndPin(context, { dryRun: options.dryRun, edits: () => editsForPins(pins) });
      const allocations = [...pins.blocks, ...carved.allocations];
      const report = allocationReport(
        { allocations, findings: [...pins.findings, ...carved.findings] },
        options.dryRun,
      );
      const accounts = carved.findings.some(isError) ? [] : accountPinsJson(pins);
      const ofAccounts = accounts.map(
        ({ name, id }) => `${options.dryRun ? 'Would pin' : 'Pinned'} ${name} as account ${id}.`,
      );
      const ofBlocks = accounts.length > 0 && allocations.length === 0 ? [] : (report.lines ?? []);
      return { ...report, json: { ...report.json, accounts }, lines: [...ofBlocks, ...ofAccounts] };
    });
  },
});

import * as flows from '@cadastre/review';
import type { Command } from '@commander-js/extra-typings';
import { DRY_RUN } from '../flags';
import { defineCommand, type Spec } from '../spec';

export const rename: Spec = defineCommand({
  name: 'rename',
  summary: 'Rename a pool or an entry, with the entries and waivers that name it',
  flags: (command: Command) => command.arguments('<id> <name>').addOption(DRY_RUN),
  examples: ['rename corp/use1/dev development', 'rename payments-dev/us-east-1/batch jobs'],
  keys: ['updated'],
  completes: { '<id>': { names: ['pools', 'vpcs', 'reservations', 'records'] } },
  async run(context, { dryRun }, subject, name) {
    const { id, to, updated, findings } = await flows.rename(context, subject, name, dryRun);
    const lines = [
      ...updated.map((entry) => `${dryRun ? 'Would update' : 'Updated'} ${entry}`),
      `${id} ${dryRun ? 'would become' : 'is now'} ${to}. No block moves; AWS only gets new tags.`,
    ];
    return { json: { id, to, updated }, findings, lines };
  },
});

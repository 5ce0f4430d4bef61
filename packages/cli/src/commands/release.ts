import { UsageError } from '@cadastre/ground';
import * as flows from '@cadastre/review';
import { Option, type Command } from '@commander-js/extra-typings';
import { DRY_RUN } from '../flags';
import { reasonLines } from '../reports';
import { defineCommand, type Spec } from '../spec';

export const release: Spec = defineCommand({
  name: 'release',
  summary: "Write a changed module's next version, release file and changelog entry",
  flags: (command: Command) =>
    command
      .arguments('[module]')
      .option('--base <ref>', 'where the last release of a Terraform module is (default: where this branch left main)')
      .addOption(new Option('--bump <bump>', 'raise the computed bump').choices(['major', 'minor', 'patch']))
      .addOption(new Option('--withdraw <version>', 'instead, block new pins of this release').conflicts('bump'))
      .option('--reason <text>', 'why it is withdrawn')
      .addOption(DRY_RUN),
  examples: ['release three-tier', 'release three-tier --withdraw 1.1.0 --reason "wrong tags"'],
  keys: ['releases'],

  async run(context, { base, bump, withdraw, reason, dryRun }, module) {
    if (withdraw !== undefined) {
      if (!module || !reason) throw new UsageError('--withdraw needs the module and a --reason');
      flows.withdraw(context, module, withdraw, reason, dryRun);
      return {
        json: { releases: [], withdrawn: withdraw },
        lines: [`${module} ${withdraw} ${dryRun ? 'would be' : 'is'} withdrawn: no new pin may name it.`],
      };
    }
    const releases = await flows.release(context, { module, base, bump, dryRun });
    const lines = releases.flatMap(({ name, version, current, bump: size, reasons }) => [
      `${dryRun ? 'Would release' : 'Released'} ${name} ${version}${current ? ` (${size}, from ${current})` : ''}`,
      ...reasonLines(reasons),
    ]);
    return { json: { releases }, lines: lines.length > 0 ? lines : ['There is nothing to release.'] };
  },
});

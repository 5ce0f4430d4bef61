import * as flows from '@cadastre/review';
import type { Command } from '@commander-js/extra-typings';
import { DRY_RUN } from '../flags';
import { defineCommand, type Spec } from '../spec';

export const promote: Spec = defineCommand({
  name: 'promote',
  summary: "Move an environment's pin to the version that the stage before it runs",
  flags: (command: Command) =>
    command.arguments('<module>').requiredOption('--to <environment>', 'the environment').addOption(DRY_RUN),
  examples: ['promote three-tier --to staging'],

  async run(context, options, name) {
    const { module, environment, from, to, findings } = await flows.promote(context, name, options.to, options.dryRun);
    const line =
      from === to
        ? `${environment} runs ${module} ${to} already.`
        : `${environment} ${options.dryRun ? 'would go' : 'goes'} from ${module} ${from ?? '(none)'} to ${to}.`;
    return { json: { module, environment, from, to }, findings, lines: [line] };
  },
});

import { Repository } from '@cadastre/git';
import { plural } from '@cadastre/ground';
import * as flows from '@cadastre/review';
import { openView } from '@cadastre/workspace';
import { Option, type Command } from '@commander-js/extra-typings';
import { BASE } from '../flags';
import { toAnnotations, toSarif } from '../formats';
import { tally } from '../print';
import { defineCommand, type Spec } from '../spec';

export const check: Spec = defineCommand({
  name: 'check',
  summary: 'Check the invariants and policies; with a base, also the rules about change',
  flags: (command: Command) =>
    command
      .addOption(BASE)
      .addOption(new Option('--format <format>', 'how to print the findings').choices(['text', 'sarif', 'github'])),
  examples: ['check', 'check --base origin/main', 'check --format sarif'],

  async run(context, { base, format }) {
    const { findings: own, inherited, registry, passed } = await flows.judge(openView(context, { base }));
    const findings = [...own, ...inherited];
    if (format === 'sarif' || format === 'github') {
      const prefix = Repository.find(context.root, context.env)?.prefix() ?? '';
      return {
        json: {},
        findings,
        quiet: true,
        document: (format === 'sarif' ? toSarif : toAnnotations)(findings, prefix),
      };
    }
    const size = `${plural(registry.entries.length, 'entry', 'entries')} in ${plural(registry.accounts.size, 'account')}, ${plural(registry.pools.size, 'pool')}`;
    const warnings = findings.length > 0 ? `; ${tally(findings)}` : '';
    const verdict = passed ? `Passed: ${size}${warnings}.` : `Refused: ${tally(findings)}.`;
    return { json: {}, findings, lines: [verdict], grouped: true };
  },
});

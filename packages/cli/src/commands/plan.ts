import { resolve } from 'node:path';
import { sortFindings, UsageError, type Finding } from '@cadastre/ground';
import { writeFile } from '@cadastre/ground/disk';
import { changeJson, freedLines, freedMarkdown, planMarkdown, planText, type Change } from '@cadastre/planner';
import type { Freed } from '@cadastre/registry';
import { freedJson, judge } from '@cadastre/review';
import { openForRollout, previewLive, stagesNamed } from '@cadastre/rollout';
import { openView } from '@cadastre/workspace';
import { Option, type Command } from '@commander-js/extra-typings';
import { connected, exitOnFailure } from '../connect';
import type { Context, Report } from '../context';
import { BASE, CONCURRENCY, ONE_STAGE, SANDBOX } from '../flags';
import { defineCommand, type OptionsOf, type Spec } from '../spec';

const flags = (command: Command) =>
  command
    .addOption(BASE)
    .addOption(new Option('--live', 'compare with AWS').conflicts('base'))
    .addOption(ONE_STAGE)
    .option('--out <file>', 'also write the plan as JSON, for apply --approved')
    .option('--markdown', 'print Markdown')
    .addOption(SANDBOX)
    .addOption(CONCURRENCY);

type Options = OptionsOf<typeof flags>;

function planReport(
  context: Context,
  { out, markdown }: Options,
  changes: readonly Change[],
  findings: readonly Finding[],
  freed?: Freed[],
): Report {
  const json = { changes: changes.map(changeJson), freed: freed && freedJson({ freed }) };
  if (out) writeFile(resolve(context.cwd, out), `${JSON.stringify({ ...json, findings }, null, 2)}\n`);
  const parts = [freed?.length ? freedMarkdown(freed) : '', planMarkdown(changes) || 'No changes.'];
  const shown = markdown
    ? { document: `${parts.filter(Boolean).join('\n\n')}\n` }
    : { lines: [...freedLines(freed ?? []), ...planText(changes)] };
  return { json, findings: sortFindings(findings), exit: exitOnFailure(findings), ...shown };
}

export const plan: Spec = defineCommand({
  name: 'plan',
  summary: 'Show what would change, per stage',
  flags,
  examples: ['plan --base origin/main', 'plan --live --env dev', 'plan --live --sandbox'],
  keys: ['changes'],

  async run(context, options) {
    if (options.base !== undefined) {
      const { registry, changes, freed, findings, inherited } = await judge(openView(context, options), {
        allocate: true,
      });
      if (options.env) stagesNamed(registry, options.env);
      return planReport(
        context,
        options,
        changes.filter(({ environment }) => environment === (options.env ?? environment)),
        [...findings, ...inherited],
        freed.filter(({ stage }) => stage === (options.env ?? stage)),
      );
    }
    if (!options.live && !options.sandbox)
      throw new UsageError('say what to compare with: --base REF, or --live for AWS');
    const { registry, findings } = openForRollout(context);
    const stages = stagesNamed(registry, options.env);
    return connected(context, options, registry, async (connection) => {
      const live = await previewLive(connection, registry, { stages });
      return planReport(context, options, live.changes, [...findings, ...live.findings]);
    });
  },
});

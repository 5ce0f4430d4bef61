import { join, resolve } from 'node:path';
import { localFolder } from '@cadastre/git';
import { sortFindings, UsageError } from '@cadastre/ground';
import { readContent } from '@cadastre/ground/disk';
import { changeJson, changeLines, describeChange, totals } from '@cadastre/planner';
import * as rollout from '@cadastre/rollout';
import { Option, type Command } from '@commander-js/extra-typings';
import { connected, exitOnFailure, SANDBOX_LABEL } from '../connect';
import type { Context, Report } from '../context';
import { CONCURRENCY, ONE_STAGE, parseShard, SANDBOX, wholeNumber } from '../flags';
import { asText } from '../print';
import { defineCommand, type OptionsOf, type Spec } from '../spec';

const flags = (command: Command) =>
  command
    .addOption(ONE_STAGE)
    .addOption(new Option('--all', 'every stage, in order').conflicts(['env', 'shard']))
    .option('--yes', 'do not ask before each stage; without a terminal, only --sandbox can do without it')
    .option('--approved <file>', 'stop if the plan has a change that this one lacks')
    .option(
      '--shard <i/n>',
      "only this part of the stage's accounts; a last run without it records the stage",
      parseShard,
    )
    .option('--allow-uncommitted', 'apply files that are not committed')
    .option('--allow-out-of-order', 'apply a stage before the one that it comes after')
    .option('--allow-older', "apply a commit that does not include the stage's last one")
    .option('--settle <seconds>', 'how long reads may lag behind writes (default: 60)', wholeNumber(0))
    .option('--wait <seconds>', 'wait this long for a stage that another run has locked (default: 0)', wholeNumber(0))
    .option('--events <file>', 'append allocations and releases here as JSON Lines (default: under .cadastre/)')
    .addOption(SANDBOX)
    .addOption(CONCURRENCY);

type Options = OptionsOf<typeof flags>;

const DONE = { create: 'created', update: 'updated', delete: 'deleted' };

function outcomeLine(outcome: rollout.StageResult['outcomes'][number]): string {
  const { change, status, reason } = outcome;
  if (status === 'done') return `  ${DONE[change.action]} ${describeChange(change)}`;
  return `  ${rollout.outcomeWord(outcome).toUpperCase()}: ${change.action} ${describeChange(change)} (${reason})`;
}

function stageLines(result: rollout.StageResult): string[] {
  // Whoever declined has just seen the list.
  const listed = rollout.wasDeclined(result) ? [] : result.outcomes;
  return [`${result.stage}: ${rollout.summaryOf(result)}`, ...listed.map(outcomeLine)];
}

/** Asks before each stage. */
function interaction(
  context: Context,
  options: Options,
  signal: AbortSignal,
): Pick<rollout.ApplyRequest, 'confirm' | 'note'> {
  return {
    note: (message) => context.err(asText([message])),
    async confirm(stage, changes) {
      if (options.yes || !context.interactive) return true;
      context.err(
        asText([
          ...(options.sandbox ? [SANDBOX_LABEL] : []),
          `${stage}: ${totals(changes)}`,
          ...changes.flatMap(changeLines).map((line) => `  ${line}`),
        ]),
      );
      return /^y(es)?$/i.test((await context.ask(`Apply this to ${stage}? Type "yes": `, signal)).trim());
    },
  };
}

interface Extras extends Pick<rollout.ApplyRequest, 'approved' | 'previewed'> {
  onResults?(results: readonly rollout.StageResult[]): void;
}

export function applyWith(
  context: Context,
  options: Options,
  { approved, previewed, onResults }: Extras,
): Promise<Report> {
  const loaded = previewed?.loaded ?? rollout.openForRollout(context);
  const log = rollout.openEventLog(
    options.events
      ? resolve(context.cwd, options.events)
      : join(localFolder(context.root), `${options.sandbox ? 'sandbox-' : ''}events.jsonl`),
    context.now,
  );
  const signal = context.interruption();
  signal.addEventListener('abort', () => context.err('\nStopping after the calls in flight.\n'));
  const { shard, allowUncommitted, allowOutOfOrder, allowOlder } = options;
  const overrides: rollout.Overrides = { allowUncommitted, allowOutOfOrder, allowOlder };

  return connected(context, options, loaded.registry, async (connection) => {
    const results = await rollout.apply(context, connection, loaded, {
      ...overrides,
      shard,
      ...interaction(context, options, signal),
      stage: options.env,
      approved,
      previewed,
      waitMs: (options.wait ?? 0) * 1000,
      signal,
      onOutcome: log,
    });
    onResults?.(results);
    const findings = sortFindings([...loaded.findings, ...results.flatMap((result) => result.findings)]);
    const changes = results.flatMap(({ outcomes }) =>
      outcomes.map(({ change, status, isBegun, reason, awsId }) => ({
        ...changeJson(change),
        status,
        begun: isBegun,
        reason,
        aws_id: awsId,
      })),
    );
    return {
      json: { changes, stages: results.map(({ stage, status }) => ({ stage, status })) },
      findings,
      lines: results.flatMap(stageLines),
      exit: exitOnFailure(findings),
    };
  });
}

export const apply: Spec = defineCommand({
  name: 'apply',
  summary: 'Carry out the live plan',
  flags,
  examples: ['apply --all --sandbox', 'apply --env dev --yes', 'apply --env prod --shard 2/4 --yes'],
  keys: ['changes', 'stages'],

  run(context, options) {
    if (!options.all && !options.env) throw new UsageError('say what to apply: --env NAME, or --all');
    // The sandbox has nothing to lose.
    if (!options.yes && !options.sandbox && !context.interactive)
      throw new UsageError('there is no terminal to ask on; pass --yes to apply without asking');
    const approved = options.approved
      ? rollout.parseApprovedPlan(options.approved, readContent(resolve(context.cwd, options.approved)))
      : undefined;
    return applyWith(context, options, { approved });
  },
});

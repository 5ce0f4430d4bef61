import { join, resolve } from 'node:path';
import { localFolder } from '@cadastre/git';
import { plainText, sortFindings, UsageError } from '@cadastre/ground';
import { readContent } from '@cadastre/ground/disk';
import { changeJson, changeLines, describeChange, totals, type Change } from '@cadastre/planner';
import * as rollout from '@cadastre/rollout';
import type { Context, Report } from '../context';
import { asText } from '../print';
import { connected, exitOnFailure, SANDBOX_LABEL, type AwsFlags } from './connect';

export interface ApplyOptions extends AwsFlags, rollout.Overrides {
  env?: string;
  all?: boolean;
  yes?: boolean;
  approved?: string;
  shard?: rollout.Shard;
  events?: string;
}

const DONE = { create: 'created', update: 'updated', delete: 'deleted' };

function stageLines(result: rollout.StageResult): string[] {
  const lines = result.outcomes.map(({ change, status, reason }) =>
    status === 'done'
      ? `  ${DONE[change.action]} ${describeChange(change)}`
      : `  ${status.toUpperCase()}: ${change.action} ${describeChange(change)} (${reason})`,
  );
  return [`${result.stage}: ${rollout.summaryOf(result)}`, ...lines];
}

/** Asks before each stage, and keeps one line of progress on a terminal. */
function interaction(
  context: Context,
  options: ApplyOptions,
  signal: AbortSignal,
): Pick<rollout.ApplyRequest, 'confirm' | 'note'> & { step(change: Change): void } {
  let [finished, total] = [0, 0];
  return {
    note: (message) => context.err(asText([message])),
    async confirm(stage, changes) {
      [finished, total] = [0, changes.length];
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
    step(change) {
      const line =
        ++finished < total
          ? plainText(`${change.environment} ${finished}/${total} ${change.kind} ${change.id}`).slice(0, 78)
          : '';
      if (context.interactive) context.err(`\r\x1b[K${line}`);
    },
  };
}

export interface Extras {
  approved?: rollout.ApplyRequest['approved'];
  onResults?(results: readonly rollout.StageResult[]): Promise<void>;
}

export function apply(context: Context, options: ApplyOptions): Promise<Report> {
  if (!options.all && !options.env) throw new UsageError('say what to apply: --env NAME, or --all');
  // The sandbox has nothing to lose.
  if (!options.yes && !options.sandbox && !context.interactive)
    throw new UsageError('there is no terminal to ask on; pass --yes to apply without asking');
  const approved = options.approved
    ? rollout.parseApprovedPlan(options.approved, readContent(resolve(context.cwd, options.approved)))
    : undefined;
  return applyWith(context, options, { approved });
}

export function applyWith(context: Context, options: ApplyOptions, { approved, onResults }: Extras): Promise<Report> {
  const loaded = rollout.openForRollout(context);
  const log = rollout.openEventLog(
    options.events
      ? resolve(context.cwd, options.events)
      : join(localFolder(context.root), `${options.sandbox ? 'sandbox-' : ''}events.jsonl`),
    context.now,
  );
  const signal = context.interruption();
  signal.addEventListener('abort', () => context.err('\nStopping after the calls in flight.\n'));
  const { step, ...dialogue } = interaction(context, options, signal);

  return connected(context, options, loaded.registry, async (connection) => {
    const results = await rollout.apply(context, connection, loaded, {
      ...options,
      ...dialogue,
      stage: options.env,
      approved,
      signal,
      onOutcome(outcome, commit) {
        log(outcome, commit);
        step(outcome.change);
      },
    });
    await onResults?.(results);
    const findings = sortFindings([...loaded.findings, ...results.flatMap((result) => result.findings)]);
    const changes = results.flatMap(({ outcomes }) =>
      outcomes.map(({ change, status, reason, awsId }) => ({ ...changeJson(change), status, reason, aws_id: awsId })),
    );
    return {
      json: { changes, stages: results.map(({ stage, status }) => ({ stage, status })) },
      findings,
      lines: results.flatMap(stageLines),
      exit: exitOnFailure(findings),
    };
  });
}

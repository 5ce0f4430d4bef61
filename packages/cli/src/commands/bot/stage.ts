import * as bot from '@cadastre/bot';
import { Repository } from '@cadastre/git';
import { isError, Refusal, type Finding } from '@cadastre/ground';
import { changeJson, changeLines, waitsForOthers, type ChangeJson } from '@cadastre/planner';
import {
  mayLeavePins,
  openForRollout,
  parseApprovedPlan,
  previewStage,
  stagesNamed,
  stageStatuses,
  summaryOf,
  type Preview,
  type Shard,
  type StageResult,
} from '@cadastre/rollout';
import { Option, type Command } from '@commander-js/extra-typings';
import { connected, exitOnFailure } from '../../connect';
import { EXIT, type Context, type Report } from '../../context';
import { parseShard, STAGE, wholeNumber } from '../../flags';
import { defineCommand, type Spec } from '../../spec';
import { applyWith } from '../apply';
import { connectBot } from './connect';

/** Longer than a dead run's lease, and within the time of every job that has been generated. */
const WAIT = new Option('--wait <seconds>', 'wait this long if another run has locked the stage')
  .argParser(wholeNumber(0))
  .default(20 * 60);
const SLOWEST_SHARD_SECONDS = 55 * 60;
/** How often to plan, when each time another run changes AWS before the stage is recorded. */
const PLANS = 3;

/** One job of a stage. */
interface Job {
  context: Context;
  connection: bot.Bot;
  stage: string;
  wait: number;
  report(result: StageResult, shard?: Shard): Promise<void>;
}

const refused = (stage: string, findings: Finding[]): StageResult => ({
  stage,
  status: 'not started',
  outcomes: [],
  findings,
});

const hasRule = ({ findings = [] }: Pick<Report, 'findings'>, wanted: string): boolean =>
  findings.some(({ rule }) => rule === wanted);

/** Does a job's work. A refusal is reported on the merged pull requests too. */
async function asJob(
  context: Context,
  { env: stage, wait }: { env: string; wait: number },
  work: (job: Job) => Promise<Report>,
): Promise<Report> {
  const connection = await connectBot(context);
  // Before the stage's record moves on.
  const commits = bot.commitsRolledOut(connection, stage);
  const report: Job['report'] = (result, shard) => {
    const run = { commits, shard: shard && `${shard.index}/${shard.count}` };
    return bot.reportStage(connection.github, context.env, run, result, summaryOf(result));
  };
  return work({ context, connection, stage, wait, report }).catch(async (error: unknown) => {
    if (error instanceof Refusal) await report(refused(stage, error.findings));
    throw error;
  });
}

/** A later commit has all that this one has, so there is nothing left to do, and nothing has gone wrong. */
function overtaken({ context, stage }: Job): Report | undefined {
  const isAhead = stageStatuses(context).some((found) => found.stage === stage && found.status === 'ahead');
  return isAhead
    ? { json: { changes: [], stages: [] }, lines: [`${stage} has applied a later commit already.`] }
    : undefined;
}

/** Applies and reports, unless the result is one that the caller will `retry`. */
async function applyApproved(
  job: Job,
  approved: readonly ChangeJson[],
  { shard, retry, previewed }: { shard?: Shard; retry?: string; previewed?: Preview } = {},
): Promise<Report> {
  const { context, stage: env, wait } = job;
  let results: readonly StageResult[] = [];
  const report = await applyWith(
    context,
    { env, yes: true, wait, shard },
    { approved, previewed, onResults: (all) => (results = all) },
  );
  const later = hasRule(report, 'older-commit') && overtaken(job);
  if (later) return later;
  if (!retry || !hasRule(report, retry)) for (const result of results) await job.report(result, shard);
  return report;
}

async function planStage(job: Job, plansLeft: number): Promise<Report> {
  const { context, connection, stage } = job;
  const loaded = openForRollout(context);
  const { registry } = loaded;
  stagesNamed(registry, stage);
  if (mayLeavePins(registry, stage)) bot.setOutputs(context.env, { pins: 'true' });
  return (
    overtaken(job) ??
    connected(context, {}, registry, async (aws) => {
      const previewed = await previewStage(context, aws, loaded, stage);
      const { changes, awaited, findings } = previewed.plan;
      bot.addToSummary(context.env, bot.planSummary(stage, changes, findings));
      // What can be done is offered for approval even so: one account's trouble does not hold up its neighbours.
      if (changes.length > 0) {
        const json = { changes: changes.map(changeJson) };
        const count = registry.environments.get(stage)?.shards ?? 1;
        const shards = JSON.stringify(Array.from({ length: count }, (_, i) => `${i + 1}/${count}`));
        bot.setOutputs(context.env, {
          apply: 'true',
          shards,
          ...(waitsForOthers(changes, awaited) && { waits: 'true' }),
          plan: bot.packPlan(connection.repository, context.now(), json),
        });
        const lines = [...changes.flatMap(changeLines), `The plan for ${stage} is in the job summary.`];
        return { json, findings, lines, exit: EXIT.done };
      }
      if (exitOnFailure(findings) !== undefined) {
        await job.report(refused(stage, findings));
        return { json: { changes: [] }, findings, exit: exitOnFailure(findings) };
      }
      // With nothing approved, apply writes nothing in AWS. It records the stage, or what cannot be built there.
      const retry = plansLeft > 1 ? 'not-approved' : undefined;
      const recorded = await applyApproved(job, [], { retry, previewed });
      return retry && hasRule(recorded, retry) ? planStage(job, plansLeft - 1) : recorded;
    })
  );
}

export const botPlan: Spec = defineCommand({
  name: 'plan',
  summary: "Show a stage's live plan to its approvers, or record the stage if there is nothing to approve",
  flags: (command: Command) => command.addOption(STAGE).addOption(WAIT),
  examples: ['bot plan --env dev'],
  keys: ['changes'],

  run: (context, options) => asJob(context, options, (job) => planStage(job, PLANS)),
});

/** The first shard ends with the whole run that records the stage. A job of its own for that would need a second approval. */
async function applyShard(job: Job, approved: readonly ChangeJson[], shard: Shard): Promise<Report> {
  const own = await applyApproved(job, approved, { shard });
  if (shard.index > 1 || own.findings?.some(isError)) return own;
  const whole = await applyApproved({ ...job, wait: Math.max(job.wait, SLOWEST_SHARD_SECONDS) }, approved);
  const changes = [own, whole].flatMap(({ json }) => (json as { changes: object[] }).changes);
  return { ...whole, json: { ...whole.json, changes }, lines: [...(own.lines ?? []), ...(whole.lines ?? [])] };
}

export const botApply: Spec = defineCommand({
  name: 'apply',
  summary: 'Apply the approved plan in CADASTRE_PLAN, and report on the merged pull requests',
  flags: (command: Command) =>
    command
      .addOption(STAGE)
      .addOption(WAIT)
      .option(
        '--shard <i/n>',
        "only this part of the stage's accounts; the first then waits for the rest, and records the stage",
        parseShard,
      ),
  examples: ['bot apply --env dev', 'bot apply --env prod --shard 2/4'],
  keys: ['changes', 'stages'],

  run(context, { shard, ...options }) {
    const plan = bot.unpackPlan(Repository.open(context.root, context.env), context.env.CADASTRE_PLAN);
    const approved = parseApprovedPlan('CADASTRE_PLAN', plan);
    return asJob(context, options, (job) =>
      shard && shard.count > 1 ? applyShard(job, approved, shard) : applyApproved(job, approved),
    );
  },
});

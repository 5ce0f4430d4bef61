import * as bot from '@cadastre/bot';
import { Refusal, type Finding } from '@cadastre/ground';
import { changeJson } from '@cadastre/planner';
import {
  openForRollout,
  parseApprovedPlan,
  previewLive,
  stagesNamed,
  stageStatuses,
  summaryOf,
  type StageResult,
} from '@cadastre/rollout';
import type { Command } from '@commander-js/extra-typings';
import { connected, exitOnFailure } from '../../connect';
import { EXIT, type Context, type Report } from '../../context';
import { STAGE } from '../../flags';
import { defineCommand, type Spec } from '../../spec';
import { applyWith } from '../apply';
import { connectBot } from './connect';

/** Runs one step of a stage with a function that reports on the merged pull request. A refusal is reported too. */
async function reporting(
  context: Context,
  stage: string,
  work: (
    report: (results: readonly StageResult[]) => Promise<void>,
    fail: (findings: Finding[]) => Promise<void>,
  ) => Promise<Report>,
): Promise<Report> {
  const { github, repository } = await connectBot(context);
  const report = async (results: readonly StageResult[]): Promise<void> => {
    for (const result of results)
      await bot.reportStage(github, context.env, repository.resolve('HEAD'), result, summaryOf(result));
  };
  const fail = (findings: Finding[]): Promise<void> =>
    report([{ stage, status: 'not started', outcomes: [], findings }]);
  return work(report, fail).catch(async (error: unknown) => {
    if (error instanceof Refusal) await fail(error.findings);
    throw error;
  });
}

export const botPlan: Spec = defineCommand({
  name: 'plan',
  summary: "Show a stage's live plan to its approvers, or record the stage if there is nothing to approve",
  flags: (command: Command) => command.addOption(STAGE),
  examples: ['bot plan --env dev'],
  keys: ['changes'],

  run(context, { env }) {
    return reporting(context, env, async (onResults, fail) => {
      const { registry } = openForRollout(context);
      const stages = stagesNamed(registry, env);
      if (stageStatuses(context).some(({ stage, status }) => stage === env && status === 'ahead'))
        return { json: { changes: [] }, lines: [`${env} has applied a later commit already.`] };
      return connected(context, {}, registry, async (connection) => {
        const { changes, findings } = await previewLive(connection, registry, { stages });
        bot.addToSummary(context.env, bot.planSummary(env, changes, findings));
        // What can be done is offered for approval even so: one account's trouble does not hold up its neighbours.
        if (changes.length > 0) {
          const json = { changes: changes.map(changeJson) };
          bot.setOutputs(context.env, { apply: 'true', ...bot.packPlan(json) });
          return { json, findings, lines: [`The plan for ${env} is in the job summary.`], exit: EXIT.done };
        }
        // With nothing approved, apply writes nothing in AWS. It records the stage, or what cannot be built there.
        if (exitOnFailure(findings) === undefined)
          return applyWith(context, { env, yes: true }, { approved: [], onResults });
        await fail(findings);
        return { json: { changes: [] }, findings, exit: exitOnFailure(findings) };
      });
    });
  },
});

export const botApply: Spec = defineCommand({
  name: 'apply',
  summary: 'Apply the approved plan in CADASTRE_PLAN, and report on the merged pull request',
  flags: (command: Command) => command.addOption(STAGE),
  examples: ['bot apply --env dev'],
  keys: ['changes', 'stages'],

  run(context, { env }) {
    const approved = parseApprovedPlan('CADASTRE_PLAN', bot.unpackPlan(context.env));
    return reporting(context, env, (onResults) => applyWith(context, { env, yes: true }, { approved, onResults }));
  },
});

import { resolve } from 'node:path';
import { allocationsJson } from '@cadastre/allocator';
import * as bot from '@cadastre/bot';
import { exportDocument, toTree } from '@cadastre/exporter';
import { Repository } from '@cadastre/git';
import { isError, Refusal, textFiles, type Finding } from '@cadastre/ground';
import { writeFile } from '@cadastre/ground/disk';
import { renderMap } from '@cadastre/map';
import { changeJson } from '@cadastre/planner';
import { freedJson, knownHolds } from '@cadastre/review';
import {
  openForRollout,
  parseApprovedPlan,
  previewLive,
  stagesNamed,
  stageStatuses,
  summaryOf,
  type StageResult,
} from '@cadastre/rollout';
import { openSound } from '@cadastre/workspace';
import { EXIT, type Context, type Report } from '../context';
import { applyWith, type Extras } from './apply';
import { connected, exitOnFailure } from './connect';
import { driftWith } from './rollout';

async function connectBot(context: Context): Promise<bot.Bot> {
  return {
    host: context,
    github: await bot.GitHub.connect(context.env, context.wait),
    repository: Repository.open(context.root, context.env),
  };
}

export async function event(
  context: Context,
  options: { idleDays: number; rebuild?: boolean; map?: string },
): Promise<Report> {
  const {
    review,
    released = [],
    reviewed,
  } = await bot.handleEvent({ ...(await connectBot(context)), attachesMap: Boolean(options.map) }, options);
  if (review && options.map) writeFile(resolve(context.cwd, options.map), renderMap(context, review));
  if (review)
    return {
      json: {
        allocations: allocationsJson(review.allocations),
        changes: review.changes.map(changeJson),
        freed: freedJson(review),
      },
      findings: review.findings,
      lines: [bot.verdictOf(review)],
    };
  const lines = [
    ...(reviewed ?? []).map((number) => `Reviewed pull request #${number}.`),
    ...released.map(({ holder, reason }) => `Released the holds of ${holder} (${reason}).`),
  ];
  return { json: { released, reviewed }, lines: lines.length > 0 ? lines : ['There was nothing to release.'] };
}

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

export function plan(context: Context, { env }: { env: string }): Promise<Report> {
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
      if (!findings.some(isError)) return applyWith(context, { env, yes: true }, { approved: [], onResults });
      await fail(findings);
      return { json: { changes: [] }, findings, exit: exitOnFailure(findings) };
    });
  });
}

export function apply(context: Context, { env }: { env: string }): Promise<Report> {
  const approved: Extras['approved'] = parseApprovedPlan('CADASTRE_PLAN', bot.unpackPlan(context.env));
  return reporting(context, env, (onResults) => applyWith(context, { env, yes: true }, { approved, onResults }));
}

export async function drift(context: Context): Promise<Report> {
  const github = await bot.GitHub.connect(context.env, context.wait);
  return driftWith(context, {}, (result) => bot.reportDrift(github, context.env, result));
}

export async function promote(context: Context, { env }: { env: string }): Promise<Report> {
  const author = await bot.GitHub.connect(
    { ...context.env, GITHUB_TOKEN: context.env.CADASTRE_PULL_TOKEN || context.env.GITHUB_TOKEN },
    context.wait,
  );
  const opened = (await bot.proposePromotions(await connectBot(context), author, env)).map(
    ({ module, to, environment, pull }) => ({ module, to, environment, pull }),
  );
  const lines = opened.map(
    ({ module, to, environment, pull }) => `Opened pull request #${pull}: ${module} ${to} to ${environment}.`,
  );
  return { json: { opened }, lines: lines.length > 0 ? lines : ['There is nothing to promote.'] };
}

export function tag(context: Context): Report {
  const tags = bot.tagModules({ host: context, repository: Repository.open(context.root, context.env) });
  return {
    json: { tags },
    lines: tags.length > 0 ? tags.map((name) => `Tagged ${name}.`) : ['Every release is tagged.'],
  };
}

export function publish(context: Context): Report {
  const { registry } = openSound(context).head;
  const files = {
    'index.html': renderMap(context, { registry, holds: knownHolds(context, registry) }),
    ...toTree(exportDocument(registry), [...registry.accounts.keys()]),
    '.nojekyll': '',
  };
  const published = bot.publishSite(Repository.open(context.root, context.env), textFiles(files));
  return {
    json: { published },
    lines: [
      published ? `Published the map and the export to ${bot.SITE_BRANCH}.` : 'A later commit publishes instead.',
    ],
  };
}

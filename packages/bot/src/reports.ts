import { notReadLines } from '@cadastre/aws';
import { isError, type Finding } from '@cadastre/ground';
import { describeChange, mdDiff, mdText, planMarkdown, totals, type Change } from '@cadastre/planner';
import type { Drift, StageResult } from '@cadastre/rollout';
import { addToSummary } from './actions';
import { findingList } from './comment';
import type { GitHub } from './github/client';
import { keepComment, pointerTo, shorten } from './github/comments';

const DRIFT_MARKER = '<!-- cadastre:drift -->';

const paragraphs = (...parts: (string | false)[]): string => `${parts.filter(Boolean).join('\n\n')}\n`;

/** What an approver reads before approving a stage. */
export function planSummary(stage: string, changes: readonly Change[], findings: readonly Finding[]): string {
  return paragraphs(
    `## Live plan for ${mdText(stage)}: ${totals(changes)}`,
    findingList(findings),
    changes.length > 0 && mdDiff(changes),
  );
}

/** One comment per stage on the pull request that the commit came from. A run with nothing to do only replaces a failure. */
export async function reportStage(
  github: GitHub,
  env: NodeJS.ProcessEnv,
  commit: string,
  result: StageResult,
  summary: string,
): Promise<void> {
  const { api, repo } = github;
  const done = result.outcomes.flatMap(({ status, change }) => (status === 'done' ? [change] : []));
  const left = result.outcomes.flatMap(({ status, change, reason }) =>
    status === 'skipped' ? [`- Not done: ${mdText(`${change.action} ${describeChange(change)} (${reason})`)}`] : [],
  );
  const heading = `### ${result.status === 'applied' ? '✅' : '❌'} ${mdText(result.stage)}: ${summary}`;
  const text = paragraphs(
    heading,
    `[Rollout](${github.runUrl}) of ${commit}.`,
    findingList(result.findings),
    left.join('\n'),
    done.length > 0 && mdDiff(done),
  );
  addToSummary(env, text);
  const pulls = await api.paginate(api.rest.repos.listPullRequestsAssociatedWithCommit, {
    ...repo,
    commit_sha: commit,
    per_page: 100,
  });
  const uneventful = result.outcomes.length === 0 && result.status === 'applied';
  for (const { number } of pulls.filter(({ merged_at }) => merged_at)) {
    await keepComment(
      github,
      number,
      `<!-- cadastre:rollout ${result.stage.replaceAll('--', '- -')} -->`,
      shorten(text, pointerTo(github)),
      uneventful ? /^### ❌/m : undefined,
    );
  }
}

/** Keeps one issue open while AWS differs. What could not be read is not known to be clean, so that closes nothing. */
export async function reportDrift(
  github: GitHub,
  env: NodeJS.ProcessEnv,
  { changes, findings, found, notRead }: Drift,
): Promise<void> {
  const { api, repo } = github;
  const gaps = notReadLines(notRead).map(mdText);
  const text = paragraphs(
    'AWS differs from the registry. A rollout restores the planned changes; the findings need a person.',
    findingList(findings),
    planMarkdown(changes),
    ...gaps,
  );
  addToSummary(env, found ? text : paragraphs('No drift was found.', findingList(findings), ...gaps));
  const list = async () =>
    github.ownedBy(
      DRIFT_MARKER,
      (await api.paginate(api.rest.issues.listForRepo, { ...repo, state: 'open', per_page: 100 })).filter(
        (issue) => !issue.pull_request,
      ),
    );
  if (found) {
    const body = `${DRIFT_MARKER}\n${shorten(text, pointerTo(github))}`;
    const issue = await github.findOrCreate(
      async () => (await list())[0],
      async () => (await api.rest.issues.create({ ...repo, title: 'AWS has drifted from the registry', body })).data,
    );
    if (issue.body !== body) await api.rest.issues.update({ ...repo, issue_number: issue.number, body });
  } else if (!findings.some(isError)) {
    for (const { number } of await list())
      await api.rest.issues.update({ ...repo, issue_number: number, state: 'closed', state_reason: 'completed' });
  }
}

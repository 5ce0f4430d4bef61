import { isError, plainText, type Finding } from '@cadastre/ground';
import type { GitHub } from './client';

/** The name that branch protection requires. */
export const CHECK_NAME: string = 'cadastre';

const PER_REQUEST = 50;
const MOST_ANNOTATIONS = 1000;

export interface Check {
  name?: string;
  commit: string;
  conclusion: 'success' | 'failure' | 'action_required';
  title: string;
  summary: string;
  findings?: readonly Finding[];
  /** The registry's folder in the repository. */
  prefix?: string;
}

export async function postCheck(
  github: GitHub,
  { name = CHECK_NAME, commit, conclusion, title, summary, findings = [], prefix = '' }: Check,
): Promise<void> {
  const { api, repo } = github;
  const annotations = findings
    .slice(0, MOST_ANNOTATIONS)
    .map((finding) => ({
      path: prefix + finding.file,
      start_line: finding.line,
      end_line: finding.line,
      annotation_level: isError(finding) ? ('failure' as const) : ('warning' as const),
      title: plainText(finding.rule).slice(0, 255),
      message: plainText(finding.message).slice(0, 10_000),
    }));
  const output = (from: number) => ({ title, summary, annotations: annotations.slice(from, from + PER_REQUEST) });
  const { data } = await api.rest.checks.create({
    ...repo,
    name,
    head_sha: commit,
    status: 'completed',
    conclusion,
    details_url: github.runUrl,
    output: output(0),
  });
  for (let from = PER_REQUEST; from < annotations.length; from += PER_REQUEST)
    await api.rest.checks.update({ ...repo, check_run_id: Number(data.id), output: output(from) });
}

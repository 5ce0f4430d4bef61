import { expect } from 'vitest';
import { APPLY, cloud } from './cloud';
import { errorsOf, summaryOf } from './fixtures';

const REVIEW = ['review', '--base', 'main'];

/** A registry in git with its AWS, and the steps that a change takes. The working tree is always a branch off main. */
export async function pipeline(files, options) {
  const aws = await cloud(options);
  const repo = aws.registry(files);
  repo.commit('Start');
  repo.branch('work');

  /** Passes the review, pins and merges. Returns the review. */
  async function merge() {
    const review = await repo.ok(...REVIEW);
    if (review.allocations.length > 0) await repo.ok('allocate', '--base', 'main');
    repo.commit();
    repo.git('branch', '--force', 'main');
    return review;
  }

  /** Merges and applies, which has to do what the review showed and leave nothing behind. */
  async function ship() {
    const review = await merge();
    const applied = await repo.ok(...APPLY);
    const certain = ({ changes }) => changes.filter(({ kind, status }) => kind !== 'exclusion' && status !== 'waiting');
    const made = (result) => summaryOf({ changes: certain(result) }).sort();
    expect(made(applied)).toEqual(made(review));
    expect((await repo.ok('plan', '--live')).changes).toEqual([]);
    return { review, applied };
  }

  /** The errors of a review that has to refuse. */
  async function refused() {
    const review = await repo.json(...REVIEW);
    expect(review.code).toBe(1);
    return errorsOf(review.findings);
  }

  const undo = () => repo.git('reset', '--hard', '--quiet');
  return { aws, repo, merge, ship, refused, undo, apply: () => repo.json(...APPLY) };
}

/** The same, once its first files are applied. */
export async function running(files, options) {
  const steps = await pipeline(files, options);
  await steps.repo.ok(...APPLY);
  steps.aws.calls.length = 0;
  return steps;
}

/** Matches a finding of a rule whose message has some text. */
export const saying = (rule, text) => ({ rule, message: expect.stringContaining(text) });

export const marksOn = (rows) =>
  rows.flatMap(({ tags }) => Object.keys(tags).filter((key) => key.startsWith('cadastre:')));

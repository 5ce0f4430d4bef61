// What a command is busy with, for whoever watches. No result depends on it, so it is published rather than passed in.
import { channel, type Channel } from 'node:diagnostics_channel';

export interface Step {
  /** Such as "reading AWS". */
  label: string;
  total?: number;
  /** It runs a program that may ask a question on the terminal. */
  mayAsk?: boolean;
}

/** The same object is published again as its step advances, and when it has ended. */
export interface Progress extends Step {
  done: number;
  hasEnded: boolean;
}

export const PROGRESS: Channel = channel('cadastre:progress');

/** Does some work, which may return a promise, as a step. It calls `advance` for each of the `total` parts. */
export function inStep<T>(step: Step, work: (advance: () => void) => T): T {
  const progress: Progress = { ...step, done: 0, hasEnded: false };
  const update = (change: Partial<Progress>): void => PROGRESS.publish(Object.assign(progress, change));
  const end = (): void => update({ hasEnded: true });
  update({});
  let result: T | undefined;
  try {
    result = work(() => update({ done: progress.done + 1 }));
    return result;
  } finally {
    if (result instanceof Promise) result.then(end, end);
    else end();
  }
}

import { join } from 'node:path';
import { plainText } from '@cadastre/ground';
import { PROGRESS, type Progress } from '@cadastre/ground/progress';
import type { Terminal } from '../context';
import { Board, type Display, type Shown } from './board';

/** Nothing where nobody watches. CADASTRE_PROGRESS is the seconds between lines, and 0 for none. */
export function displayFor(
  env: NodeJS.ProcessEnv,
  { isTTY, columns }: { isTTY?: boolean; columns?: number },
): Display | undefined {
  const asked = Number.parseFloat(env.CADASTRE_PROGRESS ?? '');
  const lines = (firstMs: number, everyMs: number): Display => ({ redraws: false, firstMs, everyMs, columns: 0 });
  if (asked >= 0) return asked > 0 ? lines(asked * 1000, asked * 1000) : undefined;
  // Some CI systems give a job a terminal, and keep every redrawn line in its log.
  if (env.CI && !/^(false|0)$/i.test(env.CI)) return lines(10_000, 30_000);
  return isTTY ? { redraws: true, firstMs: 1900, everyMs: 250, columns: columns || 80 } : undefined;
}

/** Of the steps that are going on: how far the last with a count has got, and the one that began last. */
export function shownOf(open: readonly Progress[]): Shown {
  const [counted, latest] = [open.findLast(({ total }) => total), open.at(-1)];
  const count = counted ? [`${counted.label}, ${counted.done} of ${counted.total}`] : [];
  const detail = latest && latest !== counted ? [latest.label] : [];
  return { text: plainText([...count, ...detail].join('; ') || 'working'), mayAsk: latest?.mayAsk === true };
}

function followSteps(board: Board): void {
  const open = new Set<Progress>();
  board.shown = shownOf([]);
  PROGRESS.subscribe((message) => {
    const progress = message as Progress;
    if (progress.hasEnded) open.delete(progress);
    else open.add(progress);
    board.alone(() => (board.shown = shownOf([...open])));
  });
}

/** Shows progress on standard error, and returns what to print and ask through so that the two never mix. */
export function withProgress(
  { out, err, ask }: Pick<Terminal, 'out' | 'err' | 'ask'>,
  display: Display,
  bundles: string,
): Pick<Terminal, 'out' | 'err' | 'ask'> {
  const board = new Board();
  followSteps(board);
  const { Worker } = process.getBuiltinModule('node:worker_threads');
  const workerData = { memory: board.memory, display };
  // The command does its work all the same where no thread can be had.
  new Worker(join(bundles, 'progress.cjs'), { workerData }).on('error', () => undefined).unref();

  const wipe = (): void => {
    const text = board.redraw('');
    if (text) err(text);
  };
  const silence = (): void => board.alone(() => ((board.isSilent = true), wipe()));
  process.once('exit', silence);
  return {
    // A command prints its result last, and `sandbox` then only serves.
    out: (text) => (silence(), out(text)),
    err: (text) => board.alone(() => (wipe(), err(text))),
    async ask(question, signal) {
      silence();
      return ask(question, signal).finally(() => (board.isSilent = false));
    },
  };
}

// The memory that the command shares with the thread which shows its progress.
import type { Progress } from '@cadastre/ground/progress';

export interface Display {
  /** A terminal gets one line that is redrawn, and a log a new line each time. */
  redraws: boolean;
  firstMs: number;
  everyMs: number;
  columns: number;
}

export type Shown = Omit<Progress, 'hasEnded'>;

const [LOCK, DRAWN, IS_SILENT, DONE, TOTAL, MAY_ASK, LABEL_LENGTH, CELLS] = [0, 1, 2, 3, 4, 5, 6, 7];
const LONGEST_LABEL = 100;

export class Board {
  private readonly cells: Int32Array;

  constructor(readonly memory: SharedArrayBuffer = new SharedArrayBuffer((CELLS + LONGEST_LABEL) * 4)) {
    this.cells = new Int32Array(memory);
  }

  /** Keeps the other thread off the board and the terminal meanwhile. */
  alone(work: () => void): void {
    while (Atomics.compareExchange(this.cells, LOCK, 0, 1) !== 0) Atomics.wait(this.cells, LOCK, 1);
    try {
      work();
    } finally {
      Atomics.store(this.cells, LOCK, 0);
      Atomics.notify(this.cells, LOCK);
    }
  }

  get isSilent(): boolean {
    return this.cells[IS_SILENT] === 1;
  }

  set isSilent(value: boolean) {
    this.cells[IS_SILENT] = Number(value);
  }

  get step(): Shown {
    const { cells } = this;
    const label = String.fromCharCode(...cells.subarray(CELLS, CELLS + (cells[LABEL_LENGTH] ?? 0)));
    return { label, done: cells[DONE] ?? 0, total: cells[TOTAL], mayAsk: cells[MAY_ASK] === 1 };
  }

  set step({ label, done, total = 0, mayAsk = false }: Shown) {
    const { cells } = this;
    const length = Math.min(label.length, LONGEST_LABEL);
    for (let i = 0; i < length; i++) cells[CELLS + i] = label.charCodeAt(i);
    cells.set([done, total, Number(mayAsk), length], DONE);
  }

  /** What to write to replace the line on the terminal. An empty one wipes it. */
  redraw(line: string): string {
    const drawn = this.cells[DRAWN] ?? 0;
    this.cells[DRAWN] = line.length;
    if (line) return `\r${line.padEnd(drawn)}`;
    return drawn > 0 ? `\r${' '.repeat(drawn)}\r` : '';
  }
}

// The memory that the command shares with the thread which shows its progress.

export interface Display {
  /** A terminal gets one line that is redrawn, and a log a new line each time. */
  redraws: boolean;
  firstMs: number;
  everyMs: number;
  columns: number;
}

export interface Shown {
  text: string;
  /** A program may be asking a question on the terminal. */
  mayAsk: boolean;
}

const [LOCK, DRAWN, IS_SILENT, MAY_ASK, TEXT_LENGTH, CELLS] = [0, 1, 2, 3, 4, 5];
const LONGEST_TEXT = 200;

export class Board {
  private readonly cells: Int32Array;

  constructor(readonly memory: SharedArrayBuffer = new SharedArrayBuffer((CELLS + LONGEST_TEXT) * 4)) {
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

  get shown(): Shown {
    const { cells } = this;
    const text = String.fromCharCode(...cells.subarray(CELLS, CELLS + (cells[TEXT_LENGTH] ?? 0)));
    return { text, mayAsk: cells[MAY_ASK] === 1 };
  }

  set shown({ text, mayAsk }: Shown) {
    const { cells } = this;
    const length = Math.min(text.length, LONGEST_TEXT);
    for (let i = 0; i < length; i++) cells[CELLS + i] = text.charCodeAt(i);
    cells[MAY_ASK] = Number(mayAsk);
    cells[TEXT_LENGTH] = length;
  }

  /** What to write to replace the line on the terminal. An empty one wipes it. */
  redraw(line: string): string {
    const drawn = this.cells[DRAWN] ?? 0;
    this.cells[DRAWN] = line.length;
    if (line) return `\r${line.padEnd(drawn)}`;
    return drawn > 0 ? `\r${' '.repeat(drawn)}\r` : '';
  }
}

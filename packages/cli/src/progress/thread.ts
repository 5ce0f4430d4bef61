// Shows progress from a thread of its own, since parsing, the rules and git each keep the main one busy for seconds.
import { writeSync } from 'node:fs';
import { workerData } from 'node:worker_threads';
import { Board, type Display, type Shown } from './board';

const { memory, display } = workerData as { memory: SharedArrayBuffer; display: Display };
const board = new Board(memory);
let hasLeftRoom = false;

function lineOf({ label, done, total }: Shown): string {
  const seconds = Math.floor(process.uptime());
  const time = seconds < 60 ? `${seconds} s` : `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
  return `cadastre: ${label}${total ? `, ${done} of ${total}` : ''} (${time})`;
}

function nextText(): string {
  const { step } = board;
  const line = lineOf(step);
  if (!display.redraws) return `${line}\n`;
  const isSaid = hasLeftRoom;
  hasLeftRoom = step.mayAsk === true;
  if (!step.mayAsk) return board.redraw(line.slice(0, display.columns - 1));
  // Redrawing would wipe out a question, such as ssh's for a passphrase.
  return isSaid ? '' : `${board.redraw('')}${line}\n`;
}

function show(): void {
  try {
    board.alone(() => board.isSilent || writeSync(2, nextText()));
  } catch {
    // A pipe that is full or closed only misses a line.
  }
  setTimeout(show, display.everyMs);
}

setTimeout(show, display.firstMs - process.uptime() * 1000);

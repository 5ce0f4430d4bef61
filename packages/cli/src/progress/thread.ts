// Shows progress from a thread of its own, since parsing, the rules and git each keep the main one busy for seconds.
import { writeSync } from 'node:fs';
import { workerData } from 'node:worker_threads';
import { Board, type Display } from './board';

const { memory, display } = workerData as { memory: SharedArrayBuffer; display: Display };
const board = new Board(memory);
let hasLeftRoom = false;

function lineOf(text: string): string {
  const seconds = Math.floor(process.uptime());
  const time = seconds < 60 ? `${seconds} s` : `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
  return `cadastre (${time}): ${text}`;
}

function nextText(): string {
  const { text, mayAsk } = board.shown;
  const line = lineOf(text);
  if (!display.redraws) return `${line}\n`;
  const isSaid = hasLeftRoom;
  hasLeftRoom = mayAsk;
  if (!mayAsk) return board.redraw(line.slice(0, display.columns - 1));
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

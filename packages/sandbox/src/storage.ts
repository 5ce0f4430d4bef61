import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { emptyWorld, type World } from './kinds/index';

export interface Storage {
  world: World;
  save(): void;
  release(): void;
}

const PATIENCE_MS = 60_000;

function isHeld(lock: string): boolean {
  try {
    // An empty file is one that its owner is still writing.
    return process.kill(Number(readFileSync(lock, 'utf8')) || process.pid, 0);
  } catch {
    return false;
  }
}

/** Two processes with one state file would overwrite each other, so the second waits. */
async function lockFile(lock: string): Promise<void> {
  for (let waited = 0; waited < PATIENCE_MS; waited += 50) {
    try {
      return writeFileSync(lock, String(process.pid), { flag: 'wx' });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
      if (isHeld(lock)) await sleep(50);
      else rmSync(lock, { force: true });
    }
  }
  throw new Error(`another process is using the sandbox; stop it, or remove ${lock}`);
}

export async function openStorage(file: string | undefined): Promise<Storage> {
  if (!file) return { world: emptyWorld(), save: () => undefined, release: () => undefined };
  mkdirSync(dirname(file), { recursive: true });
  await lockFile(`${file}.lock`);
  const release = (): void => rmSync(`${file}.lock`, { force: true });
  try {
    const world = { ...emptyWorld(), ...(existsSync(file) && (JSON.parse(readFileSync(file, 'utf8')) as World)) };
    const save = (): void => {
      writeFileSync(`${file}.tmp`, JSON.stringify(world));
      renameSync(`${file}.tmp`, file);
    };
    return { world, save, release };
  } catch (error) {
    release();
    throw new Error(`${file} is damaged; delete it to start with an empty sandbox`, { cause: error });
  }
}

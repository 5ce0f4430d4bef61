import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { normalText, sameData, ServiceError, utf8 } from '@cadastre/ground';
import { writeFile } from '@cadastre/ground/disk';
import { REMOTE, type Repository } from './repository';
import { DamagedState, emptyState, formatState, parseState, type State } from './state';

export const STATE_BRANCH: string = 'cadastre/state';
const STATE_REF = `refs/heads/${STATE_BRANCH}`;
const STATE_FILE = 'state.json';
const ATTEMPTS = 80;
const NO_BRANCH = 'none';

export interface StateStore {
  read(): State;
  /** Changes with every update, even one that is undone. Nothing where the store cannot tell. */
  version(): string | undefined;
  /** `change` runs again on the new state after each lost race, so it must do all of its reading inside. */
  update(message: string, change: (state: State, version?: string) => State | Promise<State>): Promise<State>;
}

async function retryLostRace<T>(what: string, attempt: () => Promise<T | undefined>): Promise<T> {
  for (let lost = 0; lost < ATTEMPTS; lost++) {
    const result = await attempt();
    if (result) return result;
    await sleep(Math.random() * Math.min(3000, 100 * 2 ** lost));
  }
  throw new ServiceError(`${what} changed under ${ATTEMPTS} attempts in a row; try again`);
}

function stateAt(repository: Repository, commit: string | undefined): State {
  if (!commit) return emptyState();
  const { stdout } = repository.attempt(['cat-file', 'blob', `${commit}:${STATE_FILE}`]);
  return parseState(
    normalText(stdout),
    `${STATE_FILE} on ${STATE_BRANCH}`,
    'rebuild it with "cadastre bot --rebuild", or delete the branch',
  );
}

/** The state as last fetched, without touching the network. */
export function lastKnownState(repository: Repository): State {
  return stateAt(
    repository,
    repository.tryResolve(`refs/remotes/${REMOTE}/${STATE_BRANCH}`) ?? repository.tryResolve(STATE_REF),
  );
}

/** The state branch: on `origin`, or local where there is no remote. */
export function branchStore(repository: Repository, { discardDamaged = false } = {}): StateStore {
  const where = repository.hasRemote() ? 'remote' : 'local';
  const tip = (): string | undefined =>
    where === 'remote' ? repository.fetch(STATE_REF) : repository.tryResolve(STATE_REF);
  const readAt = (commit: string | undefined): State | undefined => {
    try {
      return stateAt(repository, commit);
    } catch (error) {
      if (discardDamaged && error instanceof DamagedState) return undefined;
      throw error;
    }
  };
  return {
    read: () => readAt(tip()) ?? emptyState(),
    version: () => tip() ?? NO_BRANCH,
    update: (message, change) =>
      retryLostRace(STATE_BRANCH, async () => {
        const parent = tip();
        const before = readAt(parent);
        const after = await change(before ?? emptyState(), parent ?? NO_BRANCH);
        if (sameData(before, after)) return after;
        // Pushing the commit that is already the tip succeeds despite a stale lease, so no two attempts make the same one.
        const commit = repository.commit(
          parent,
          new Map([[STATE_FILE, utf8(formatState(after))]]),
          `${message}\n\nAttempt: ${randomUUID()}\n`,
        );
        return repository.compareAndSwap(where, STATE_REF, parent, commit) ? after : undefined;
      }),
  };
}

/** The folder for what stays on this machine. It ignores itself, so that it never shows as an uncommitted change. */
export function localFolder(root: string): string {
  const folder = join(root, '.cadastre');
  if (!existsSync(join(folder, '.gitignore'))) writeFile(join(folder, '.gitignore'), '*\n');
  return folder;
}

function tryLock(lock: string): boolean {
  try {
    mkdirSync(lock);
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST')
      throw new ServiceError(`could not write in ${dirname(lock)}`);
    // It is held for milliseconds, so an old one is a dead process's.
    if (Date.now() - (statSync(lock, { throwIfNoEntry: false })?.mtimeMs ?? Date.now()) > 5000) rmdirSync(lock);
    return false;
  }
}

/** For the sandbox, and for a registry outside git. */
export function fileStore(root: string, name: string): StateStore {
  const file = join(root, '.cadastre', name);
  const read = (): State =>
    existsSync(file) ? parseState(normalText(readFileSync(file)), file, 'delete it') : emptyState();
  return {
    read,
    version: () => undefined,
    update: (_, change) =>
      retryLostRace(file, async () => {
        localFolder(root);
        if (!tryLock(`${file}.lock`)) return undefined;
        try {
          const after = await change(read());
          writeFile(file, formatState(after));
          return after;
        } finally {
          rmdirSync(`${file}.lock`);
        }
      }),
  };
}

/** Where applies are recorded. */
export function applyRecords(root: string, repository: Repository | undefined, sandbox = false): StateStore {
  if (sandbox) return fileStore(root, 'sandbox-state.json');
  return repository ? branchStore(repository) : fileStore(root, 'state.json');
}

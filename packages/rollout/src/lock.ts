import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Lease, State, StateStore } from '@cadastre/git';
import { errorAt, Refusal, ServiceError, type Subject } from '@cadastre/ground';
import { inStep } from '@cadastre/ground/progress';

const LEASE_MS = 10 * 60_000;
const RENEW_MS = 2 * 60_000;

export interface LockRequest {
  store: StateStore;
  now(): Date;
  subject: Subject;
  /** What is locked: a stage, or the pools of one. */
  name: string;
  stage: string;
  /** Shards of one revision share the lock, each with a part of its own. */
  group?: string;
  part?: string;
  /** Runs in the same compare-and-swap. It throws to refuse, and returns the state to start from. */
  admit?(state: State): State;
}

export interface Lock {
  /** An earlier run may have left writes that reads do not show yet. */
  unsettled: boolean;
  /** The version of the state just before the lock was taken. */
  follows: string | undefined;
  /** Aborted if the lock is lost. */
  lost: AbortSignal;
  release(finish?: (state: State) => State): Promise<void>;
}

export class Locked extends Refusal {}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** On its own machine a dead run is seen at once; elsewhere its lease has to run out. CI machines often share a name, so they never count as the same. */
export function isAlive(lease: Lease, now: Date): boolean {
  return (
    Date.parse(lease.expires) > now.getTime() && (lease.host !== hostname() || lease.pid === 0 || isRunning(lease.pid))
  );
}

export function markUnsettled(state: State, stage: string, unsettled: boolean): State {
  return { ...state, unsettled: [...state.unsettled.filter((name) => name !== stage), ...(unsettled ? [stage] : [])] };
}

/** How long to wait for a lock that another run has. */
export interface Patience {
  limitMs: number;
  pauseMs: number;
  signal: AbortSignal;
  note?(message: string): void;
}

/** Tries until the lock is free. `admit` runs anew each time, since the other run changes what may be applied. */
export async function waitForLock(
  request: LockRequest,
  env: NodeJS.ProcessEnv,
  { limitMs, pauseMs, signal, note }: Patience,
): Promise<Lock> {
  const deadline = Date.now() + limitMs;
  for (let attempt = 0; ; attempt++) {
    try {
      return await takeLock(request, env);
    } catch (error) {
      if (!(error instanceof Locked) || signal.aborted || Date.now() >= deadline) throw error;
      if (attempt === 0) note?.(`Another apply of ${request.name} is running; waiting for it.`);
      await inStep({ label: `waiting for the lock of ${request.name}` }, () =>
        sleep(pauseMs, undefined, { signal }).catch(() => undefined),
      );
    }
  }
}

export async function takeLock(
  { store, now, subject, name, stage, group, part, admit }: LockRequest,
  env: NodeJS.ProcessEnv,
): Promise<Lock> {
  const id = randomUUID();
  const expires = (): string => new Date(now().getTime() + LEASE_MS).toISOString();
  let follows: string | undefined;
  const taken = await store.update(`Lock ${name}`, (found, version) => {
    follows = version;
    const state = admit?.(found) ?? found;
    const dead = state.locks.filter((lease) => lease.name === name && !isAlive(lease, now()));
    const locks = state.locks.filter((lease) => !dead.includes(lease));
    const rival = locks.find(
      (lease) => lease.name === name && (!group || lease.group !== group || lease.part === part),
    );
    if (rival)
      throw new Locked([
        errorAt(
          'locked',
          subject,
          `another apply of ${name} is running on ${rival.host}; try again once it has finished, or pass --wait SECONDS. A dead run's lock expires at ${rival.expires}`,
        ),
      ]);
    const lease = {
      name,
      id,
      group,
      part,
      host: hostname(),
      pid: env.GITHUB_ACTIONS ? 0 : process.pid,
      expires: expires(),
    };
    return { ...(dead.length > 0 ? markUnsettled(state, stage, true) : state), locks: [...locks, lease] };
  });

  const lost = new AbortController();
  let validUntil = now().getTime() + LEASE_MS;
  const renew = async (): Promise<void> => {
    const state = await store
      .update(`Renew the lock of ${name}`, (old) => ({
        ...old,
        locks: old.locks.map((lease) => (lease.id === id ? { ...lease, expires: expires() } : lease)),
      }))
      .catch(() => undefined);
    if (state?.locks.some((lease) => lease.id === id)) validUntil = now().getTime() + LEASE_MS;
    // Stopping before the lease runs out keeps this run from overlapping with the one that takes over.
    else if (state || now().getTime() + 2 * RENEW_MS > validUntil) lost.abort();
  };
  const timer = setInterval(() => void renew(), RENEW_MS).unref();
  return {
    unsettled: taken.unsettled.includes(stage),
    follows,
    lost: lost.signal,
    async release(finish = (state) => state) {
      clearInterval(timer);
      await store.update(`Unlock ${name}`, (state) => {
        if (!state.locks.some((lease) => lease.id === id))
          throw new ServiceError(
            `the lock of ${name} was lost during the run, so its result is not recorded; run apply again`,
          );
        return finish({ ...state, locks: state.locks.filter((lease) => lease.id !== id) });
      });
    },
  };
}

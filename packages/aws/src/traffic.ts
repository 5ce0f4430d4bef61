import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import pLimit, { type LimitFunction } from 'p-limit';
import type { Target, Timing } from './client';
import { Interrupted } from './errors';
import { isRead, Pacer } from './pacing';

/** One call, as the SDK is about to send it. */
export interface Outgoing {
  target: Target;
  service: string;
  action: string;
  input: unknown;
}

/** Whoever is carrying out a plan. */
export interface Watcher {
  /** Once aborted, no write that waits for its turn is sent. */
  signal: AbortSignal;
  /** Hears how many wait for a state or a token. */
  onWaiting?(count: number): void;
}

async function sleepUnless(signal: AbortSignal | undefined, ms: number): Promise<void> {
  // Hundreds may wait on one signal, which Node would report as a leak.
  if (signal) setMaxListeners(Infinity, signal);
  await sleep(ms, undefined, { signal }).catch(() => undefined);
}

/** What every call of a run passes through, whatever its role: the limit on calls in flight, and EC2's on their rate. */
export class Traffic {
  /** The accounts in which a read that has been made before gets the same answer, without a call. */
  isUnchanged?: (account: string) => boolean;
  private watcher?: Watcher;
  private answers?: Map<string, unknown>;
  private readonly limit: LimitFunction;
  private readonly pacer = new Pacer();
  private waiting = 0;

  constructor(
    concurrency: number,
    private readonly timing: Timing,
  ) {
    this.limit = pLimit(concurrency);
  }

  async watchedBy<T>(watcher: Watcher, work: () => Promise<T>): Promise<T> {
    this.watcher = watcher;
    try {
      return await work();
    } finally {
      this.watcher = undefined;
    }
  }

  /** Keeps the answers to reads from now on, for `isUnchanged`, and forgets earlier ones. */
  remember(): void {
    this.answers = new Map();
  }

  async pass<T>(call: Outgoing, send: () => Promise<T>): Promise<T> {
    const { answers } = this;
    if (!answers || !isRead(call.action) || call.service === 'STSClient') return this.inTurn(call, send);
    const { account, region } = call.target;
    const key = JSON.stringify([account, region, call.service, call.action, call.input]);
    if (answers.has(key) && this.isUnchanged?.(account)) return answers.get(key) as T;
    answers.delete(key);
    const answer = await this.inTurn(call, send);
    answers.set(key, answer);
    return answer;
  }

  /** Ends early on the signal. */
  async wait(ms: number, signal: AbortSignal | undefined): Promise<void> {
    this.countWaiting(1);
    await sleepUnless(signal, ms);
    this.countWaiting(-1);
  }

  /** After a refusal. It does not count as waiting, or each refusal would start another change. */
  backOff(ms: number): Promise<void> {
    return sleepUnless(this.watcher?.signal, ms);
  }

  private countWaiting(change: number): void {
    this.waiting += change;
    this.watcher?.onWaiting?.(this.waiting);
  }

  private async inTurn<T>({ target, service, action }: Outgoing, send: () => Promise<T>): Promise<T> {
    const { secondMs } = this.timing;
    const signal = this.watcher?.signal;
    const isWrite = !isRead(action) && service !== 'STSClient';
    const sendUnlessStopped = (): Promise<T> =>
      isWrite && signal?.aborted ? Promise.reject(new Interrupted()) : send();
    if (!secondMs || service !== 'EC2Client') return this.limit(sendUnlessStopped);
    const place = `${target.account} ${target.region}`;
    const now = (): number => performance.now() / secondMs;
    const delay = this.pacer.book(place, action, now());
    if (delay > 0) {
      await this.wait(delay * secondMs, signal);
      if (signal?.aborted) throw new Interrupted();
    }
    try {
      return await this.limit(sendUnlessStopped);
    } catch (error) {
      if ((error as Error).name === 'RequestLimitExceeded') this.pacer.throttled(place, action, now());
      throw error;
    }
  }
}

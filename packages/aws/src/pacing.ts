// EC2 gives each action a token bucket in each account and region. These are the documented sizes and rates.

type Bucket = readonly [capacity: number, perSecond: number];

const READS: Bucket = [100, 20];
const WRITES: Bucket = [50, 5];
const OWN_BUCKETS: readonly (readonly [RegExp, Bucket])[] = [
  [/^(Create|Delete)Tags$/, [100, 10]],
  [/^(Create|Delete)NatGateway$/, [10, 1]],
  [/^(Create|Modify|Delete)VpcEndpoints?$/, [4, 0.3]],
];

export function isRead(action: string): boolean {
  return /^(Describe|Get|List|Search)/.test(action);
}

function bucketOf(action: string): Bucket {
  return OWN_BUCKETS.find(([actions]) => actions.test(action))?.[1] ?? (isRead(action) ? READS : WRITES);
}

/**
 * Spaces out the calls to a bucket that has run dry, so that hundreds of them queue instead of competing. Until AWS
 * throttles one, none is held back: the account's limits may have been raised. Times are in seconds.
 */
export class Pacer {
  /** By place and action, when the next token is due. */
  private readonly due = new Map<string, number>();

  throttled(place: string, action: string, now: number): void {
    const [, perSecond] = bucketOf(action);
    const key = `${place} ${action}`;
    this.due.set(key, Math.max(this.due.get(key) ?? now, now + 1 / perSecond));
  }

  /** Books a token, and returns how long to wait for it. */
  book(place: string, action: string, now: number): number {
    const key = `${place} ${action}`;
    const due = this.due.get(key);
    if (due === undefined) return 0;
    const [capacity, perSecond] = bucketOf(action);
    const oldestKept = now - (capacity - 1) / perSecond;
    const token = Math.max(due, oldestKept);
    this.due.set(key, token + 1 / perSecond);
    return Math.max(0, token - now);
  }
}

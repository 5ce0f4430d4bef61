// How many changes may be in progress at once.
import { memoize } from '@cadastre/ground';
import type { Change } from '@cadastre/planner';
import pLimit, { type LimitFunction } from 'p-limit';
import { driverOf, homeOf } from '../kinds/index';
import { placeOf } from '../targets';

/** More would spend the calls in flight on polling. */
const MOST_WAITING = 1000;
/** Every attached VPC waits in the hub's account, twice. */
const HUB_SHARE = 8;

export class Slots {
  private readonly anywhere: LimitFunction;
  /** IPAM refuses a second change while one is under way, and Organizations a sixth new account. */
  private readonly central = { ipam: pLimit(1), organization: pLimit(3) };
  private readonly ofPlace: Record<'team' | 'hub', (place: string) => LimitFunction>;
  private readonly ofKind = new Map<string, LimitFunction>();

  constructor(private readonly concurrency: number) {
    this.anywhere = pLimit(concurrency);
    // RAM, Lattice and a busy gateway publish no rates, so waiting never lets more loose on one account and region.
    this.ofPlace = { team: memoize(() => pLimit(concurrency)), hub: memoize(() => pLimit(concurrency * HUB_SHARE)) };
  }

  /** A change that only waits for AWS makes no call, so it must not keep those of other accounts from starting. */
  readonly onWaiting = (count: number): void => {
    this.anywhere.concurrency = this.concurrency + Math.min(count, MOST_WAITING);
  };

  run<T>(change: Change, work: () => Promise<T>): Promise<T> {
    const home = homeOf(change);
    if (home === 'ipam' || home === 'organization') return this.central[home](work);
    const inPlace = (): Promise<T> => this.ofPlace[home](placeOf(change.desired))(() => this.anywhere(work));
    const { mostPending } = driverOf(change);
    if (!mostPending) return inPlace();
    const key = `${change.kind} ${change.desired.account}`;
    const limit = this.ofKind.get(key) ?? pLimit(mostPending);
    this.ofKind.set(key, limit);
    return limit(inPlace);
  }
}

// The tag that says which kinds of wiring a VPC has. It is bookkeeping, like the other marks, so no plan lists it.
import { allOf, groupBy, memoize, sameData } from '@cadastre/ground';
import {
  isDeletion,
  isHandBack,
  leavesTraces,
  placeOfVpc,
  vpcsOf,
  wiringAmong,
  type Change,
  type Kind,
  type Resource,
} from '@cadastre/planner';
import { WIRED_TAG, wordsOf } from '../tags';
import { Job, type JobOptions } from './job';

export function markedWiring(vpc: Resource | undefined): Kind[] {
  return wiringAmong(wordsOf(vpc?.records?.[WIRED_TAG]));
}

const addsWiring = (change: Change): boolean => leavesTraces(change) && !isDeletion(change) && !isHandBack(change);

/** Returns what to await before a change. One call marks a VPC for all that the run is to build in it. */
export function markingFirst(job: Job, changes: readonly Change[]): (change: Change) => Promise<void> {
  const all = changes.filter(addsWiring).flatMap(({ kind, desired }) => vpcsOf(desired).map((vpc) => ({ vpc, kind })));
  const byVpc = groupBy(all, ({ vpc }) => vpc);
  const mark = memoize(async (vpc: string) => {
    const parts = byVpc.get(vpc) ?? [];
    const isOurs = job.live(vpc)?.foreign === undefined;
    const marked = isOurs ? markedWiring(job.live(vpc)) : [];
    const kinds = wiringAmong([...marked, ...parts.map(({ kind }) => kind)]);
    if (!sameData(kinds, marked)) await job.tag(placeOfVpc(vpc), job.idOf(vpc), { [WIRED_TAG]: kinds.join(' ') });
  });
  return async (change) => void (addsWiring(change) && (await allOf(vpcsOf(change.desired).map(mark))));
}

/** Makes the marks of some live VPCs name just these kinds. */
export async function correctMarks(marks: ReadonlyMap<Resource, readonly Kind[]>, options: JobOptions): Promise<void> {
  const job = new Job(options);
  const correct = ([vpc, kinds]: readonly [Resource, readonly Kind[]]): Promise<void> =>
    kinds.length > 0
      ? job.tag(vpc, vpc.awsId ?? '', { [WIRED_TAG]: kinds.join(' ') })
      : job.untag(vpc, vpc.awsId ?? '', [WIRED_TAG]);
  await options.aws.traffic.watchedBy({ signal: options.signal }, () => allOf([...marks].map(correct)));
}

// How the drivers of VPC Lattice write.
import { randomUUID } from 'node:crypto';
import { ServiceError } from '@cadastre/ground';
import { latticePlace, type Resource } from '@cadastre/planner';
import type { Tags } from '@cadastre/registry';
import type { Job, Tagger } from '../../apply/job';
import type { CallOf, InputOf, Lattice, OutputOf } from '../../calls';
import type { Target } from '../../client';
import type { Actions, Implied } from '../../driver';
import { DENIED, failedWith, NOT_FOUND, Waiting } from '../../errors';
import { keyOfWhole, listWholes, stateIn, type Whole } from '../../read/lattice';

/** Also the answer while what a call names is still being created or let go of. */
export const CONFLICT: RegExp = /ConflictException:/;

const LAGGING = new RegExp(`${NOT_FOUND.source}|${CONFLICT.source}`);

/** What is shared shows in lists before it may be used. */
export const JOINING: RegExp = new RegExp(`${LAGGING.source}|${DENIED.source}`);

const TAGGING: Actions = {
  read: ['vpc-lattice:ListTagsForResource'],
  write: ['vpc-lattice:TagResource'],
  destroy: ['vpc-lattice:UntagResource'],
};

const LINKED_ROLE: Implied = {
  sid: 'ImpliedByLattice',
  actions: ['iam:CreateServiceLinkedRole'],
  limits: { Condition: { StringEquals: { 'iam:AWSServiceName': 'vpc-lattice.amazonaws.com' } } },
};

/** With those that every kind of VPC Lattice needs. */
export function latticeActions({ read, write, destroy }: Actions, ...implied: Implied[]): Actions {
  return {
    read: [...TAGGING.read, ...read],
    write: [...TAGGING.write, ...write],
    destroy: [...TAGGING.destroy, ...destroy],
    implied: () => [LINKED_ROLE, ...implied],
  };
}

export function send<Call extends CallOf<Lattice>>(
  job: Job,
  where: Target,
  call: Call,
  input: InputOf<Lattice, Call>,
  lagging = LAGGING,
): Promise<OutputOf<Lattice, Call>> {
  return job.write(() => job.aws.lattice(where, call, input), lagging, 1);
}

/** The SDK would make up another token for each attempt. */
export function atBirth(job: Job, desired: Resource): { clientToken: string; tags: Tags } {
  return { clientToken: randomUUID(), tags: job.tagsFor(desired) };
}

export function taggerOf(job: Job, where: Target, resourceArn: string): Tagger {
  return {
    tag: (tags) => send(job, where, 'TagResource', { resourceArn, tags }),
    untag: (tagKeys) => send(job, where, 'UntagResource', { resourceArn, tagKeys }),
  };
}

interface Progress {
  status?: string;
  failureCode?: string;
  failureMessage?: string;
}

/** An association that has failed carries nothing, and is made anew. */
export function hasFailed({ status }: Progress): boolean {
  return status === 'CREATE_FAILED' || status === 'DELETE_FAILED';
}

/** Its state, while that is worth waiting for. */
export function progressIn(row: Progress): string | undefined {
  return row.status?.endsWith('IN_PROGRESS') ? stateIn(row) : undefined;
}

/** AWS accepts what it cannot build, and says so only later. */
export async function untilActive(job: Job, { id }: Resource, look: () => Promise<Progress>): Promise<void> {
  const { status, failureCode, failureMessage } = await job.until(`${id} to be active`, async () => {
    const progress = await look();
    return !progress.status?.endsWith('IN_PROGRESS') && progress;
  });
  if (status?.endsWith('FAILED'))
    throw new ServiceError(`AWS answered ${status}: ${failureMessage ?? failureCode ?? 'it gives no reason'}`);
}

/** Deletes, and waits until it has gone. A run that died may have begun that. */
export async function removeAndWait(
  job: Job,
  what: string,
  remove: () => Promise<unknown>,
  look: () => Promise<Progress>,
): Promise<void> {
  const progress = (): Promise<Progress | 'gone'> =>
    look().catch((error: unknown) => (failedWith(error, NOT_FOUND) ? 'gone' : Promise.reject(error)));
  const isGoing = (now: Progress | 'gone'): boolean => now === 'gone' || now.status === 'DELETE_IN_PROGRESS';
  const attempt = (): Promise<unknown> =>
    remove().catch(async (error: unknown) =>
      failedWith(error, CONFLICT) && isGoing(await progress()) ? undefined : Promise.reject(error),
    );
  await job.remove(attempt, { lagging: CONFLICT });
  await job.until(`${what} to go`, async () => {
    const now = await progress();
    if (now !== 'gone' && now.status === 'DELETE_FAILED')
      throw new ServiceError(`AWS could not delete ${what}: ${now.failureMessage ?? 'it gives no reason'}`);
    return now === 'gone';
  });
}

/** A share takes several times as long to take effect as a read takes to catch up. */
const SHARING = 3;

/** The ARN of a service or a network, once an account sees it. Another stage or shard may have yet to make or share it. */
export async function arnOnceSeen(job: Job, from: Target, whole: Whole, key: string): Promise<string> {
  const arn = await job.look(job.aws.timing.settleMs * SHARING, async () => {
    const rows = await listWholes(job.aws, from, whole);
    return rows.find((row) => keyOfWhole(whole, row.arn, row.name) === key)?.arn;
  });
  if (arn) return arn;
  const name = job.resource(key)?.id ?? latticePlace(key).name;
  throw new Waiting(
    `account ${from.account} does not see ${name} yet, which has to be built and shared with it (if it is, check the account's unit with "cadastre drift")`,
  );
}

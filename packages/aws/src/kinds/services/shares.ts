// The shares of services and of service networks.
import { latticeShareKey, type ResourceOf } from '@cadastre/planner';
import type { Job } from '../../apply/job';
import type { Driver, Found } from '../../driver';
import type { Reading } from '../../read/reading';
import { createShare, deleteShare, RAM_ACTIONS, sharesOfAccount, updateShare, type Shared } from '../shared/ram';
import { removeUnshared, type OwnWhole } from './wholes';

type ShareKind = 'service-share' | 'service-network-share';
type Share = ResourceOf<'service-share'> | ResourceOf<'service-network-share'>;

const SHARING_LATTICE = {
  sid: 'ImpliedBySharingServices',
  actions: ['vpc-lattice:PutResourcePolicy', 'vpc-lattice:GetResourcePolicy', 'vpc-lattice:DeleteResourcePolicy'],
};

function sharedIn(job: Job, share: Share): Shared {
  return { arn: job.idOf(share.parent), keyTag: share.key };
}

/** Until RAM has finished, an account still sees what it is losing. */
async function afterUnsharing(job: Job, share: Share, arn: string): Promise<void> {
  const isSettled = async (): Promise<boolean> => {
    const shares = await sharesOfAccount({ aws: job.aws, place: share });
    return shares.find((found) => found.arn === arn)?.state !== 'DISASSOCIATING';
  };
  await job.until(`RAM to take ${share.id} away`, isSettled);
  // What someone has deleted by hand has no associations left.
  if (job.live(share.parent)) await removeUnshared(job, share.parent);
}

/** One is for whatever its tag names, attached or not, so it also serves a service that is built anew. */
export function latticeShareDriver<K extends ShareKind>(
  kind: K,
  whole: string,
  wholes: (reading: Reading) => Promise<OwnWhole[]>,
): Driver<K> {
  async function read(reading: Reading): Promise<Found<ShareKind>[]> {
    const arns = new Map((await reading.once(wholes)).map(({ key, host }) => [key, host.arn]));
    return (await reading.once(sharesOfAccount)).flatMap(({ arn, tags, resources, props, state, reason }) => {
      const { marks, keyTag: key = '' } = reading.tagged(arn, tags);
      const parent = key.slice(0, -latticeShareKey('').length);
      if (marks.foreign === null || !key.startsWith(`${whole} `)) return [];
      const attached = resources.includes(arns.get(parent) ?? '');
      const resource: Share = {
        ...reading.place,
        ...marks,
        kind: kind as ShareKind,
        key,
        parent,
        needs: [parent],
        props: { id: marks.id, ...props, attached },
      };
      return [{ resource, state, reason }];
    });
  }
  const driver: Driver<ShareKind> = {
    actions: {
      ...RAM_ACTIONS,
      write: [...RAM_ACTIONS.write, 'vpc-lattice:DeleteServiceNetworkServiceAssociation'],
      implied: () => [SHARING_LATTICE],
    },
    // RAM has none.
    dryRuns: () => [],
    read,
    create: (job, { desired }) => createShare(job, desired as Share, sharedIn(job, desired as Share)),
    async update(job, change, arn) {
      const [existing, desired] = [change.existing as Share, change.desired as Share];
      await updateShare(job, existing, desired, arn, sharedIn(job, desired));
      if (existing.props.principals.some((one) => !desired.props.principals.includes(one)))
        await afterUnsharing(job, desired, arn);
    },
    async delete(job, { existing }, arn) {
      await deleteShare(job, existing as Share, arn);
      await afterUnsharing(job, existing as Share, arn);
    },
  };
  return driver as unknown as Driver<K>;
}

import { randomUUID } from 'node:crypto';
import { cidr, overlaps } from '@cadastre/cidr';
import type { Resource } from '@cadastre/planner';
import { ServiceError } from '@cadastre/registry';
import { failedWith, NOT_FOUND, Waiting } from '../errors';
import { listAllocations } from '../read/lists';
import { blocksOf, listVpcs } from '../read/vpcs';
import * as sdk from '../sdk';
import { ID_TAG, ownerOf, tagRecord, tagSpecifications } from '../tags';
import type { Handler, Job } from './job';

const holderKey = ({ account, region }: Resource): string => `${account} ${region}`;

/**
 * IPAM has one error for a repeat of this very call, a lingering allocation, someone else's block and a block outside the pool.
 * This tells them apart. It returns the id of the resource if that turns out to exist, and throws otherwise.
 */
export async function explainRefusal(job: Job, desired: Resource, block: string, refusal: unknown): Promise<string> {
  if (!desired.pool || !failedWith(refusal, /InvalidParameterValue:/)) throw refusal;
  const isOurs = (tags: sdk.Tag[] | undefined): boolean =>
    ownerOf(tagRecord(tags)) === job.options.registry && tagRecord(tags)[ID_TAG] === desired.id;
  const { settleMs } = job.aws.timing;
  // The wording is no contract, so it decides only how long to look.
  const rival = await job.look(refusal.message.includes('overlap') ? settleMs : 0, async () =>
    (await listAllocations(job.aws, job.localeOf(desired.pool), job.idOf(desired.pool))).find(({ Cidr = '' }) =>
      overlaps(cidr(Cidr), cidr(block)),
    ),
  );
  if (!rival)
    throw new ServiceError(
      `${refusal.message}; no allocation is in the way of ${block}, so check the pool's CIDRs and rules in AWS`,
    );
  if (desired.kind === 'reservation' && isOurs(rival.Tags)) return rival.IpamPoolAllocationId ?? '';

  const owner = { account: rival.ResourceOwner ?? '', region: rival.ResourceRegion ?? desired.region };
  if (rival.ResourceType === 'vpc' && job.options.desired.some(({ account }) => account === owner.account)) {
    const holds = (vpc: sdk.Vpc): boolean =>
      [vpc.CidrBlock, ...blocksOf(vpc).map((found) => found.cidr)].includes(cidr(rival.Cidr ?? '').text);
    const vpc = await job.look(settleMs, async () =>
      (await listVpcs(job.aws, owner)).find((found) => found.VpcId === rival.ResourceId && holds(found)),
    );
    if (!vpc)
      throw new Waiting(
        `IPAM still lists ${rival.Cidr} for ${rival.ResourceId}, which has let go of it; that takes half an hour or more`,
      );
    if (desired.kind === 'vpc' && vpc.CidrBlock === block && isOurs(vpc.Tags)) return vpc.VpcId ?? '';
  }
  throw new ServiceError(
    `IPAM has given ${rival.Cidr} to ${rival.ResourceId ?? rival.IpamPoolAllocationId} of account ${owner.account}; release it there, or retire this entry and ask again`,
  );
}

export const reservationHandler: Handler<'reservation'> = {
  async create(job, { desired }) {
    const command = new sdk.AllocateIpamPoolCidrCommand({
      ClientToken: randomUUID(),
      IpamPoolId: job.idOf(desired.pool),
      Cidr: desired.props.cidr,
      Description: `Reserved for account ${desired.account}`,
      TagSpecifications: tagSpecifications('ipam-pool-allocation', job.tagsFor(desired, holderKey(desired))),
    });
    return job
      .ec2(job.localeOf(desired.pool), (ec2) => ec2.send(command))
      .then(
        ({ IpamPoolAllocation }) => IpamPoolAllocation?.IpamPoolAllocationId ?? '',
        (error: unknown) => explainRefusal(job, desired, desired.props.cidr, error),
      );
  },

  async update(job, { existing, desired }, id) {
    // AWS does not document which region tags an allocation, so both are tried.
    await job.retag(job.localeOf(desired.pool), id, existing, desired, holderKey(desired)).catch((error: unknown) => {
      if (!failedWith(error, NOT_FOUND) && !failedWith(error, /InvalidID/)) throw error;
      return job.retag(job.home, id, existing, desired, holderKey(desired));
    });
  },

  async delete(job, { desired }, IpamPoolAllocationId) {
    const command = new sdk.ReleaseIpamPoolAllocationCommand({
      IpamPoolId: job.idOf(desired.pool),
      IpamPoolAllocationId,
      Cidr: desired.props.cidr,
    });
    await job.remove(() => job.aws.ec2(job.localeOf(desired.pool), (ec2) => ec2.send(command)));
  },
};

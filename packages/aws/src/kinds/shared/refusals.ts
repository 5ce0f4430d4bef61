// Why IPAM has refused a block.
import { cidr, overlaps } from '@cadastre/cidr';
import { ServiceError } from '@cadastre/ground';
import type { Resource } from '@cadastre/planner';
import type { Job } from '../../apply/job';
import type { Target } from '../../client';
import { failedWith, Waiting, type AwsFailure } from '../../errors';
import { blocksOf, listVpcs } from '../../read/vpcs';
import type * as sdk from '../../sdk';
import { ID_TAG, isExclusionOf, isOwnedBy, tagRecord } from '../../tags';
import { allocatorOf, listAllocations } from './pool-allocations';

/** The allocation that is in the way of a block that IPAM has refused, if one is. */
export function findRival(
  job: Job,
  desired: Resource,
  block: string,
  refusal: AwsFailure,
): Promise<sdk.IpamPoolAllocation | undefined> {
  // The wording is no contract, so it decides only how long to look.
  return job.look(refusal.message.includes('overlap') ? job.aws.timing.settleMs : 0, async () =>
    (await listAllocations(job.aws, allocatorOf(job, desired.pool), job.idOf(desired.pool))).find(({ Cidr = '' }) =>
      overlaps(cidr(Cidr), cidr(block)),
    ),
  );
}

/**
 * IPAM has one error for a repeat of this very call, a lingering allocation, someone else's block and a block outside the pool.
 * This tells them apart. It returns the id of the resource if that turns out to exist, and throws otherwise.
 */
export async function explainRefusal(job: Job, desired: Resource, block: string, refusal: unknown): Promise<string> {
  if (!desired.pool || !failedWith(refusal, /InvalidParameterValue:/) || job.aws.isNotReady(desired, refusal))
    throw refusal;
  const isOurs = (tags: sdk.Tag[] | undefined): boolean =>
    isOwnedBy(job.options.registry, tags) && tagRecord(tags)[ID_TAG] === desired.id;
  const { settleMs } = job.aws.timing;
  const rival = await findRival(job, desired, block, refusal);
  if (!rival)
    throw new ServiceError(
      `${refusal.message}; no allocation is in the way of ${block}, so check the pool's CIDRs and rules in AWS`,
    );
  if (isExclusionOf(job.options.registry, rival.Tags))
    throw new ServiceError(
      `the registry's own exclusion of ${rival.Cidr} is still in the way; run "cadastre apply --all", which releases it first`,
    );
  if (desired.kind === 'reservation' && isOurs(rival.Tags)) return rival.IpamPoolAllocationId ?? '';

  const account = rival.ResourceOwner ?? '';
  const role = account === desired.account ? undefined : 'plan';
  const owner: Target = { account, region: rival.ResourceRegion ?? desired.region, role };
  if (rival.ResourceType === 'vpc' && job.options.desired.some((resource) => resource.account === account)) {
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
    `IPAM has given ${rival.Cidr} to ${rival.ResourceId ?? rival.IpamPoolAllocationId} of account ${owner.account}; release it there, or remove this entry, run "cadastre import --live" and ask again`,
  );
}

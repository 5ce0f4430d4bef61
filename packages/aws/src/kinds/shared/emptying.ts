import { cidr, overlaps } from '@cadastre/cidr';
import { listSome } from '@cadastre/ground';
import { scopeKey, type ResourceOf } from '@cadastre/planner';
import { Job } from '../../apply/job';
import { Waiting } from '../../errors';
import * as sdk from '../../sdk';
import { listPools } from './ipam-objects';
import { allocatorOf, listAllocations } from './pool-allocations';
import { deprovision } from './pool-cidrs';

// Deleting with Cascade would destroy what the registry does not own, so a pool, or a range of one, goes only once it is empty.

function stillHolds(holders: readonly string[]): Waiting {
  return new Waiting(
    `the pool still holds ${listSome([...new Set(holders)], 3)}; IPAM lists a deleted VPC for half an hour or more. What stays has to be released in IPAM by hand, a VPC by marking it as ignored`,
  );
}

const holderOf = ({ ResourceId, Cidr = '' }: sdk.IpamPoolAllocation): string => ResourceId ?? Cidr;

/** IPAM lets go of a live VPC's block once it no longer monitors it. The VPC is not touched. */
async function detachVpcs(job: Job, pool: ResourceOf<'pool'>, id: string): Promise<void> {
  const ofVpcs = async (): Promise<sdk.IpamPoolAllocation[]> =>
    (await listAllocations(job.aws, allocatorOf(job, pool.key), id)).filter(
      ({ ResourceType }) => ResourceType === 'vpc',
    );
  const allocations = await ofVpcs();
  for (const { ResourceId, Cidr, ResourceRegion } of allocations) {
    const CurrentIpamScopeId = job.idOf(scopeKey(pool.props.scope));
    const command = new sdk.ModifyIpamResourceCidrCommand({
      ResourceId,
      ResourceCidr: Cidr,
      ResourceRegion,
      CurrentIpamScopeId,
      Monitored: false,
    });
    await job.remove(() => job.aws.ec2(job.home, (ec2) => ec2.send(command)));
  }
  if (allocations.length > 0) await job.look(job.aws.timing.settleMs, async () => (await ofVpcs()).length === 0);
}

export async function emptyPool(job: Job, poolKey: string | undefined, id: string): Promise<void> {
  const pool = job.resource(poolKey);
  if (pool?.kind === 'pool' && pool.outlived) await detachVpcs(job, pool, id);
  const allocations = await listAllocations(job.aws, allocatorOf(job, poolKey), id);
  const children = (await listPools(job.aws, job.home)).filter(({ SourceIpamPoolId }) => SourceIpamPoolId === id);
  const holders = [...children.map(({ IpamPoolId = '' }) => IpamPoolId), ...allocations.map(holderOf)];
  if (holders.length > 0) throw stillHolds(holders);
}

export async function giveBack(job: Job, poolKey: string | undefined, id: string, range: string): Promise<void> {
  let holders: string[] = [];
  // What this run has released may be listed for a moment longer.
  await job.look(job.aws.timing.settleMs, async () => {
    const allocations = await listAllocations(job.aws, allocatorOf(job, poolKey), id);
    holders = allocations.filter(({ Cidr = '' }) => overlaps(cidr(Cidr), cidr(range))).map(holderOf);
    return holders.length === 0;
  });
  if (holders.length > 0) throw stillHolds(holders);
  await deprovision(job, id, range);
}

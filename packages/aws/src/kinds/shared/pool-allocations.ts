import type { Job } from '../../apply/job';
import type { Aws, Target } from '../../client';
import { ec2List } from '../../read/pages';
import * as sdk from '../../sdk';

/** `locale` is the pool's, or the home region for a pool without one. */
export function listAllocations(aws: Aws, locale: Target, IpamPoolId: string): Promise<sdk.IpamPoolAllocation[]> {
  return ec2List(aws, locale, 'IpamPoolAllocations', (ec2, NextToken) =>
    ec2.send(new sdk.GetIpamPoolAllocationsCommand({ IpamPoolId, NextToken, MaxResults: 10_000 })),
  );
}

/** Where the allocation calls for a pool go. */
export function allocatorOf(job: Job, poolKey: string | undefined): Target {
  const pool = job.resource(poolKey);
  const locale = pool?.kind === 'pool' ? pool.props.locale : null;
  return { account: job.home.account, region: locale ?? job.home.region };
}

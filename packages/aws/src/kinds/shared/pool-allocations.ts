import type { Job } from '../../apply/job';
import type { Aws, Target } from '../../client';
import { pages } from '../../read/pages';
import * as sdk from '../../sdk';

/** `locale` is the pool's, or the home region for a pool without one. */
export function listAllocations(aws: Aws, locale: Target, IpamPoolId: string): Promise<sdk.IpamPoolAllocation[]> {
  return pages((NextToken) =>
    aws
      .ec2(locale, (ec2) =>
        ec2.send(new sdk.GetIpamPoolAllocationsCommand({ IpamPoolId, NextToken, MaxResults: 10_000 })),
      )
      .then((page) => [page.IpamPoolAllocations, page.NextToken]),
  );
}

/** Where the allocation calls for a pool go. */
export function allocatorOf(job: Job, poolKey: string | undefined): Target {
  const pool = job.resource(poolKey);
  const locale = pool?.kind === 'pool' ? pool.props.locale : null;
  return { account: job.home.account, region: locale ?? job.home.region };
}

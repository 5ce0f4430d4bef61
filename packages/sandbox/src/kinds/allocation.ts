import { remove, type Context, type Owned, type Tags } from '../context';
import type { Emulator, Handlers } from '../emulator';
import { collide, rangeOf, within } from '../range';
import { isPoolShared } from '../sharing';
import { tagsOf } from '../tags';
import { AwsError, tagSet } from '../wire';
import type { Pool } from './pool';

export interface Allocation extends Owned {
  pool: string;
  cidr: string;
  type: 'custom' | 'vpc' | 'ipam-pool';
  resource?: string;
  description?: string;
  /** When the allocation of a deleted VPC stops lingering. */
  until?: number;
}

export function allocationsIn({ world }: Context, pool: Pool): Allocation[] {
  world.allocations = world.allocations.filter(({ until }) => until === undefined || until > Date.now());
  return world.allocations.filter((allocation) => allocation.pool === pool.id);
}

export function isFreeIn(context: Context, pool: Pool, cidr: string): boolean {
  const provisioned = pool.cidrs.some(
    (row) => (row.state === 'provisioned' || row.state === 'failed-deprovision') && within(cidr, row.cidr),
  );
  return provisioned && !allocationsIn(context, pool).some((allocation) => collide(allocation.cidr, cidr));
}

export function recordAllocation(
  context: Context,
  pool: string,
  what: Pick<Allocation, 'cidr' | 'type' | 'resource' | 'description'>,
  tags: Tags = {},
): Allocation {
  const allocation = { ...context.create('ipam-pool-alloc', tags, { state: 'allocated' }), pool, ...what };
  context.world.allocations.push(allocation);
  return allocation;
}

/** Allocation calls go to the pool's locale, from its owner or an account that it is shared with. */
export function usablePool(context: Context, id: string): Pool {
  const { world, call } = context;
  const pool = world.pools.find((candidate) => candidate.id === id);
  if (
    !pool ||
    (pool.locale ?? pool.region) !== call.region ||
    (pool.account !== call.account && !isPoolShared(context, pool))
  ) {
    throw new AwsError('InvalidIpamPoolId.NotFound', `The pool ID '${id}' does not exist`);
  }
  return pool;
}

export function checkAllocation(context: Context, pool: Pool, cidr: string, tags: Tags): void {
  const { length } = rangeOf(cidr);
  if (length < (pool.min ?? 0) || length > (pool.max ?? 128))
    throw new AwsError('InvalidParameterValue', `The netmask length of ${cidr} is outside the rules of the pool`);
  if (Object.entries(pool.requiredTags).some(([key, value]) => tags[key] !== value)) {
    throw new AwsError(
      'InvalidParameterValue',
      'The resource is missing one or more of the tags that the pool requires',
    );
  }
  if (!isFreeIn(context, pool, cidr))
    throw new AwsError('InvalidParameterValue', `The CIDR ${cidr} either overlaps an allocation or is not in the pool`);
}

function show({ id, cidr, description, resource, type, region, account, tags }: Allocation): object {
  return {
    cidr,
    ipamPoolAllocationId: id,
    description,
    resourceId: resource,
    resourceType: type,
    resourceRegion: region,
    resourceOwner: account,
    tagSet: tagSet(tags),
  };
}

const handlers: Handlers = {
  AllocateIpamPoolCidr(context, query) {
    const pool = usablePool(context, query.need('IpamPoolId'));
    const [cidr, tags] = [query.need('Cidr'), tagsOf(query, 'ipam-pool-allocation')];
    checkAllocation(context, pool, cidr, tags);
    return {
      ipamPoolAllocation: show(
        recordAllocation(context, pool.id, { cidr, type: 'custom', description: query.get('Description') }, tags),
      ),
    };
  },

  ReleaseIpamPoolAllocation(context, query) {
    const pool = usablePool(context, query.need('IpamPoolId'));
    const allocation = context.find(
      allocationsIn(context, pool),
      query.need('IpamPoolAllocationId'),
      'InvalidIpamPoolAllocationId.NotFound',
    );
    if (allocation.cidr !== query.need('Cidr') || allocation.type !== 'custom')
      throw new AwsError('InvalidParameterCombination', 'That is not a custom allocation of this CIDR');
    remove(context.world.allocations, allocation);
    return { success: true };
  },

  /** The sandbox keeps no discovered resources, so all that it shows of monitoring is the allocation that ends with it. */
  ModifyIpamResourceCidr(context, query) {
    const { world } = context;
    const scope = context.find(world.scopes, query.need('CurrentIpamScopeId'), 'InvalidIpamScopeId.NotFound');
    const [id, cidr, region] = [query.need('ResourceId'), query.need('ResourceCidr'), query.need('ResourceRegion')];
    if (!world.vpcs.some((vpc) => vpc.id === id && vpc.region === region))
      throw new AwsError('InvalidResourceId.NotFound', `The resource '${id}' does not exist`);
    const isIt = (allocation: Allocation): boolean =>
      allocation.resource === id &&
      allocation.cidr === cidr &&
      world.pools.some((pool) => pool.id === allocation.pool && pool.scope === scope.id);
    const monitored = query.need('Monitored') === 'true';
    if (!monitored) world.allocations = world.allocations.filter((allocation) => !isIt(allocation));
    return {
      ipamResourceCidr: { resourceId: id, resourceCidr: cidr, managementState: monitored ? 'managed' : 'ignored' },
    };
  },
  GetIpamPoolAllocations(context, query) {
    const allocations = context.observe(allocationsIn(context, usablePool(context, query.need('IpamPoolId'))));
    return context.page(query, 'ipamPoolAllocationSet', allocations.map(show), [1000, 100_000]);
  },
};

export const allocationEmulator: Emulator = { ec2: handlers, taggable: (world) => world.allocations };

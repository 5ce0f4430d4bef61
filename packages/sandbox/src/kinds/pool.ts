import { requireSettled, type Changing, type Context, type Owned, type Tags } from '../context';
import type { Emulator, Handlers } from '../emulator';
import { collide, rangeOf, within } from '../range';
import { selected, tagsOf } from '../tags';
import { arnOf, AwsError, tagSet, type Query } from '../wire';
import { allocationsIn, isFreeIn, recordAllocation } from './allocation';
import { settledIpam } from './ipam';
import type { Scope } from './scope';

export interface PoolCidr extends Changing {
  id: string;
  cidr: string;
  failure?: string;
}

export interface Pool extends Owned {
  scope: string;
  parent?: string;
  depth: number;
  family: string;
  locale?: string;
  description?: string;
  autoImport: boolean;
  advertisable?: boolean;
  service?: string;
  source?: string;
  min?: number;
  max?: number;
  default?: number;
  requiredTags: Tags;
  cidrs: PoolCidr[];
}

const scopeOf = (context: Context, id: string): Scope =>
  context.find(context.world.scopes, id, 'InvalidIpamScopeId.NotFound');
const isAbsent = ({ state }: PoolCidr): boolean => state === 'deprovisioned' || state === 'failed-provision';

function showPool(context: Context, pool: Pool): object {
  const scope = scopeOf(context, pool.scope);
  return {
    ownerId: pool.account,
    ipamPoolId: pool.id,
    sourceIpamPoolId: pool.parent,
    ipamPoolArn: arnOf('ipam-pool', pool),
    ipamScopeArn: arnOf('ipam-scope', scope),
    ipamScopeType: scope.type,
    ipamArn: arnOf('ipam', { ...scope, id: scope.ipam }),
    ipamRegion: pool.region,
    locale: pool.locale ?? 'None',
    poolDepth: pool.depth,
    state: pool.state,
    description: pool.description,
    autoImport: pool.autoImport,
    publiclyAdvertisable: pool.advertisable,
    addressFamily: pool.family,
    allocationMinNetmaskLength: pool.min,
    allocationMaxNetmaskLength: pool.max,
    allocationDefaultNetmaskLength: pool.default,
    allocationResourceTagSet: tagSet(pool.requiredTags),
    awsService: pool.service,
    publicIpSource: pool.source,
    tagSet: tagSet(pool.tags),
  };
}

function showCidr({ id, cidr, state, failure }: PoolCidr): object {
  return {
    cidr,
    state,
    ipamPoolCidrId: id,
    failureReason: failure && { code: 'cidr-not-available', message: failure },
  };
}

function settledPool(context: Context, id: string): Pool {
  const pool = context.find(context.world.pools, id, 'InvalidIpamPoolId.NotFound');
  requireSettled(pool);
  return pool;
}

function lengthsOf(query: Query, old?: Pool): Pick<Pool, 'min' | 'max' | 'default'> {
  const min = query.number('AllocationMinNetmaskLength') ?? old?.min;
  const max = query.number('AllocationMaxNetmaskLength') ?? old?.max;
  const usual = query.flag('ClearAllocationDefaultNetmaskLength')
    ? undefined
    : (query.number('AllocationDefaultNetmaskLength') ?? old?.default);
  if ((min ?? 0) > (usual ?? max ?? 128) || (usual ?? 0) > (max ?? 128))
    throw new AwsError('InvalidParameterValue', 'The netmask lengths are out of order');
  return { min, max, default: usual };
}

function checkNewPool(context: Context, query: Query, scope: Scope, parent: Pool | undefined): void {
  const ipam = settledIpam(context, scope.ipam);
  const locale = query.get('Locale');
  const invalid = (why: string): AwsError => new AwsError('InvalidParameterCombination', why);
  requireSettled(scope);
  if (ipam.tier === 'free' && scope.type === 'private')
    throw new AwsError('UnsupportedOperation', 'The free tier has no private pools');
  if (locale && !ipam.regions.includes(locale))
    throw new AwsError('DependencyViolation', `${locale} is not an operating Region of the IPAM`);
  if (parent && (parent.scope !== scope.id || parent.family !== query.get('AddressFamily')))
    throw invalid('The source pool has another scope or address family');
  if (parent?.locale && parent.locale !== locale) throw invalid('The locale must be that of the source pool');
  if (query.flag('AutoImport') && !locale) throw invalid('Auto-import needs a locale');
  const amazon = query.get('PublicIpSource') === 'amazon';
  if (query.get('PubliclyAdvertisable') && (scope.type !== 'public' || amazon || query.get('AddressFamily') !== 'ipv6'))
    throw invalid('PubliclyAdvertisable is not valid for this pool');
  if (scope.type === 'public' && (amazon || locale) && !(locale && query.get('AwsService') === 'ec2'))
    throw invalid('This pool needs a locale and the ec2 service');
  if (
    (parent?.depth ?? 0) >= 10 ||
    context.world.pools.filter((pool) => pool.scope === scope.id).length >= context.quotas.pools_per_scope
  ) {
    throw new AwsError('ResourceLimitExceeded', 'The scope has reached its quota of pools');
  }
}

/** An impossible request is accepted, and fails afterwards. */
function provisionFailure(context: Context, query: Query, pool: Pool, cidr: string): string | undefined {
  const { pools } = context.world;
  const parent = pools.find(({ id }) => id === pool.parent);
  if (rangeOf(cidr).ipv6 !== (pool.family === 'ipv6')) return 'The CIDR is of another address family';
  if (parent)
    return isFreeIn(context, parent, cidr) ? undefined : `The CIDR ${cidr} is not available in the source pool`;
  const scope = scopeOf(context, pool.scope);
  if (scope.type === 'public' && pool.source !== 'amazon' && !query.get('CidrAuthorizationContext.Signature'))
    return 'The CIDR needs proof of ownership';
  if (
    scope.type === 'private' &&
    pool.family === 'ipv6' &&
    !within(cidr, 'fd80::/9') &&
    (within(cidr, 'fc00::/7') || !settledIpam(context, scope.ipam).privateGua)
  ) {
    return 'This IPv6 range is not allowed in a private scope';
  }
  const taken = pools.filter((other) => other.scope === pool.scope && !other.parent).flatMap((other) => other.cidrs);
  return taken.some((row) => !isAbsent(row) && collide(row.cidr, cidr))
    ? `The CIDR ${cidr} overlaps one in the scope`
    : undefined;
}

const handlers: Handlers = {
  CreateIpamPool(context, query) {
    const scope = scopeOf(context, query.need('IpamScopeId'));
    const parent = query.get('SourceIpamPoolId') ? settledPool(context, query.need('SourceIpamPoolId')) : undefined;
    checkNewPool(context, query, scope, parent);
    const pool: Pool = {
      ...lengthsOf(query),
      ...context.create(
        'ipam-pool',
        tagsOf(query, 'ipam-pool'),
        context.begin('create-in-progress', 'create-complete'),
      ),
      scope: scope.id,
      parent: parent?.id,
      depth: (parent?.depth ?? 0) + 1,
      family: query.need('AddressFamily'),
      locale: query.get('Locale'),
      description: query.get('Description'),
      autoImport: query.flag('AutoImport') ?? false,
      advertisable: query.flag('PubliclyAdvertisable'),
      service: query.get('AwsService'),
      source: query.get('PublicIpSource'),
      requiredTags: query.pairs('AllocationResourceTag'),
      cidrs: [],
    };
    context.world.pools.push(pool);
    return { ipamPool: showPool(context, pool) };
  },

  ModifyIpamPool(context, query) {
    const pool = settledPool(context, query.need('IpamPoolId'));
    const before = JSON.stringify(showPool(context, pool));
    const added = query.pairs('AddAllocationResourceTag');
    Object.assign(pool, lengthsOf(query, pool));
    pool.description = (query.get('Description') ?? pool.description) || undefined;
    pool.autoImport = query.flag('AutoImport') ?? pool.autoImport;
    for (const [key, value] of Object.entries(query.pairs('RemoveAllocationResourceTag')))
      if (pool.requiredTags[key] === value) delete pool.requiredTags[key];
    Object.assign(pool.requiredTags, added);
    if (before === JSON.stringify(showPool(context, pool)))
      throw new AwsError('InvalidParameterCombination', 'The request must contain a modification');
    return { ipamPool: showPool(context, Object.assign(pool, context.begin('modify-in-progress', 'modify-complete'))) };
  },

  DeleteIpamPool(context, query) {
    const pool = settledPool(context, query.need('IpamPoolId'));
    if (context.world.pools.some(({ parent }) => parent === pool.id))
      throw new AwsError('DependencyViolation', `Other pools use ${pool.id} as a source`);
    if (!pool.cidrs.every(isAbsent)) throw new AwsError('DependencyViolation', `${pool.id} has pool cidrs provisioned`);
    return { ipamPool: showPool(context, Object.assign(pool, context.begin('delete-in-progress', 'gone'))) };
  },

  DescribeIpamPools(context, query) {
    const pools = selected(query, 'IpamPoolId', context.observe(context.world.pools, context.isHere), {
      'ipam-scope-id': (pool) => pool.scope,
      'owner-id': (pool) => pool.account,
    });
    return context.page(
      query,
      'ipamPoolSet',
      pools.map((pool) => showPool(context, pool)),
    );
  },

  ProvisionIpamPoolCidr(context, query) {
    const pool = settledPool(context, query.need('IpamPoolId'));
    const fromAmazon = pool.source === 'amazon' && !pool.parent;
    if (!query.get(fromAmazon ? 'NetmaskLength' : 'Cidr'))
      throw new AwsError(
        'InvalidParameterCombination',
        `The sandbox needs a ${fromAmazon ? 'length' : 'CIDR'} for this pool`,
      );
    const cidr = fromAmazon
      ? `2600:1f${(16 + (context.world.serial % 224)).toString(16)}::/${query.need('NetmaskLength')}`
      : query.need('Cidr');
    const failure = provisionFailure(context, query, pool, cidr);
    const start = context.begin('pending-provision', failure ? 'failed-provision' : 'provisioned');
    const row: PoolCidr = {
      id: context.newId('ipam-pool-cidr'),
      cidr,
      failure,
      hidden: context.faults.lateReads,
      ...start,
    };
    pool.cidrs.push(row);
    if (pool.parent && !failure) recordAllocation(context, pool.parent, { cidr, type: 'ipam-pool', resource: pool.id });
    return { ipamPoolCidr: showCidr({ ...row, failure: undefined }) };
  },

  DeprovisionIpamPoolCidr(context, query) {
    const { world } = context;
    const pool = settledPool(context, query.need('IpamPoolId'));
    const row = pool.cidrs.find(
      ({ cidr, state }) => cidr === query.need('Cidr') && (state === 'provisioned' || state === 'failed-deprovision'),
    );
    if (!row) throw new AwsError('IncorrectState', 'The CIDR is not provisioned');
    row.failure = allocationsIn(context, pool).some(({ cidr }) => collide(cidr, row.cidr))
      ? 'The CIDR still has allocations'
      : undefined;
    if (!row.failure)
      world.allocations = world.allocations.filter(({ resource, cidr }) => resource !== pool.id || cidr !== row.cidr);
    return {
      ipamPoolCidr: showCidr(
        Object.assign(row, context.begin('pending-deprovision', row.failure ? 'failed-deprovision' : 'deprovisioned')),
      ),
    };
  },

  GetIpamPoolCidrs(context, query) {
    const pool = context.find(context.world.pools, query.need('IpamPoolId'), 'InvalidIpamPoolId.NotFound');
    return context.page(query, 'ipamPoolCidrSet', context.observe(pool.cidrs).map(showCidr));
  },
};

export const poolEmulator: Emulator = { ec2: handlers, taggable: (world) => world.pools };

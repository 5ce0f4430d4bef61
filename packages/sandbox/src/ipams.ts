import { selected, tagsOf } from './tags';
import { AwsError, tagSet, type Query } from './wire';
import { requireSettled, type Context, type Handlers, type Ipam, type Scope } from './world';

export function arnOf(type: string, { id, account }: { id: string; account: string }): string {
  return `arn:aws:ec2::${account}:${type}/${id}`;
}

function showIpam({ world }: Context, ipam: Ipam): object {
  const defaultScope = (type: string): string | undefined =>
    world.scopes.find((scope) => scope.ipam === ipam.id && scope.isDefault && scope.type === type)?.id;
  return {
    ownerId: ipam.account,
    ipamId: ipam.id,
    ipamArn: arnOf('ipam', ipam),
    ipamRegion: ipam.region,
    publicDefaultScopeId: defaultScope('public'),
    privateDefaultScopeId: defaultScope('private'),
    description: ipam.description,
    operatingRegionSet: ipam.regions.map((regionName) => ({ regionName })),
    state: ipam.state,
    tier: ipam.tier,
    enablePrivateGua: ipam.privateGua,
    tagSet: tagSet(ipam.tags),
  };
}

function showScope(scope: Scope): object {
  return {
    ownerId: scope.account,
    ipamScopeId: scope.id,
    ipamScopeArn: arnOf('ipam-scope', scope),
    ipamArn: arnOf('ipam', { ...scope, id: scope.ipam }),
    ipamRegion: scope.region,
    ipamScopeType: scope.type,
    isDefault: scope.isDefault,
    state: scope.state,
    tagSet: tagSet(scope.tags),
  };
}

const regionsIn = (query: Query, name: string): string[] =>
  query.structures(name).map((region) => region.need('RegionName'));

export function settledIpam(context: Context, id: string): Ipam {
  const ipam = context.find(context.world.ipams, id, 'InvalidIpamId.NotFound');
  requireSettled(ipam);
  return ipam;
}

export const ipamHandlers: Handlers = {
  CreateIpam(context, query) {
    const { world, call } = context;
    if (world.ipams.some(context.isHere))
      throw new AwsError('ResourceLimitExceeded', 'There is already an IPAM in this Region');
    const ipam: Ipam = {
      ...context.create('ipam', tagsOf(query, 'ipam'), context.begin('create-in-progress', 'create-complete')),
      description: query.get('Description'),
      regions: [...new Set([call.region, ...regionsIn(query, 'OperatingRegion')])],
      // AWS's default is not documented, so the sandbox takes the one that hurts.
      tier: query.get('Tier') ?? 'free',
      privateGua: query.flag('EnablePrivateGua') ?? false,
    };
    world.ipams.push(ipam);
    for (const type of ['public', 'private'] as const) {
      world.scopes.push({
        ...context.create('ipam-scope', {}, { state: 'create-complete' }),
        ipam: ipam.id,
        type,
        isDefault: true,
      });
    }
    return { ipam: showIpam(context, ipam) };
  },

  ModifyIpam(context, query) {
    const ipam = settledIpam(context, query.need('IpamId'));
    const removed = regionsIn(query, 'RemoveOperatingRegion');
    ipam.regions = [...new Set([...ipam.regions, ...regionsIn(query, 'AddOperatingRegion')])].filter(
      (region) => !removed.includes(region),
    );
    ipam.description = query.get('Description') ?? ipam.description;
    ipam.tier = query.get('Tier') ?? ipam.tier;
    ipam.privateGua = query.flag('EnablePrivateGua') ?? ipam.privateGua;
    return { ipam: showIpam(context, Object.assign(ipam, context.begin('modify-in-progress', 'modify-complete'))) };
  },

  DeleteIpam(context, query) {
    const { world } = context;
    const ipam = settledIpam(context, query.need('IpamId'));
    const scopes = world.scopes.filter((scope) => scope.ipam === ipam.id);
    if (scopes.some((scope) => !scope.isDefault || world.pools.some((pool) => pool.scope === scope.id))) {
      throw new AwsError('DependencyViolation', `${ipam.id} still has scopes or pools`);
    }
    world.scopes = world.scopes.filter((scope) => !scopes.includes(scope));
    return { ipam: showIpam(context, Object.assign(ipam, context.begin('delete-in-progress', 'gone'))) };
  },

  DescribeIpams(context, query) {
    const ipams = selected(query, 'IpamId', context.observe(context.world.ipams, context.isHere));
    return context.page(
      query,
      'ipamSet',
      ipams.map((ipam) => showIpam(context, ipam)),
    );
  },

  CreateIpamScope(context, query) {
    const { scopes } = context.world;
    const ipam = settledIpam(context, query.need('IpamId'));
    if (ipam.tier === 'free') throw new AwsError('UnsupportedOperation', 'The free tier has no further scopes');
    if (scopes.filter((scope) => scope.ipam === ipam.id).length >= context.quotas.scopes)
      throw new AwsError('ResourceLimitExceeded', 'The IPAM has reached its quota of scopes');
    const start = context.begin('create-in-progress', 'create-complete');
    const scope: Scope = {
      ...context.create('ipam-scope', tagsOf(query, 'ipam-scope'), start),
      ipam: ipam.id,
      type: 'private',
      isDefault: false,
    };
    scopes.push(scope);
    return { ipamScope: showScope(scope) };
  },

  DeleteIpamScope(context, query) {
    const scope = context.find(context.world.scopes, query.need('IpamScopeId'), 'InvalidIpamScopeId.NotFound');
    requireSettled(scope);
    if (scope.isDefault) throw new AwsError('IncorrectState', 'A default scope cannot be deleted');
    if (context.world.pools.some((pool) => pool.scope === scope.id))
      throw new AwsError('DependencyViolation', `${scope.id} still has pools`);
    return { ipamScope: showScope(Object.assign(scope, context.begin('delete-in-progress', 'gone'))) };
  },

  DescribeIpamScopes(context, query) {
    const scopes = selected(query, 'IpamScopeId', context.observe(context.world.scopes, context.isHere), {
      'ipam-id': (scope) => scope.ipam,
    });
    return context.page(query, 'ipamScopeSet', scopes.map(showScope));
  },
};

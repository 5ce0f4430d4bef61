import { requireSettled, type Context, type Owned } from '../context';
import type { Emulator, Handlers } from '../emulator';
import { selected, tagsOf } from '../tags';
import { arnOf, AwsError, tagSet, type Query } from '../wire';

export interface Ipam extends Owned {
  description?: string;
  regions: string[];
  tier: string;
  privateGua: boolean;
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

const regionsIn = (query: Query, name: string): string[] =>
  query.structures(name).map((region) => region.need('RegionName'));

export function settledIpam(context: Context, id: string): Ipam {
  const ipam = context.find(context.world.ipams, id, 'InvalidIpamId.NotFound');
  requireSettled(ipam);
  return ipam;
}

const handlers: Handlers = {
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
};

export const ipamEmulator: Emulator = { ec2: handlers, taggable: (world) => world.ipams };

import { requireSettled, type Owned } from '../context';
import type { Emulator, Handlers } from '../emulator';
import { selected, tagsOf } from '../tags';
import { arnOf, AwsError, tagSet } from '../wire';
import { settledIpam } from './ipam';

export interface Scope extends Owned {
  ipam: string;
  type: 'private' | 'public';
  isDefault: boolean;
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

const handlers: Handlers = {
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

export const scopeEmulator: Emulator = { ec2: handlers, taggable: (world) => world.scopes };

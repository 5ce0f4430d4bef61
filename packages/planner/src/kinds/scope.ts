import { groupBy, ownValue } from '@cadastre/ground';
import { DEFAULT_SCOPE, NETWORK_STAGE, type Ipam, type Registry, type Tags } from '@cadastre/registry';
import type { Home, KindOf } from '../kind';
import { CHANGEABLE } from '../property';
import type { ResourceOf } from '../resource';
import { IPAM_KEY } from './ipam';

export interface ScopeShape {
  props: { id?: string; tags?: Tags };
}

export function scopeKey(name: string): string {
  return `scope ${name}`;
}

/** An IPAM comes with these two. */
const BUILT_IN = [DEFAULT_SCOPE, 'public'];

function desiredScopes(registry: Registry, ipam: Ipam, home: Home): ResourceOf<'scope'>[] {
  const scopes = [...groupBy(registry.pools.values(), (pool) => pool.scope)];
  const named = scopes.filter(([name]) => ownValue(ipam.scopes, name) || !BUILT_IN.includes(name));
  return named.map(([name, pools]) => {
    const awsId = ownValue(ipam.scopes, name);
    const isEmptied = ipam.retired || pools.every((pool) => pool.retired);
    return {
      ...home,
      kind: 'scope',
      key: scopeKey(name),
      id: name,
      at: pools[0]?.at,
      environment: NETWORK_STAGE,
      parent: IPAM_KEY,
      needs: [IPAM_KEY],
      awsId,
      intent: awsId ? 'given' : isEmptied ? 'retired' : undefined,
      props: { id: name, tags: { Name: name } },
    };
  });
}

export const scopeKind: KindOf<'scope'> = {
  properties: { id: CHANGEABLE, tags: CHANGEABLE },
  desired: { ofIpam: desiredScopes },
  lives: 'ipam',
  vpcKey: () => undefined,
  quota: () => 'scopes',
  waits: [],
  summary: () => [],
  unregistered: () => undefined,
};

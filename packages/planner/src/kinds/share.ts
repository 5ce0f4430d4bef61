import { isDefined } from '@cadastre/ground';
import { activeIpam, principalOf, type Pool, type Registry } from '@cadastre/registry';
import type { Home, KindOf } from '../kind';
import { CHANGEABLE } from '../property';
import type { ResourceOf } from '../resource';
import { ifInOurs } from '../survey';
import { desiredPool } from './pool';

export interface ShareShape {
  props: { id?: string; principals: string[]; external: boolean; attached: boolean };
}

export function shareKey(poolKey: string): string {
  return `share of ${poolKey}`;
}

function principalsOf(registry: Registry, pool: Pool, home: Home): string[] {
  const named = pool.shareWith.map((name) => principalOf(registry, name)?.value).filter(isDefined);
  return [...new Set(named)].filter((value) => value !== home.account).sort();
}

function desiredShare(registry: Registry, pool: Pool, home: Home): ResourceOf<'share'>[] {
  const principals = principalsOf(registry, pool, home);
  // A share that loses its last principal is emptied, not deleted: only what is retired is.
  const intent = pool.retired || !activeIpam(registry) ? 'retired' : principals.length === 0 ? 'optional' : undefined;
  return desiredPool(registry, pool, home).map(({ key, alias = key, id, at, environment }) => ({
    ...home,
    kind: 'share',
    key: shareKey(key),
    alias: shareKey(alias),
    id,
    at,
    environment,
    parent: key,
    needs: [key],
    intent,
    props: { id, principals, external: false, attached: true },
  }));
}

export const shareKind: KindOf<'share'> = {
  properties: { id: CHANGEABLE, principals: CHANGEABLE, external: CHANGEABLE, attached: CHANGEABLE },
  desired: { ofPool: desiredShare },
  lives: 'ipam',
  vpcKey: () => undefined,
  quota: () => undefined,
  waits: [],
  // An update lists the principals that come and go on lines of their own.
  summary: ({ props: { principals } }, action) =>
    action !== 'update' && principals.length > 0 ? [`with ${principals.join(', ')}`] : [],
  unregistered: ifInOurs,
  isPart: true,
};

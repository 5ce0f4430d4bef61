import { ADDRESS_BITS, type Family } from '@cadastre/cidr';
import { NETWORK_STAGE, poolIdentity, type Pool, type Registry, type Tags } from '@cadastre/registry';
import type { Home, KindOf } from '../kind';
import { CHANGEABLE, DESCRIPTIVE, FIXED, GROWS_ONLY } from '../property';
import type { ResourceOf } from '../resource';
import { ifInOurs } from '../survey';
import { yieldingTags } from '../tags';
import { IPAM_KEY } from './ipam';
import { scopeKey } from './scope';

export interface PoolShape {
  props: {
    id?: string;
    scope: string;
    family: Family;
    locale: string | null;
    /** Unknown until Amazon has chosen. */
    cidrs?: string[];
    /** Only while the CIDRs are unknown. */
    size?: number;
    source?: 'byoip' | 'amazon';
    advertisable?: boolean;
    description: string;
    auto_import: boolean;
    default_size: number | null;
    largest: number;
    smallest: number;
    required_tags: Tags;
    tags: Tags;
  };
}

type PoolResource = ResourceOf<'pool'>;

export function desiredPool(registry: Registry, pool: Pool, home: Home): PoolResource[] {
  const parent = registry.pools.get(pool.parent ?? '');
  const pending = pool.cidrs.length === 0;
  const awaitsAmazon = !parent && pool.source === 'amazon';
  if (pending && !awaitsAmazon) return [];
  const above = parent ? poolIdentity(registry, parent) : scopeKey(pool.scope);
  const resource: PoolResource = {
    ...home,
    kind: 'pool',
    key: poolIdentity(registry, pool),
    alias: poolIdentity(registry, { ...pool, cidrs: [] }),
    id: pool.id,
    at: pool.at,
    environment: pool.environment ?? NETWORK_STAGE,
    parent: above,
    needs: [above, IPAM_KEY],
    awsId: pool.awsId,
    yielding: yieldingTags(pool),
    intent: pool.retired ? 'retired' : undefined,
    props: {
      id: pool.id,
      scope: pool.scope,
      family: pool.family,
      locale: pool.region ?? null,
      ...(pending ? { size: pool.size } : { cidrs: pool.cidrs.map(({ text }) => text) }),
      ...(pool.source && { source: pool.source, advertisable: pool.advertisable }),
      description: pool.description,
      auto_import: pool.autoImport,
      default_size: pool.sizes.default ?? null,
      largest: pool.sizes.largest ?? 0,
      smallest: pool.sizes.smallest ?? ADDRESS_BITS[pool.family],
      required_tags: pool.requiredTags,
      tags: pool.tags,
    },
  };
  return [resource];
}

function unadoptable(existing: PoolResource, { id, key, props }: PoolResource): string | undefined {
  if (existing.key === key || !props.cidrs) return undefined;
  return `pool ${id} is to be ${existing.awsId}, which has another parent or lacks ${props.cidrs[0]}; correct the id`;
}

function surplus(existing: PoolResource, { id, props: { cidrs: wanted } }: PoolResource): string[] {
  if (!wanted) return [];
  const added = (existing.props.cidrs ?? []).filter((text) => !wanted.includes(text));
  return added.map((text) => `${id} also has ${text} in AWS; append it to its cidrs, or deprovision it`);
}

export const poolKind: KindOf<'pool'> = {
  properties: {
    id: CHANGEABLE,
    scope: FIXED,
    family: FIXED,
    locale: FIXED,
    cidrs: { ...GROWS_ONLY, stepwise: true },
    // A pool that Amazon has yet to fill is unfinished, though what it will get is unknown.
    size: { ...DESCRIPTIVE, isPending: ({ props }) => props.cidrs?.length === 0 },
    source: DESCRIPTIVE,
    advertisable: DESCRIPTIVE,
    description: CHANGEABLE,
    auto_import: CHANGEABLE,
    default_size: CHANGEABLE,
    largest: CHANGEABLE,
    smallest: CHANGEABLE,
    required_tags: CHANGEABLE,
    tags: CHANGEABLE,
  },
  desired: { ofPool: desiredPool },
  lives: 'ipam',
  vpcKey: () => undefined,
  quota: ({ props }) => `pools of ${props.scope}`,
  waits: [],
  summary: ({ props }) => [props.cidrs?.join(', ') ?? `a /${props.size} that Amazon chooses`, props.locale],
  unregistered: ifInOurs,
  unadoptable,
  surplus,
};

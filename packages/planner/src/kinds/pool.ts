import { ADDRESS_BITS, type Family } from '@cadastre/cidr';
import {
  activeIpam,
  NETWORK_STAGE,
  poolIdentity,
  touchesUnrouted,
  type Pool,
  type Registry,
  type Tags,
} from '@cadastre/registry';
import type { Home, KindOf, Wait } from '../kind';
import { CHANGEABLE, DESCRIPTIVE, FIXED, GROWS_ONLY } from '../property';
import { isDeletion, type Change, type ResourceOf } from '../resource';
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
  /** Desired only: whether a range that it has in AWS, and no longer in git, was the registry's. */
  onceListed?(range: string): boolean;
  /** Desired only: all that this update does is to give these ranges back. */
  givesBack?: readonly string[];
  /** Desired only: the pool goes while VPCs that have blocks from it stay. */
  outlived?: boolean;
}

type PoolResource = ResourceOf<'pool'>;

export function desiredPool(registry: Registry, pool: Pool, home: Home): PoolResource[] {
  const parent = registry.pools.get(pool.parent ?? '');
  const pending = pool.cidrs.length === 0;
  const awaitsAmazon = !parent && pool.source === 'amazon';
  if (pending && !awaitsAmazon) return [];
  const above = parent ? poolIdentity(registry, parent) : scopeKey(pool.scope);
  const key = poolIdentity(registry, pool);
  const isLeavingIpam = !activeIpam(registry) && !pool.retired;
  const resource: PoolResource = {
    ...home,
    kind: 'pool',
    key,
    alias: poolIdentity(registry, { ...pool, cidrs: [] }),
    id: pool.id,
    at: pool.at,
    environment: pool.environment ?? NETWORK_STAGE,
    parent: above,
    needs: [above, IPAM_KEY],
    awsId: pool.awsId,
    yielding: yieldingTags(pool),
    intent: pool.retired || isLeavingIpam ? 'retired' : undefined,
    outlived: isLeavingIpam || pool.cidrs.some((range) => touchesUnrouted(registry, range)),
    onceListed: (range) => registry.onceListed?.(key, range) ?? false,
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

function unlisted(existing: PoolResource, { props: { cidrs: wanted } }: PoolResource): string[] {
  return wanted ? (existing.props.cidrs ?? []).filter((text) => !wanted.includes(text)) : [];
}

function surplus(existing: PoolResource, desired: PoolResource): string[] {
  const added = unlisted(existing, desired).filter((text) => !desired.onceListed?.(text));
  return added.map((text) => `${desired.id} also has ${text} in AWS; append it to its cidrs, or deprovision it`);
}

/** The ranges that a pool has in AWS, and that git has taken from it. */
export function rangesGivenBack(existing: PoolResource, desired: PoolResource): string[] {
  return unlisted(existing, desired).filter((text) => desired.onceListed?.(text));
}

function shedding(existing: PoolResource, desired: PoolResource): [PoolResource, PoolResource] | undefined {
  const givesBack = rangesGivenBack(existing, desired);
  if (givesBack.length === 0) return undefined;
  const before = { ...existing, props: { ...desired.props, cidrs: [...(desired.props.cidrs ?? []), ...givesBack] } };
  // Its own key, since what needs the pool does not need this.
  return [
    before,
    { ...desired, key: `ranges of ${desired.key}`, pool: desired.key, needs: [], awsId: undefined, givesBack },
  ];
}

const isShedding = ({ desired }: Change): boolean => desired.kind === 'pool' && desired.givesBack !== undefined;

/** A range goes back only once all that came out of the pool there has gone: allocations, child pools and their ranges. */
const GIVE_BACK_LAST: Wait = {
  strength: 'yields',
  earlier(change) {
    if (change.kind === 'pool') return isDeletion(change) || isShedding(change) ? change.desired.parent : undefined;
    return isDeletion(change) ? change.desired.pool : undefined;
  },
  later: (change) => (isShedding(change) ? change.desired.pool : undefined),
};

/** What a pool gives back can then be held in its parent. */
const HOLD_AFTER_GIVING_BACK: Wait = {
  strength: 'yields',
  earlier: (change) => (isShedding(change) ? change.desired.parent : undefined),
  later: ({ kind, action, desired }) => (kind === 'exclusion' && action === 'create' ? desired.pool : undefined),
};

export const poolKind: KindOf<'pool'> = {
  properties: {
    id: CHANGEABLE,
    scope: FIXED,
    family: FIXED,
    locale: FIXED,
    cidrs: {
      differs: (was, wanted, desired) => desired.givesBack !== undefined || GROWS_ONLY.differs(was, wanted, desired),
      keepsSurplus: ({ givesBack }) => givesBack === undefined,
      stepwise: true,
    },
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
  waits: [GIVE_BACK_LAST, HOLD_AFTER_GIVING_BACK],
  summary: ({ props }) => [props.cidrs?.join(', ') ?? `a /${props.size} that Amazon chooses`, props.locale],
  unregistered: ifInOurs,
  unadoptable,
  surplus,
  shedding,
};

import { cidr } from '@cadastre/cidr';
import { exclusionKey, type Resource, type ResourceOf } from '@cadastre/planner';
import { entryIdentity, REGION_PATTERN } from '@cadastre/registry';
import type { Aws, Target } from '../client';
import { DENIED, failedWith, isRegionDisabled } from '../errors';
import type * as sdk from '../sdk';
import { EXCLUSION_MARK, KEY_TAG, marksOf, splitTags, tagRecord } from '../tags';
import type { Allocation, Inventory } from './inventory';
import { listAllocations, unlessGone } from './lists';

type Pool = ResourceOf<'pool'>;

/** How much a read depends on a pool's allocations. It goes on without the `wanted` ones if their region is closed to it. */
export type Detail = 'needed' | 'wanted' | undefined;

function customResource(registry: string, pool: Pool, locale: Target, allocation: sdk.IpamPoolAllocation): Resource {
  const all = tagRecord(allocation.Tags);
  const marks = marksOf(registry, allocation.IpamPoolAllocationId ?? '', all);
  const block = cidr(allocation.Cidr ?? '').text;
  const common = { ...marks, pool: pool.key, needs: [pool.key] };
  const isExclusion = all[KEY_TAG] === EXCLUSION_MARK;
  if (isExclusion && marks.foreign === undefined) {
    const props = { id: marks.id, cidr: block, pool: pool.id };
    return { ...common, ...locale, kind: 'exclusion', key: exclusionKey(pool.key, block), props };
  }
  const holder = isExclusion ? [] : (all[KEY_TAG]?.split(' ') ?? []);
  const [account = allocation.ResourceOwner ?? '', region = locale.region] = holder;
  const { tags, otherTags } = splitTags(registry, all);
  const key = entryIdentity('reservation', account, region, block);
  return {
    ...common,
    account,
    region,
    otherTags,
    kind: 'reservation',
    key,
    props: { id: marks.id, cidr: block, tags },
  };
}

/** Adds what a pool has given out. The custom allocations are resources too: reservations and exclusions. */
export async function readAllocations(
  aws: Aws,
  home: Target,
  inventory: Inventory,
  pool: Pool,
  detail: Detail,
): Promise<void> {
  const locale = { account: home.account, region: pool.props.locale ?? home.region };
  // A Local Zone is a locale too, but has no endpoint. No registry has such a pool.
  if (!detail || !REGION_PATTERN.test(locale.region)) return;
  const rows = await unlessGone(listAllocations(aws, locale, pool.awsId ?? '')).catch((error: Error) => {
    const isClosed = failedWith(error, DENIED) || isRegionDisabled(error, locale.region);
    if (detail === 'needed' || !isClosed) throw error;
    inventory.unreadPools.set(pool.key, error.message);
    return [];
  });
  const allocations = rows.map((row): Allocation => {
    const resource = row.ResourceType === 'custom' ? customResource(inventory.registry, pool, locale, row) : undefined;
    if (resource) inventory.add(resource);
    return {
      cidr: cidr(row.Cidr ?? ''),
      scope: pool.props.scope,
      holder: (resource ? resource.awsId : row.ResourceId) ?? '',
      account: row.ResourceOwner ?? '',
      type: row.ResourceType ?? '',
      resource,
    };
  });
  inventory.allocations.set(pool.key, allocations);
}

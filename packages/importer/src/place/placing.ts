import { BlockSet } from '@cadastre/cidr';
import { groupBy } from '@cadastre/ground';
import type { Loaded, Registry } from '@cadastre/registry';
import { Accounts } from './accounts';
import { Additions } from './additions';
import type { Defaults, Item } from '../item';
import { scopeOfItem } from './nesting';
import { PoolPlacer } from './pools';
import { ReservedPlacer } from './reserved';
import { VpcPlacer } from './vpcs';
import { recordedIn } from './recorded';

/** The most that an item can be, as an earlier attempt has shown, and why. Its `rest` is what no entry has. */
export type Limit = { as: 'reserved' | 'rest' | 'nothing'; why: string };

/** The ranges of the pools that are there or are being imported, in one scope or in all. */
function poolRanges({ pools }: Registry, items: readonly Item[], scope?: string): BlockSet {
  const imported = items.filter(({ kind }) => kind === 'pool').map((item) => ({ ...item, scope: scopeOfItem(item) }));
  const wanted = [...pools.values(), ...imported].filter((pool) => !scope || pool.scope === scope);
  return new BlockSet(wanted.flatMap(({ cidrs }) => cidrs));
}

/** Decides what each item becomes. It only ever adds. */
export function place(
  loaded: Loaded,
  items: readonly Item[],
  defaults: Defaults,
  limits: ReadonlyMap<Item, Limit>,
): Additions {
  const { registry } = loaded;
  const additions = new Additions(registry);
  const recorded = recordedIn(registry);
  const accounts = new Accounts(registry, defaults, additions);
  const pools = new PoolPlacer(registry, additions, recorded, accounts);
  const vpcs = new VpcPlacer(loaded, additions, recorded, accounts, poolRanges(registry, items, 'public'));
  const reserved = new ReservedPlacer(registry, additions, recorded);
  const children = groupBy(items, ({ parent }) => parent);
  const inPools = poolRanges(registry, items);
  const isIdleDefault = (item: Item | undefined): boolean =>
    item?.isDefault === true &&
    item.cidrs.length === 1 &&
    item.cidrs.every((cidr) => inPools.touching(cidr).length === 0);
  for (const item of items) {
    const [limit, vpc, holder] = [limits.get(item), vpcs.around(item), vpcs.holderOf(item)];
    if (limit?.as === 'nothing') additions.skip(item, limit.why);
    else if (limit?.as === 'rest') reserved.rest(item, limit.why);
    else if (isIdleDefault(item)) additions.skip(item, 'it is a default VPC, outside every pool');
    else if (item.kind === 'subnet' && isIdleDefault(item.parent))
      additions.skip(item, 'it lies in a default VPC, outside every pool');
    else if (vpc && item.kind !== 'vpc') vpcs.subnet(item, vpc);
    else if (holder && item.kind === 'subnet') additions.skipAsKnown(item, `it lies in ${holder}, which is on record`);
    else if (item.kind === 'pool' || (!item.kind && children.has(item) && item.parent?.kind !== 'vpc')) {
      if (limit || !pools.place(item)) reserved.whole(item);
    } else {
      const rest = item.kind === 'reserved' || item.kind === 'subnet' ? item : vpcs.existing(item);
      if (rest) reserved.whole(rest, item);
    }
  }
  return additions;
}

import { groupBy } from '@cadastre/ground';
import type { Loaded } from '@cadastre/registry';
import { Accounts } from './accounts';
import { Additions } from './additions';
import type { Defaults, Item } from '../item';
import { PoolPlacer } from './pools';
import { ReservedPlacer } from './reserved';
import { VpcPlacer } from './vpcs';
import { recordedIn } from './recorded';

/** The most that an item can be, as an earlier attempt has shown, and why. Its `rest` is what no entry has. */
export type Limit = { as: 'reserved' | 'rest' | 'nothing'; why: string };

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
  const vpcs = new VpcPlacer(loaded, additions, recorded, accounts);
  const reserved = new ReservedPlacer(registry, additions, recorded);
  const children = groupBy(items, ({ parent }) => parent);
  for (const item of items) {
    const limit = limits.get(item);
    const vpc = vpcs.around(item);
    if (limit?.as === 'nothing') additions.skip(item, limit.why);
    else if (limit?.as === 'rest') reserved.rest(item, limit.why);
    else if (vpc && item.kind !== 'vpc') vpcs.subnet(item, vpc);
    else if (item.kind === 'pool' || (!item.kind && children.has(item))) {
      if (limit || !pools.place(item)) reserved.whole(item);
    } else if (item.kind === 'reserved' || item.kind === 'subnet' || !vpcs.existing(item)) reserved.whole(item);
  }
  return additions;
}

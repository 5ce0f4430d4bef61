import { contains } from '@cadastre/cidr';
import { LIMITS, type KeyPath } from '@cadastre/ground';
import { DEFAULT_SCOPE, type Pool, type Registry } from '@cadastre/registry';
import type { Accounts } from './accounts';
import { descriptionOf, type Additions } from './additions';
import { slug, textsOf, type Item } from '../item';
import { scopeOfItem } from './nesting';
import type { Recorded } from './recorded';

/** A pool that is there or is being added. */
type Holder = Pick<Pool, 'id' | 'depth' | 'region' | 'environment' | 'cidrs'> & { path: KeyPath; serving: boolean };

/** Adds items to the pool tree. */
export class PoolPlacer {
  private readonly pools = new Map<Item, Holder>();

  constructor(
    private readonly registry: Registry,
    private readonly additions: Additions,
    private readonly recorded: Recorded,
    private readonly accounts: Accounts,
  ) {}

  private holderOf(item: Item): Holder | undefined {
    const [scope, [first]] = [scopeOfItem(item), item.cidrs];
    const given = item.parent && this.pools.get(item.parent);
    const around = [...this.registry.pools.values()].findLast(
      (pool) => first && pool.scope === scope && pool.cidrs.some((range) => contains(range, first)),
    );
    const there = around && { ...around, path: around.at.path, serving: around.children.length === 0 && !around.optIn };
    return there && (!given || there.depth > given.depth) ? there : given;
  }

  /** False if it cannot be one. */
  place(item: Item): boolean {
    const { registry } = this;
    const parent = this.holderOf(item);
    const [first] = textsOf(item);
    const twin = first ? undefined : registry.pools.get(`${parent ? `${parent.id}/` : ''}${slug(item.label)}`);
    // A child pool may be as large as its parent, if the source says that they are two.
    const same = twin
      ? { ...twin, path: twin.at.path, serving: false }
      : parent?.cidrs.some(({ text }) => text === first)
        ? this.sameAs(item, parent)
        : undefined;
    if (same) {
      this.pools.set(item, same);
      this.additions.skip(item, `it is the pool ${same.id} already`);
      return true;
    }
    // A child would stop a pool from serving the requests that it serves now.
    if (
      (parent?.serving && !item.keys) ||
      (parent?.depth ?? 0) >= LIMITS.poolDepth ||
      (!first && !parent && !item.keys?.source)
    )
      return false;
    if (!item.keys && this.recorded.blocks.has(`${scopeOfItem(item)} ${first}`)) return false;

    const name = this.additions.add(item, 'pool', parent ? `${parent.id}/` : '', first ? textsOf(item) : [null]);
    const scope = scopeOfItem(item);
    const environment = parent?.environment ? undefined : this.accounts.environmentOf(item);
    const stated = item.keys ? item.region : this.accounts.regionOf(item);
    const region = stated === parent?.region ? undefined : stated;
    const path = [...(parent?.path ?? []), 'pools', name];
    // Nobody has said that a spreadsheet's free space may be handed out, so its pools serve only those who name them.
    const value = {
      description: descriptionOf(item, name)?.slice(0, 255),
      scope: !parent && scope !== DEFAULT_SCOPE ? scope : undefined,
      region,
      environment,
      cidrs: first ? textsOf(item) : undefined,
      ...(item.keys ?? { opt_in: true }),
    };
    this.additions.edits.push({ file: registry.network.at.source.file, path, value });
    const id = path.filter((_, i) => i % 2).join('/');
    this.pools.set(item, {
      id,
      path,
      cidrs: item.cidrs,
      depth: (parent?.depth ?? 0) + 1,
      region: region ?? parent?.region,
      environment: environment ?? parent?.environment,
      serving: false,
    });
    return true;
  }

  private sameAs(item: Item, innermost: Holder): Holder | undefined {
    const above = item.keys && item.parent ? this.pools.get(item.parent) : undefined;
    if (!item.keys) return innermost;
    const pool = [...this.registry.pools.values()].find(
      ({ id, depth, cidrs }) =>
        `${innermost.id}/`.startsWith(`${id}/`) &&
        depth > (above?.depth ?? 0) &&
        cidrs.some(({ text }) => text === item.cidrs[0]?.text),
    );
    return pool && { ...pool, path: pool.at.path, serving: false };
  }
}

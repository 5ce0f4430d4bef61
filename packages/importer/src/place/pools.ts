import { contains } from '@cadastre/cidr';
import { isDefined, LIMITS, listSome, type KeyPath } from '@cadastre/ground';
import { DEFAULT_SCOPE, type Pool, type Registry } from '@cadastre/registry';
import type { Accounts } from './accounts';
import type { Additions } from './additions';
import { slug, textsOf, type Item } from '../item';
import { noteAt } from '../notes';
import { scopeOfItem } from './nesting';
import type { Recorded } from './recorded';
import { unitAt } from './units';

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
      this.skipAs(item, same);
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
      description: this.additions.shortDescription(item, name),
      scope: !parent && scope !== DEFAULT_SCOPE ? scope : undefined,
      region,
      environment,
      cidrs: first ? textsOf(item) : undefined,
      ...(item.keys ?? { opt_in: true }),
      ...this.sharingOf(item, name),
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

  private skipAs(item: Item, { id, cidrs }: Holder): void {
    const lacking = item.cidrs.filter((block) => !cidrs.some((range) => contains(range, block)));
    const there = item.cidrs.filter((block) => !lacking.includes(block));
    this.additions.skipAsKnown({ ...item, cidrs: there }, `it is the pool ${id} already`);
    if (lacking.length > 0)
      this.additions.skip({ ...item, cidrs: lacking }, `the pool ${id} lacks it; append it to its cidrs`, 'grown');
  }

  /** Without some of those that it is meant for, a pool might count as open to all. So it then serves only who names it. */
  private sharingOf({ sharedWith, origin }: Item, name: string): { share_with?: string[]; opt_in?: true } {
    if (!sharedWith) return {};
    const { organization } = this.registry.network;
    const ofUnit = (path: string): string | undefined =>
      path === 'Root' ? organization && 'organization' : unitAt(this.registry, path.split('/'));
    const ofAccount = (account: string): string | undefined =>
      /^\d{12}$/.test(account) ? account : this.accounts.folderOf(account);
    const principals = [
      ...sharedWith.units.map((given) => ({ given, found: ofUnit(given) })),
      ...sharedWith.accounts.map((given) => ({ given, found: ofAccount(given) })),
    ];
    const known = principals.map(({ found }) => found).filter(isDefined);
    const unknown = principals.filter(({ found }) => !found).map(({ given }) => given);
    const shares = known.length > 0 ? { share_with: known } : {};
    if (unknown.length === 0) return shares;
    const message = `the pool ${name} is shared with ${listSome(unknown)}, which the registry lacks, so it gets "opt_in: true"; complete its share_with, or run "cadastre import --live --organization" before this import`;
    this.additions.findings.push(noteAt(origin, 'opt-in', message, 'shares'));
    return { ...shares, opt_in: true };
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

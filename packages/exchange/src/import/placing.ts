import { BlockSet, contains, type Cidr } from '@cadastre/cidr';
import {
  DEFAULT_SCOPE,
  eachClaim,
  groupBy,
  LIMITS,
  memoize,
  occupantsOf,
  scalars,
  yamlPath,
  type Edit,
  type Entry,
  type Finding,
  type KeyPath,
  type Loaded,
  type Pool,
} from '@cadastre/registry';
import { Accounts } from './accounts';
import { noteAt, skipped, slug, type Defaults, type Item } from './item';
import { scopeOfItem } from './nesting';

export interface Imported {
  cidr: string | null;
  name: string;
  kind: 'pool' | 'existing' | 'block' | 'subnet' | 'reserved';
  id: string;
  description?: string;
  file: string;
  line: number;
}

/** A pool that is there or is being added. */
type Holder = Pick<Pool, 'id' | 'depth' | 'region' | 'environment' | 'cidrs'> & { path: KeyPath; serving: boolean };
type Vpc = { id: string; file: string; path: KeyPath; blocks: { name?: string; cidr: Cidr }[] };

/** The most that an item can be, as an earlier attempt has shown, and why. Its `rest` is what no entry has. */
export type Limit = { as: 'reserved' | 'rest' | 'nothing'; why: string };

const textsOf = (item: Item): string[] => item.cidrs.map(({ text }) => text);

/** Decides what each item becomes, and collects the edits. It only ever adds. */
export class Placing {
  readonly edits: Edit[] = [];
  readonly findings: Finding[] = [];
  readonly entries: Imported[] = [];
  /** The item behind each id that was added. */
  readonly sources: Map<string, Item> = new Map();
  private readonly ids = new Set<string>();
  /** What has each block, or each id in AWS. */
  private readonly known = new Map<string, string>();
  private readonly reservedBefore = new Map<string, string>();
  private readonly pools = new Map<Item, Holder>();
  private readonly vpcs = new Map<Item | string, Vpc>();
  private readonly accounts: Accounts;
  private readonly allocatedIn = memoize(
    (scope: string) =>
      new BlockSet(
        occupantsOf(this.loaded.registry).flatMap((occupant) =>
          occupant.scope === scope && (occupant.kind === 'vpc' || occupant.kind === 'reservation')
            ? [occupant.cidr]
            : [],
        ),
      ),
  );
  private readonly networkFile: string;

  constructor(
    private readonly loaded: Loaded,
    defaults: Defaults,
    private readonly limits: ReadonlyMap<Item, Limit>,
  ) {
    const { registry } = loaded;
    this.networkFile = registry.network.at.source.file;
    this.accounts = new Accounts(registry, defaults, this);
    for (const { id } of [...registry.pools.values(), ...registry.reserved]) this.ids.add(id);
    for (const { kind, scope, cidr, subject } of occupantsOf(registry)) {
      this.known.set(`${scope} ${cidr.text}`, subject.id);
      if (kind === 'reserved') this.reservedBefore.set(`${scope} ${cidr.text}`, subject.id);
    }
    eachClaim(registry.entries, (claim, entry) => {
      this.ids.add(claim.id);
      for (const key of [
        claim.awsId,
        `${claim.kind === 'subnet' ? entry.id : `${entry.account.id} ${entry.region}`} ${claim.cidr?.text}`,
      ])
        if (key) this.known.set(key, claim.id);
      if (claim.awsId) this.known.set(`has id ${claim.id}`, claim.id);
      if (claim.kind === 'subnet' && claim.cidr) this.known.set(`subnet ${claim.cidr.text}`, claim.id);
    });
    for (const entry of registry.entries.filter(({ kind }) => kind === 'existing'))
      for (const key of [entry.id, entry.awsId ?? entry.id]) this.vpcs.set(key, vpcOf(entry));
  }

  place(items: readonly Item[]): void {
    const children = groupBy(items, ({ parent }) => parent);
    for (const item of items) {
      const limit = this.limits.get(item);
      const vpc = (item.parent && this.vpcs.get(item.parent)) ?? this.vpcs.get(item.vpcId ?? '');
      const isPool = item.kind === 'pool' || (!item.kind && children.has(item));
      if (limit?.as === 'nothing') this.skip(item, limit.why);
      else if (limit?.as === 'rest') this.rest(item, limit.why);
      else if (vpc && item.kind !== 'vpc') this.subnet(item, vpc);
      else if (
        !(isPool && !limit && this.pool(item)) &&
        (isPool || item.kind === 'reserved' || item.kind === 'subnet' || !this.existing(item))
      )
        this.reserved(item);
    }
  }

  private skip(item: Item, why: string): true {
    this.findings.push(
      skipped(
        item.origin,
        [item.cidrs[0]?.text, item.label && `(${item.label.slice(0, 60)})`].filter(Boolean).join(' '),
        why,
      ),
    );
    return true;
  }

  /** A VPC that cannot be recorded still has its addresses, so they must not be handed out. */
  private rest(item: Item, why: string): void {
    const cidrs = item.cidrs.flatMap((cidr) => this.allocatedIn(scopeOfItem(item)).gaps(cidr));
    this.skip(item, cidrs.length > 0 ? `${why}. The rest of it is reserved` : why);
    if (cidrs.length > 0) this.reserved({ ...item, cidrs, awsId: undefined });
  }

  /** Takes a free name under `prefix`, and records the entries. */
  private add(
    item: Item,
    kind: Imported['kind'],
    prefix: string,
    cidrs: readonly (string | null)[],
    label = item.label,
  ): string {
    const wanted = slug(label) ?? slug(item.awsId) ?? slug(`net ${cidrs[0]}`) ?? 'net';
    let name = wanted;
    for (let n = 2; this.ids.has(prefix + name); n++)
      name =
        n === 2 && cidrs[0]
          ? `${wanted.slice(0, 18 + (cidrs[0].includes(':') ? 0 : 25))}-${slug(cidrs[0])}`
          : `${wanted}-${n}`;
    this.ids.add(prefix + name);
    this.sources.set(prefix + name, item);
    for (const cidr of cidrs)
      this.entries.push({
        cidr,
        name,
        kind,
        id: prefix + name,
        description: descriptionOf(item, name),
        ...item.origin,
      });
    return name;
  }

  private holderOf(item: Item): Holder | undefined {
    const [scope, [first]] = [scopeOfItem(item), item.cidrs];
    const given = item.parent && this.pools.get(item.parent);
    const around = [...this.loaded.registry.pools.values()].findLast(
      (pool) => first && pool.scope === scope && pool.cidrs.some((range) => contains(range, first)),
    );
    const there = around && { ...around, path: around.at.path, serving: around.children.length === 0 && !around.optIn };
    return there && (!given || there.depth > given.depth) ? there : given;
  }

  /** False if it cannot be one. */
  private pool(item: Item): boolean {
    const { registry } = this.loaded;
    const parent = this.holderOf(item);
    const [first] = textsOf(item);
    const twin = first ? undefined : registry.pools.get(`${parent ? `${parent.id}/` : ''}${slug(item.label)}`);
    // A child pool may be as large as its parent, if the source says that they are two.
    const same = twin
      ? { ...twin, path: twin.at.path, serving: false }
      : parent?.cidrs.some(({ text }) => text === first)
        ? this.sameAs(item, parent)
        : undefined;
    if (same) this.pools.set(item, same);
    if (same) return this.skip(item, `it is the pool ${same.id} already`);
    // A child would stop a pool from serving the requests that it serves now.
    if (
      (parent?.serving && !item.keys) ||
      (parent?.depth ?? 0) >= LIMITS.poolDepth ||
      (!first && !parent && !item.keys?.source)
    )
      return false;
    if (!item.keys && this.known.has(`${scopeOfItem(item)} ${first}`)) return false;

    const name = this.add(item, 'pool', parent ? `${parent.id}/` : '', first ? textsOf(item) : [null]);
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
    this.edits.push({ file: this.networkFile, path, value });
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
    const pool = [...this.loaded.registry.pools.values()].find(
      ({ id, depth, cidrs }) =>
        `${innermost.id}/`.startsWith(`${id}/`) &&
        depth > (above?.depth ?? 0) &&
        cidrs.some(({ text }) => text === item.cidrs[0]?.text),
    );
    return pool && { ...pool, path: pool.at.path, serving: false };
  }

  /** False if its account or its region is not known. */
  private existing(item: Item): boolean {
    const [primary, ...others] = item.cidrs;
    if (!primary) return false;
    const place = this.accounts.placeOf(item);
    if (typeof place === 'string') {
      // A row that names no account is just a range, and needs no word.
      const meant = item.account ?? item.accountId ?? item.awsId;
      if (meant && !this.known.has(`${scopeOfItem(item)} ${primary.text}`))
        this.findings.push(noteAt(item.origin, 'only-reserved', `${primary.text} is only reserved, since ${place}`));
      return false;
    }
    const { account, region } = place;
    const key = `${account} ${region} ${primary.text}`;
    const twin = this.known.get(item.awsId ?? '') ?? this.known.get(key);
    const recorded = this.vpcs.get(twin ?? '');
    if (recorded && item.kind === 'vpc') this.vpcs.set(item, recorded);
    // Two VPCs may well have one block in one account.
    if (twin && (this.known.has(item.awsId ?? '') || !item.awsId || !this.known.has(`has id ${twin}`)))
      return this.skip(item, `it is ${twin} already`);

    const name = this.add(item, 'existing', `${account}/${region}/`, [primary.text]);
    const id = `${account}/${region}/${name}`;
    const blocks = others.map((cidr) => ({ cidr, name: this.add(item, 'block', `${id}/`, [cidr.text], cidr.family) }));
    const [file, path, scope] = [
      yamlPath(this.loaded.files, `accounts/${account}/${region}.yaml`),
      ['existing', name],
      scopeOfItem(item),
    ];
    const value = {
      cidr: primary.text,
      id: validId(item.awsId, 'vpc'),
      scope: scope === DEFAULT_SCOPE ? undefined : scope,
      description: descriptionOf(item, name),
      tags: Object.keys(item.tags ?? {}).length > 0 ? item.tags : undefined,
      blocks:
        blocks.length > 0
          ? Object.fromEntries(blocks.map((block) => [block.name, { cidr: block.cidr.text }]))
          : undefined,
    };
    this.edits.push({ file, path, value });
    const copy = this.reservedBefore.get(`${scope} ${primary.text}`);
    if (copy)
      this.findings.push(
        noteAt(
          item.origin,
          'recorded-twice',
          `${id} is also the reserved range ${copy} (${primary.text}); remove that from ${this.networkFile}`,
        ),
      );
    for (const known of [key, ...(item.awsId ? [item.awsId, `has id ${id}`] : [])]) this.known.set(known, id);
    if (item.kind === 'vpc') this.vpcs.set(item, { id, file, path, blocks: [{ cidr: primary }, ...blocks] });
    return true;
  }

  private subnet(item: Item, vpc: Vpc): void {
    item.cidrs.forEach((cidr, i) => {
      const twin = this.known.get(`${vpc.id} ${cidr.text}`);
      if (twin) return this.skip({ ...item, cidrs: [cidr] }, `it is ${twin} already`);
      const name = this.add(
        item,
        'subnet',
        `${vpc.id}/`,
        [cidr.text],
        i > 0 ? `${item.label} ${cidr.family}` : item.label,
      );
      const zone = scalars.zoneId.safeParse(item.zone).data;
      const value = {
        cidr: cidr.text,
        zone,
        block: vpc.blocks.find((block) => contains(block.cidr, cidr))?.name,
        id: i > 0 ? undefined : validId(item.awsId, 'subnet'),
        description: descriptionOf(item, name),
      };
      this.edits.push({ file: vpc.file, path: [...vpc.path, 'subnets', name], value });
      return this.known.set(`${vpc.id} ${cidr.text}`, `${vpc.id}/${name}`);
    });
  }

  private reserved(item: Item): void {
    const scope = scopeOfItem(item);
    const twinOf = (text: string): string | undefined =>
      this.known.get(item.awsId ?? '') ?? this.known.get(`${scope} ${text}`) ?? this.known.get(`subnet ${text}`);
    const fresh = textsOf(item).filter((text) => !twinOf(text));
    for (const cidr of item.cidrs)
      if (twinOf(cidr.text)) this.skip({ ...item, cidrs: [cidr] }, `${twinOf(cidr.text)} has that block already`);
    if (item.cidrs.length === 0) this.skip(item, 'it has only a length, and no pool to take that from');
    if (fresh.length === 0) return;
    const name = this.add(item, 'reserved', '', fresh);
    const value = {
      cidrs: fresh,
      ...(scope !== DEFAULT_SCOPE && { scope }),
      description: descriptionOf(item, name)?.slice(0, 255),
    };
    this.edits.push({ file: this.networkFile, path: ['reserved', name], value });
    for (const text of fresh) this.known.set(`${scope} ${text}`, name);
  }
}

function vpcOf({ id, at, cidr, blocks }: Entry): Vpc {
  return {
    id,
    file: at.source.file,
    path: at.path,
    blocks: [{ name: undefined, cidr }, ...blocks].flatMap((block) =>
      block.cidr ? [{ name: block.name, cidr: block.cidr }] : [],
    ),
  };
}

function validId(id: string | undefined, prefix: string): string | undefined {
  return id && new RegExp(`^${prefix}-[0-9a-z]+$`).test(id) ? id : undefined;
}

/** The source's own words, unless the name has them all. */
function descriptionOf({ label, description, keys }: Item, name: string): string | undefined {
  return (
    [...new Set([label === name || keys ? undefined : label, description])].filter(Boolean).join(': ') || undefined
  );
}

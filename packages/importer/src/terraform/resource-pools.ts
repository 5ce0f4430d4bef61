import { groupBy } from '@cadastre/ground';
import { markAsInUse } from '../blocks';
import type { Item, Origin, Reading } from '../item';
import { awsIdOf, textOf, usableTags } from '../json/values';
import { skipped } from '../notes';
import { hasUnknown, readPool, resolvedBlocks } from './pool';
import { labelOf, type Resource } from './resource';
import { scopeFor, type Scope } from './scopes';

/** Turns the provider's IPAM resources into pools and reserved ranges. */
export class ResourcePools {
  private readonly byType: Map<string, Resource[]>;
  private readonly byId: Map<unknown, Resource>;
  private readonly items = new Map<Resource, Item | undefined>();
  private readonly cidrsByPool: Map<Resource | undefined, Resource[]>;

  constructor(
    private readonly resources: readonly Resource[],
    private readonly reading: Reading,
    private readonly scopeOfOther: (pool: string) => Scope | undefined = () => undefined,
  ) {
    this.byType = groupBy(resources, ({ type }) => type);
    const identified = this.ofType('aws_vpc_ipam_pool').filter(({ values }) => values.id);
    this.byId = new Map(identified.map((pool) => [pool.values.id, pool]));
    this.cidrsByPool = groupBy(this.ofType('aws_vpc_ipam_pool_cidr'), (resource) => this.managedPoolOf(resource));
  }

  read(): void {
    for (const pool of this.ofType('aws_vpc_ipam_pool')) this.itemOf(pool);
    // A range of a pool that is kept elsewhere may be in use, whatever that pool is.
    const strays = this.cidrsByPool.get(undefined) ?? [];
    for (const resource of [...strays, ...this.ofType('aws_vpc_ipam_pool_cidr_allocation')]) this.reserve(resource);
  }

  /** The scope of whatever is allocated from a pool. */
  scopeOf(poolId: unknown): Scope & Pick<Item, 'poolId'> {
    const pool = this.byId.get(poolId);
    const scope = pool ? this.ownScope(pool) : this.scopeOfOther(textOf(poolId) ?? '');
    return { ...scope, poolId: awsIdOf(poolId, 'ipam-pool') };
  }

  /** For a resource whose block is not known. Unless it names its pool, it may lie in any. */
  markPoolOf({ values }: Resource): void {
    const id = values.ipam_pool_id ?? values.ipv4_ipam_pool_id ?? values.ipv6_ipam_pool_id;
    if (this.byId.has(id) || awsIdOf(id, 'ipam-pool')) return markAsInUse(this.itemOf(this.byId.get(id)), this.reading);
    const parents = new Set(this.reading.items.map(({ parent }) => parent));
    const leaves = this.reading.items.filter((item) => item.kind === 'pool' && !parents.has(item));
    for (const pool of leaves) markAsInUse(pool, this.reading);
  }

  private ofType(type: string): Resource[] {
    return this.byType.get(type) ?? [];
  }

  private ownScope({ values }: Resource): Scope {
    return scopeFor(textOf(values.ipam_scope_id), values.ipam_scope_type, this.resources);
  }

  /** A plan has no id for a new pool, so that is told by its module or its name. */
  private managedPoolOf({ values, module, name, key }: Resource): Resource | undefined {
    const beside = values.ipam_pool_id ? [] : this.ofType('aws_vpc_ipam_pool').filter((pool) => pool.module === module);
    const planned = beside.length === 1 ? beside[0] : beside.find((pool) => pool.name === name && pool.key === key);
    const pool = this.byId.get(values.ipam_pool_id) ?? planned;
    return pool?.isData ? undefined : pool;
  }

  private principalsOf({ values: { arn } }: Resource): unknown[] {
    const shares = this.ofType('aws_ram_resource_association')
      .filter(({ values }) => arn && values.resource_arn === arn)
      .map(({ values }) => values.resource_share_arn);
    const associations = this.ofType('aws_ram_principal_association');
    const ours = associations.filter(({ values }) => shares.includes(values.resource_share_arn));
    return [...new Set(ours.map(({ values }) => values.principal))];
  }

  private itemOf(pool: Resource | undefined): Item | undefined {
    if (!pool || pool.isData || this.items.has(pool)) return pool && this.items.get(pool);
    // Pools that name each other as their source must not be followed for ever.
    this.items.set(pool, undefined);
    const { values } = pool;
    const parent = this.itemOf(this.byId.get(values.source_ipam_pool_id));
    const ranges = this.cidrsByPool.get(pool) ?? [];
    const name = usableTags(values.tags).Name;
    const keys = {
      ...values,
      name,
      tags: undefined,
      cidr: ranges.map((range) => range.values.cidr).filter(Boolean),
      netmask_length: ranges[0]?.values.netmask_length,
      ram_share_principals: this.principalsOf(pool),
    };
    const locate = (written?: string): Origin =>
      (ranges.find((range) => written && range.values.cidr === written) ?? pool).locate(written);
    const label = labelOf(pool) ?? textOf(values.description) ?? 'pool';
    const item = readPool(label, keys, locate, this.reading, parent);
    this.items.set(pool, item);
    if (!item) return undefined;
    // With its id, apply adopts the pool instead of creating it again.
    item.keys = { id: awsIdOf(values.id, 'ipam-pool'), ...item.keys };
    return parent ? item : Object.assign(item, this.ownScope(pool));
  }

  private reserve(resource: Resource): void {
    const { type, name, values, locate } = resource;
    const what = `${type}.${name}`;
    const why = 'it has only a length, and IPAM chooses the block; import the state, or use "cadastre import --live"';
    if (!values.cidr) this.reading.findings.push(skipped(locate(), what, why));
    const blocks = values.cidr ? resolvedBlocks([values.cidr], what, locate, this.reading) : undefined;
    if (!blocks) return this.markPoolOf(resource);
    const description = hasUnknown(values.description) ? undefined : textOf(values.description);
    const scope = this.scopeOf(values.ipam_pool_id);
    this.reading.items.push({ ...blocks, ...scope, kind: 'reserved', label: labelOf(resource), description });
  }
}

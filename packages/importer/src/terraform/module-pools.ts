import { isRecord } from '@cadastre/ground';
import { readBlocks } from '../blocks';
import type { Item, Origin, Reading } from '../item';
import { recordOf, textOf, type Json } from '../json/values';
import { UNKNOWN } from './constants';
import { known, readPool } from './pool';
import type { Scope } from './scopes';

export function definesPools(values: Json): boolean {
  return ['pool_configurations', 'top_cidr', 'top_netmask_length', 'reg_ipam_configs'].some((key) => key in values);
}

/** Turns the pool definitions of one module call into items. */
export class ModulePools {
  constructor(
    /** Finds the first of these texts that the call has. */
    private readonly find: (...needles: (string | undefined)[]) => Origin,
    private readonly scope: Scope,
    private readonly reading: Reading,
  ) {}

  read(values: Json): void {
    if ('reg_ipam_configs' in values) this.levelled(values);
    else this.nested(values);
  }

  private children(parent: Item | undefined, what: string, definitions: unknown): [string, Json][] {
    if (!isRecord(definitions ?? {})) known(UNKNOWN, what, parent?.origin ?? this.find(what), this.reading);
    return Object.entries(recordOf(definitions)).map(([key, definition]) => [
      key,
      definition === UNKNOWN ? { cidr: UNKNOWN } : recordOf(definition),
    ]);
  }

  /** A pool that is not imported leaves its children to be placed by their addresses. */
  private pool(label: string, keys: Json, parent?: Item): Item | undefined {
    const locate = (written?: string): Origin => this.find(written, `${label} =`, label);
    const item = readPool(label, keys, locate, this.reading, parent);
    return item && !parent ? Object.assign(item, this.scope) : item;
  }

  private top(values: Json): Item | undefined {
    const keys = Object.fromEntries(
      Object.entries(values).flatMap(([key, value]) =>
        key.startsWith('top_') ? [[key.slice('top_'.length), value]] : [],
      ),
    );
    return keys.cidr || keys.netmask_length ? this.pool(textOf(keys.name) ?? 'top', keys) : undefined;
  }

  /** The arguments of the aws-ia/ipam module. */
  private nested(values: Json): void {
    const visit = (parent: Item | undefined, what: string, definitions: unknown): void => {
      for (const [label, keys] of this.children(parent, what, definitions))
        visit(this.pool(label, keys, parent), `sub_pools of ${label}`, keys.sub_pools);
    };
    visit(this.top(values), 'pool_configurations', values.pool_configurations);
  }

  /** The variables of aws-samples/sample-amazon-vpc-ipam-terraform: a map for each level. */
  private levelled(values: Json): void {
    const top = this.top(values);
    const regions = new Map(
      this.children(top, 'reg_ipam_configs', values.reg_ipam_configs).map(([region, keys]) => [
        region,
        this.pool(region, keys, top),
      ]),
    );
    const units = new Map<string, Item | undefined>();
    for (const [region, ofRegion] of this.children(top, 'bu_ipam_configs', values.bu_ipam_configs)) {
      for (const [unit, keys] of this.children(top, region, ofRegion))
        units.set(`${region} ${unit}`, this.pool(unit, keys, regions.get(region)));
    }
    for (const [region, ofRegion] of this.children(top, 'env_ipam_configs', values.env_ipam_configs)) {
      for (const [unit, ofUnit] of this.children(top, region, ofRegion)) {
        const path = `${region} ${unit}`;
        for (const [environment, keys] of this.children(top, unit, ofUnit))
          this.environment(environment, keys, units.get(path) ?? regions.get(region), path);
      }
    }
  }

  private environment(environment: string, keys: Json, parent: Item | undefined, path: string): void {
    const pool = this.pool(environment, keys, parent);
    if (pool) pool.environment = environment;
    const what = `reserved_cidr of ${environment}`;
    const text = textOf(known(keys.reserved_cidr, what, pool?.origin ?? this.find(environment), this.reading));
    const blocks = text && readBlocks([text], what, (written) => this.find(written, environment), this.reading);
    if (blocks)
      this.reading.items.push({ ...blocks, ...this.scope, kind: 'reserved', label: `${path} ${environment}` });
  }
}

import type { HeldBy } from '@cadastre/allocator';
import { cidr } from '@cadastre/cidr';
import { isRecord, wholeFile } from '@cadastre/ground';
import type { Registry } from '@cadastre/registry';

export type Mark = 'added' | 'changed' | 'retired';

/** What the page gets: the registry's own model, so that it runs the real allocator. */
export interface MapData {
  registry: Registry;
  holds: readonly HeldBy[];
  /** By `pool:ID` or `claim:ID`. Left out without a base. */
  marks?: ReadonlyMap<string, Mark>;
  today: string;
}

const SHARED_EMPTY = { blocks: [], subnets: [], acceptDeletion: new Map() };

/** JSON without file positions, and without the policy settings and waivers, which the page has no use for. */
export function serialise(data: MapData): string {
  const environments = new Map(
    [...data.registry.environments].map(([id, stage]) => [id, { ...stage, policy: {}, waivers: [] }]),
  );
  const json = JSON.stringify(
    { ...data, registry: { ...data.registry, environments, damaged: undefined } },
    (key, value: unknown) => {
      // A tag may have any name, but its value is always text.
      if (typeof value !== 'object' || value === null) return value;
      if (key === 'at' && 'source' in value) return undefined;
      if (key === 'account' && 'awsId' in value) return (value as { id?: string }).id;
      if (value instanceof Map) return key === 'acceptDeletion' ? undefined : { $map: [...value] };
      if (Array.isArray(value)) return value.length === 0 && Object.hasOwn(SHARED_EMPTY, key) ? undefined : value;
      return typeof (value as { first?: unknown }).first === 'bigint'
        ? { $cidr: [(value as { text?: string }).text] }
        : value;
    },
  );
  return json.replaceAll('<', '\\u003c');
}

export function deserialise(json: string): MapData {
  const data = JSON.parse(json, (_, value: unknown) => {
    if (!isRecord(value)) return value;
    return Array.isArray(value.$map) ? new Map(value.$map) : Array.isArray(value.$cidr) ? cidr(value.$cidr[0]) : value;
  }) as MapData;
  const { registry } = data;
  const { at } = wholeFile('');
  for (const pool of registry.pools.values()) Object.assign(pool, { at });
  for (const entry of registry.entries) {
    Object.assign(entry, { ...SHARED_EMPTY, ...entry });
    for (const claim of [entry, ...entry.blocks, ...entry.subnets])
      Object.assign(claim, { at, account: registry.accounts.get(String(claim.account)) });
  }
  return data;
}

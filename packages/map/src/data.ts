import type { HeldBy } from '@cadastre/allocator';
import { cidr } from '@cadastre/cidr';
import { isRecord, wholeFile } from '@cadastre/ground';
import type { Account, Entry, Registry } from '@cadastre/registry';

export type Mark = 'added' | 'changed' | 'retired';

/** What the page gets: the registry's own model, so that it runs the real allocator. */
export interface MapData {
  registry: Registry;
  holds: readonly HeldBy[];
  /** By `pool:ID` or `claim:ID`. Left out without a base. */
  marks?: ReadonlyMap<string, Mark>;
  /** What the network is compared with. Left out where neither side has links. */
  base?: Registry;
  today: string;
}

const SHARED_EMPTY = { blocks: [], subnets: [], acceptDeletion: new Map() };

/** An entry of the base that the head has too is written as its index there. */
type PackedBase = Omit<Registry, 'entries'> & { entries: (Entry | number)[] };

/** An address signs in as the account's root user, and the map is published. */
function withoutAddress(account: Account): Account {
  return { ...account, email: undefined, awsId: account.awsId.includes('@') ? `new:${account.id}` : account.awsId };
}

function toJson(data: unknown): string {
  return JSON.stringify(data, (key, value: unknown) => {
    // A tag may have any name, but its value is always text.
    if (typeof value !== 'object' || value === null) return value;
    if (key === 'at' && 'source' in value) return undefined;
    if (key === 'account' && 'awsId' in value) return (value as { id?: string }).id;
    if ('isAwaited' in value && 'email' in value) return withoutAddress(value as Account);
    if (value instanceof Map) return key === 'acceptDeletion' ? undefined : { $map: [...value] };
    if (Array.isArray(value)) return value.length === 0 && Object.hasOwn(SHARED_EMPTY, key) ? undefined : value;
    return typeof (value as { first?: unknown }).first === 'bigint'
      ? { $cidr: [(value as { text?: string }).text] }
      : value;
  });
}

function withoutPolicy(registry: Registry): object {
  const environments = new Map(
    [...registry.environments].map(([id, stage]) => [id, { ...stage, policy: {}, waivers: [] }]),
  );
  return { ...registry, environments, damaged: undefined };
}

function packBase(base: Registry, head: Registry): object {
  const indexes = new Map(head.entries.map((entry, index) => [toJson(entry), index]));
  return { ...withoutPolicy(base), entries: base.entries.map((entry) => indexes.get(toJson(entry)) ?? entry) };
}

/** Each side gets its own copy of a claim, since the account that it points to may differ. */
function unpackBase(base: PackedBase, head: Registry): Registry {
  const copyOf = (entry: Entry): Entry => ({
    ...entry,
    blocks: (entry.blocks ?? []).map((block) => ({ ...block })),
    subnets: (entry.subnets ?? []).map((subnet) => ({ ...subnet })),
  });
  const entries = base.entries.map((one) => (typeof one === 'number' ? copyOf(head.entries[one] as Entry) : one));
  return { ...base, entries };
}

/** Puts back what `toJson` leaves out. */
function restore(registry: Registry): void {
  const { at } = wholeFile('');
  for (const pool of registry.pools.values()) Object.assign(pool, { at });
  for (const whole of [...registry.services, ...registry.serviceNetworks])
    Object.assign(whole, { at, account: registry.accounts.get(String(whole.account)) });
  for (const entry of registry.entries) {
    Object.assign(entry, { ...SHARED_EMPTY, ...entry });
    for (const claim of [entry, ...entry.blocks, ...entry.subnets])
      Object.assign(claim, { at, account: registry.accounts.get(String(claim.account)) });
  }
}

/** JSON without file positions, and without the policy settings and waivers, which the page has no use for. */
export function serialise(data: MapData): string {
  const { registry, base } = data;
  const json = toJson({ ...data, registry: withoutPolicy(registry), base: base && packBase(base, registry) });
  return json.replaceAll('<', '\\u003c');
}

export function deserialise(json: string): MapData {
  const data = JSON.parse(json, (_, value: unknown) => {
    if (!isRecord(value)) return value;
    return Array.isArray(value.$map) ? new Map(value.$map) : Array.isArray(value.$cidr) ? cidr(value.$cidr[0]) : value;
  }) as Omit<MapData, 'base'> & { base?: PackedBase };
  const base = data.base && unpackBase(data.base, data.registry);
  restore(data.registry);
  if (base) restore(base);
  return { ...data, base };
}

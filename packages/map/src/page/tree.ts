import { BlockSet, compareCidrs, contains, overlaps, type Cidr } from '@cadastre/cidr';
import { groupBy } from '@cadastre/ground';
import {
  DEFAULT_SCOPE,
  keptRoom,
  occupantsOf,
  poolOf,
  poolsAround,
  rangesOfSubnet,
  reservationAround,
  subnetsOf,
  unroutedOf,
  type Entry,
  type Pool,
  type Registry,
} from '@cadastre/registry';
import type { MapData, Mark } from '../data';

export type State = 'pool' | 'allocated' | 'reserved' | 'existing' | 'held' | 'quarantined';

/** Anything with a place on the map. */
export interface Parcel {
  key: string;
  /** What it is, in words. */
  kind: string;
  state: State;
  id: string;
  name: string;
  cidrs: readonly Cidr[];
  parent?: Parcel;
  children: Parcel[];
  /** What lies over part of it without being inside it, such as a larger reserved range. */
  covers?: Parcel[];
  pool?: Pool;
  entry?: Entry;
  note?: string;
  /** What is in it may overlap. */
  isUnrouted?: boolean;
  mark?: Mark;
}

export interface Tree {
  scopes: Parcel[];
  all: Map<string, Parcel>;
}

export const KEPT_ROOM: string = 'kept room';

const stateOf = (entry: Entry, retired: string | undefined): State =>
  retired ? 'quarantined' : entry.kind === 'existing' ? 'existing' : 'allocated';

/** Subnets, and the room that a layout keeps, are worked out when their VPC is first looked at. */
function partsOf({ registry, marks }: MapData, parent: Parcel, entry: Entry): Parcel[] {
  const isInside = (cidr: Cidr): boolean => parent.cidrs.some((range) => contains(range, cidr));
  const part = { parent, entry, children: [] };
  const subnets = subnetsOf(registry, entry).flatMap((subnet) => {
    const { id, name, zone, retired } = subnet;
    const facts = { id, name, note: zone, state: stateOf(entry, retired), mark: marks?.get(`claim:${id}`) };
    return rangesOfSubnet(subnet)
      .filter(isInside)
      .map((cidr) => ({ ...part, ...facts, key: `${parent.key}>${name}`, kind: 'subnet', cidrs: [cidr] }));
  });
  const room = keptRoom(registry, entry)
    .filter(isInside)
    .map((cidr): Parcel => ({
      ...part,
      key: `${parent.key}>${cidr.text}`,
      kind: KEPT_ROOM,
      state: 'reserved',
      id: `${entry.id} layout`,
      name: 'kept',
      cidrs: [cidr],
      note: 'The layout keeps this for later zones',
    }));
  return [...subnets, ...room];
}

export function buildTree(data: MapData): Tree {
  const { registry, holds, marks } = data;
  const tree: Tree = { scopes: [], all: new Map() };
  const add = (parcel: Omit<Parcel, 'children'>): Parcel => {
    const added = { ...parcel, children: [] };
    tree.all.set(added.key, added);
    (parcel.parent?.children ?? tree.scopes).push(added);
    return added;
  };
  const scopeNamed = (name: string): Parcel =>
    tree.all.get(`scope:${name}`) ??
    add({ key: `scope:${name}`, kind: 'scope', state: 'pool', id: name, name, cidrs: [] });
  const holder = (
    scope: string,
    cidr: Cidr,
    pool = poolsAround(registry, cidr).find((around) => around.scope === scope),
  ): Parcel => tree.all.get(`pool:${pool?.id}`) ?? scopeNamed(scope);

  for (const pool of registry.pools.values()) {
    const [key, parent] = [`pool:${pool.id}`, tree.all.get(`pool:${pool.parent}`) ?? scopeNamed(pool.scope)];
    add({
      key,
      kind: 'pool',
      state: pool.retired ? 'quarantined' : 'pool',
      id: pool.id,
      name: pool.id.split('/').at(-1) ?? '',
      cidrs: pool.cidrs,
      parent,
      pool,
      note: pool.description,
      mark: marks?.get(key),
    });
  }
  for (const { id, cidrs, description } of registry.unrouted) {
    const note = description ?? 'Any VPC may reuse these addresses, since nothing outside it is routed to them.';
    add({
      key: `unrouted:${id}`,
      kind: 'unrouted range',
      state: 'reserved',
      id,
      name: id,
      cidrs,
      parent: scopeNamed(DEFAULT_SCOPE),
      note,
      isUnrouted: true,
    });
  }
  const reservationsFirst = occupantsOf(registry).toSorted(
    (a, b) => Number(b.kind === 'reservation') - Number(a.kind === 'reservation'),
  );
  for (const { kind, cidr, scope, subject, entry } of reservationsFirst) {
    const { id, description: note } = subject;
    if (kind === 'reserved') {
      add({
        key: `reserved:${id}:${cidr.text}`,
        kind: 'reserved range',
        state: 'reserved',
        id,
        name: id,
        cidrs: [cidr],
        parent: holder(scope, cidr),
        note,
      });
      continue;
    }
    const parent =
      tree.all.get(`unrouted:${unroutedOf(registry, subject)?.id}`) ||
      (kind !== 'reservation' && tree.all.get(`claim:${reservationAround(registry, subject)?.id}`)) ||
      holder(scope, cidr, kind === 'existing' ? undefined : poolOf(registry, subject));
    const words =
      subject !== entry
        ? 'secondary block'
        : kind === 'reservation'
          ? kind
          : kind === 'vpc'
            ? 'VPC'
            : 'existing network';
    const parcel = add({
      key: `claim:${id}`,
      kind: parent.isUnrouted ? `${words}, unrouted` : words,
      state: stateOf(entry, subject.retired),
      id,
      name: subject === entry ? entry.name : `${entry.name}/${subject.name}`,
      cidrs: [cidr],
      parent,
      entry,
      note,
      mark: marks?.get(`claim:${id}`),
    });
    let subnets: Parcel[] | undefined;
    if (kind !== 'reservation')
      Object.defineProperty(parcel, 'children', { get: () => (subnets ??= partsOf(data, parcel, entry)) });
  }
  for (const { id, kind, scope, cidr, holder: by } of holds) {
    if (kind !== 'subnet')
      add({
        key: `held:${scope}:${cidr.text}`,
        kind: 'hold',
        state: 'held',
        id,
        name: id.split('/').at(-1) ?? '',
        cidrs: [cidr],
        parent: holder(scope, cidr),
        note: `Held by ${by}`,
      });
  }
  linkCovers(registry, tree);
  return tree;
}

function linkCovers(registry: Registry, { all }: Tree): void {
  const siblings = groupBy(
    [...all.values()].filter(({ pool, parent }) => !pool && (!parent?.pool || parent.pool.children.length > 0)),
    ({ parent }) => parent,
  );
  for (const { id } of registry.pools.values()) {
    const parcel = all.get(`pool:${id}`) as Parcel;
    const candidates = [...(parcel.parent?.covers ?? []), ...(siblings.get(parcel.parent) ?? [])];
    parcel.covers = candidates.filter(({ cidrs }) =>
      cidrs.some((cidr) => parcel.cidrs.some((range) => overlaps(range, cidr))),
    );
  }
}

export function findParcel({ all }: Tree, key: string | undefined): Parcel | undefined {
  return all.get(key ?? '') ?? all.get(key?.split('>')[0] ?? '')?.children.find((child) => child.key === key);
}

export function contentsOf({ children, covers = [] }: Parcel): Parcel[] {
  return [...children, ...covers];
}

export function byAddress(parcels: readonly Parcel[]): Parcel[] {
  return parcels.toSorted(({ cidrs: [a] }, { cidrs: [b] }) => (a && b ? compareCidrs(a, b) : Number(!a) - Number(!b)));
}

const freeSpace = new WeakMap<Parcel, Cidr[]>();

export function freeOf(parcel: Parcel): Cidr[] {
  let free = freeSpace.get(parcel);
  if (!free) {
    const taken = new BlockSet(contentsOf(parcel).flatMap(({ cidrs }) => cidrs));
    freeSpace.set(parcel, (free = parcel.cidrs.flatMap((range) => taken.gaps(range))));
  }
  return free;
}

/** What has no environment or region of its own passes that filter. */
export function passes({ pool, entry }: Parcel, { env, region }: { env?: string; region?: string }): boolean {
  const [environment, place] = [pool?.environment ?? entry?.account.environment, pool?.region ?? entry?.region];
  return (!env || !environment || environment === env) && (!region || !place || place === region);
}

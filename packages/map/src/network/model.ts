// The network of the head and that of the base, with each VPC and range paired across the two.
import { compareText } from '@cadastre/ground';
import { NO_CHANGE, plannedNet, reachChange, relationOf, withCalls } from '@cadastre/reach';
import type { Node, ReachChange, Relation } from '@cadastre/reach';
import { entryById, type Entry, type Registry } from '@cadastre/registry';

export type Presence = 'new' | 'removed';

export interface Version {
  registry: Registry;
  relation: Relation;
}

/** A VPC, a range behind the hub, or the internet, which has no node. */
export interface Place {
  /** A rename keeps it. */
  key: string;
  id: string;
  now?: Node;
  was?: Node;
  /** VPCs only. As the head has it, unless it is removed. */
  entry?: Entry;
  presence?: Presence;
}

export interface Network {
  head: Version;
  base?: Version;
  /** The VPCs and ranges of both versions, by key and in the order of their ids. */
  places: ReadonlyMap<string, Place>;
  change: ReachChange;
}

export const THE_INTERNET: Place = { key: 'internet', id: 'internet' };

export function presenceOf({ base }: Pick<Network, 'base'>, isNow: boolean, wasThere: boolean): Presence | undefined {
  if (!base || isNow === wasThere) return undefined;
  return isNow ? 'new' : 'removed';
}

/** The node that says where a place is drawn. */
export function latestOf({ now, was }: Place): Node | undefined {
  return now ?? was;
}

function versionOf(registry: Registry): Version {
  return { registry, relation: relationOf(plannedNet(registry)) };
}

function placeOf(key: string, head: Version, base: Version | undefined): Place {
  const [now, was] = [head.relation.nodes.get(key), base?.relation.nodes.get(key)];
  const { id, vpc } = (now ?? was) as Node;
  const { registry } = now || !base ? head : base;
  const presence = presenceOf({ base }, now !== undefined, was !== undefined);
  return { key, id, now, was, entry: vpc && entryById(registry, id), presence };
}

export function networkOf(registry: Registry, baseRegistry?: Registry): Network {
  const [head, base] = [versionOf(registry), baseRegistry && versionOf(baseRegistry)];
  const keys = new Set([...head.relation.nodes.keys(), ...(base?.relation.nodes.keys() ?? [])]);
  const places = [...keys].map((key) => placeOf(key, head, base)).sort((a, b) => compareText(a.id, b.id));
  return {
    head,
    base,
    places: new Map(places.map((place) => [place.key, place])),
    change: base ? withCalls(reachChange(base.relation.net, head.relation.net), base.registry, registry) : NO_CHANGE,
  };
}

// Who reaches whom in one network, asked of VPCs and of the ranges behind the hub.
import type { Family } from '@cadastre/cidr';
import { weakly } from '@cadastre/ground';
import { bestPath, type Host, type Path } from './connect';
import { FAMILIES, hasInternetGateway, hostsOfInternet, hostsOfRange, hostsOfVpc, tablesOfVpc } from './hosts';
import { likenessOf } from './likeness';
import type { Net, Range, Vpc } from './net';
import type { Packet } from './walk';

export type Via = 'hub' | 'peering' | 'routes' | 'vpn_gateway' | 'share' | 'internet' | 'service';

/** A VPC, or a range behind the hub. */
export interface Node {
  key: string;
  id: string;
  /** Nodes of one kind reach the same, their pair routes aside. */
  kind: string;
  vpc?: Vpc;
  range?: Range;
}

/** How two ends are connected. */
export interface Link {
  /** None if they are not. */
  families: readonly Family[];
  via: Via;
  /** Only as far as a target that is made elsewhere. */
  isAssumed: boolean;
}

export const NO_LINK: Link = { families: [], via: 'hub', isAssumed: false };

function viaOf({ result, there, back, from, to }: Path): Via {
  if (result === 'assumed') return 'routes';
  if (from.at === 'internet' || to.at === 'internet') return 'internet';
  return [...there, ...back].some(({ target }) => target?.to === 'peering') ? 'peering' : 'hub';
}

type Direction = readonly [senders: readonly Host[], targets: readonly Host[]];

function linkOf(net: Net, directions: readonly Direction[], ignoring?: Packet['ignoring']): Link {
  const pathIn = (family: Family): Path[] => {
    let assumed: Path[] = [];
    for (const [senders, targets] of directions) {
      const ofFamily = senders.filter(({ address }) => address.family === family);
      const path = bestPath(net, ofFamily, targets, ignoring);
      if (path?.result === 'connected') return [path];
      if (path?.result === 'assumed') assumed = [path];
    }
    return assumed;
  };
  const paths = FAMILIES.flatMap(pathIn);
  const best = paths.find(({ result }) => result === 'connected') ?? paths[0];
  if (!best) return NO_LINK;
  const families = paths.map(({ from }) => from.address.family);
  return { families, via: viaOf(best), isAssumed: best.result === 'assumed' };
}

const bothWays = (one: readonly Host[], other: readonly Host[]): Direction[] => [
  [one, other],
  [other, one],
];

/** What `routes` says of a range is declared, so here only the hub counts. */
const unlessAssumed = (link: Link): Link => (link.isAssumed ? NO_LINK : link);

export class Relation {
  readonly nodes: ReadonlyMap<string, Node>;
  /** The nodes that pair routes are between, by `pairKey`. */
  readonly pairs: ReadonlyMap<string, readonly [Node, Node]>;
  private readonly known = new Map<string, Link>();

  constructor(readonly net: Net) {
    const { kindOf, pairs } = likenessOf(net);
    const behindHub = new Set(
      [...net.attachments.values()].map((one) => (one.of === 'external' ? one.range : undefined)),
    );
    const ranges = net.ranges.filter(({ id }) => behindHub.has(id));
    const nodes = [
      ...[...net.vpcs.values()].map((vpc): Node => ({ key: vpc.key, id: vpc.id, kind: kindOf(vpc), vpc })),
      // By its addresses, so that a new name opens nothing.
      ...ranges.map((range): Node => ({
        key: `range ${range.cidrs.map(({ text }) => text).sort()}`,
        id: range.id,
        kind: `range ${range.id}`,
        range,
      })),
    ];
    this.nodes = new Map(nodes.map((node) => [node.key, node]));
    const nodeOf = ({ key }: Vpc): Node => this.nodes.get(key) as Node;
    this.pairs = new Map(pairs.map(([one, other]) => [pairKey(one, other), [nodeOf(one), nodeOf(other)]]));
  }

  /** Whether it could reach anything but over its pair routes. */
  isJoined({ vpc }: Node): boolean {
    if (!vpc || vpc.attachments.length > 0) return true;
    const { pairRoutes } = likenessOf(this.net);
    const routes = tablesOfVpc(vpc).flatMap((table) => table.routes);
    return routes.some((route) => ['elsewhere', 'gateway'].includes(route.target.to) && !pairRoutes.has(route));
  }

  /** Between any two nodes of these kinds that have no pair routes between them. */
  ofKinds(one: Node, other: Node): Link {
    return this.once([one.kind, other.kind].sort().join(' '), () => {
      const inVpcs = [one.vpc, other.vpc].filter((vpc) => vpc !== undefined);
      const ignoring = { routes: likenessOf(this.net).pairRoutes, inVpcs };
      const link = linkOf(this.net, bothWays(this.samplesOf(one), this.samplesOf(other)), ignoring);
      return inVpcs.length === 2 ? link : unlessAssumed(link);
    });
  }

  between(one: Node, other: Node): Link {
    const key = pairKey(one, other);
    const [first, second] = [one.vpc, other.vpc];
    if (!first || !second || !this.pairs.has(key)) return this.ofKinds(one, other);
    return this.once(key, () => linkOf(this.net, bothWays(hostsOfVpc(this.net, first), hostsOfVpc(this.net, second))));
  }

  toInternet(node: Node): Link {
    return this.once(`${node.kind} out`, () => linkOf(this.net, [[this.samplesOf(node), hostsOfInternet(this.net)]]));
  }

  /** From the subnets that are not public. */
  privatelyToInternet(node: Node): Link {
    const senders = (): Host[] =>
      this.samplesOf(node).filter((host) => host.at === 'subnet' && !hasInternetGateway(host.subnet));
    return this.once(`${node.kind} private`, () => linkOf(this.net, [[senders(), hostsOfInternet(this.net)]]));
  }

  fromInternet(node: Node): Link {
    return this.once(`${node.kind} in`, () => linkOf(this.net, [[hostsOfInternet(this.net), this.samplesOf(node)]]));
  }

  private samplesOf({ vpc, range }: Node): Host[] {
    return vpc ? likenessOf(this.net).samplesOf(vpc) : hostsOfRange(this.net, range as Range);
  }

  private once(key: string, compute: () => Link): Link {
    const link = this.known.get(key) ?? compute();
    this.known.set(key, link);
    return link;
  }
}

export function pairKey(one: { key: string }, other: { key: string }): string {
  return one.key < other.key ? `${one.key},${other.key}` : `${other.key},${one.key}`;
}

export const relationOf: (net: Net) => Relation = weakly((net: Net) => new Relation(net));

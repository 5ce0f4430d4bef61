import { overlaps } from '@cadastre/cidr';
import { errorAt, suggest, warningAt, whereIs, type Finding } from '@cadastre/ground';
import {
  carriedBlocks,
  entryById,
  hubOf,
  memberOf,
  partitionOf,
  peersOf,
  routedBlocks,
  standingBlocks,
  wiringOf,
  type Entry,
  type PinnedBlock,
  type Registry,
} from '@cadastre/registry';
import { hasAllSubnets } from './wiring';

const PEERS = 'peers';

/** Why an entry can be no peer, and whether that is an error. */
function unfitness(vpc: Entry, other: Entry): [report: typeof errorAt, why: string] | undefined {
  if (other === vpc) return [errorAt, 'is the VPC itself; remove it'];
  if (other.kind === 'reservation')
    return [errorAt, 'is a reservation, not a VPC; record the VPC under existing with its id, and name that'];
  if (other.kind === 'existing' && !other.awsId) return [errorAt, `names no VPC; give it its id at ${whereIs(other)}`];
  if (partitionOf(other.region) !== partitionOf(vpc.region))
    return [errorAt, 'is in another partition of AWS; remove it'];
  if (other.retired || other.account.closed)
    return [warningAt, `is ${other.retired ? 'retired' : 'in a closed account'}, so there is no peering; remove it`];
  if (other.wiring?.peers?.includes(vpc.id)) return undefined;
  return [
    warningAt,
    `does not list ${vpc.id}, so nothing is built; its owner ${other.account.owner} has to add that at ${whereIs(other)}`,
  ];
}

function* checkListed(registry: Registry, vpc: Entry): Iterable<Finding> {
  if (vpc.kind === 'existing' && !vpc.awsId)
    return yield errorAt(PEERS, vpc, `${vpc.id} has peers, but names no VPC; give its id`, 'peers');
  for (const [i, id] of (vpc.wiring?.peers ?? []).entries()) {
    const other = entryById(registry, id);
    if (!other) {
      // One that lists this VPC, and that this does not list, has most likely been renamed.
      const isUnanswered = (entry: Entry): boolean =>
        Boolean(entry.wiring?.peers?.includes(vpc.id) && !vpc.wiring?.peers?.includes(entry.id));
      const [renamed] = registry.entries.filter(isUnanswered);
      const hint = renamed
        ? `did you mean "${renamed.id}"?`
        : suggest(
            id,
            registry.entries.map((entry) => entry.id),
          );
      yield errorAt(
        'unknown-entry',
        vpc,
        `${vpc.id} has the peer ${id}, which is no entry; correct or remove it; ${hint}`,
        'peers',
        i,
      );
      continue;
    }
    const [report, why] = unfitness(vpc, other) ?? [];
    if (report) yield report(PEERS, vpc, `${id}, a peer of ${vpc.id}, ${why}`, 'peers', i);
  }
}

function firstOverlap(some: readonly PinnedBlock[], others: readonly PinnedBlock[]): string | undefined {
  for (const block of some) {
    const other = others.find(({ cidr }) => overlaps(cidr, block.cidr));
    if (other) return `${block.id} (${block.cidr.text}) overlaps ${other.id} (${other.cidr.text})`;
  }
  return undefined;
}

/** The route to a peer in another scope would take what is meant for the hub. */
function hidesHub(registry: Registry, vpc: Entry, peer: Entry): string | undefined {
  const hub = hubOf(registry);
  if (!hub || !memberOf(registry, vpc)) return undefined;
  const carried = carriedBlocks(registry, hub, peer);
  const isInTheWay = (block: PinnedBlock): boolean =>
    !carried.includes(block) && hub.summaries.some((range) => overlaps(range, block.cidr));
  const block = routedBlocks(registry, peer).find(isInTheWay);
  return (
    block &&
    `${block.id} (${block.cidr.text}) lies among the addresses that ${vpc.id} sends to the hub, in another scope; remove the peering, or the segment`
  );
}

function* checkOverlaps(registry: Registry, vpc: Entry): Iterable<Finding> {
  const peers = peersOf(registry, vpc);
  for (const [i, peer] of peers.entries()) {
    const refuse = (message: string): Finding =>
      errorAt('peer-overlap', vpc, message, 'peers', vpc.wiring?.peers?.indexOf(peer.id) ?? 0);
    const own = vpc.id < peer.id && firstOverlap(standingBlocks(registry, vpc), standingBlocks(registry, peer));
    if (own)
      yield refuse(
        `${own}, and AWS peers no VPCs that overlap in any block, routed or not; remove the peering, and join them through the hub`,
      );
    const others = vpc.kind === 'vpc' ? peers.slice(0, i).flatMap((other) => routedBlocks(registry, other)) : [];
    const among = firstOverlap(routedBlocks(registry, peer), others);
    if (among) yield refuse(`${among}, and ${vpc.id} can route an address to only one of its peers; remove one`);
    const hidden = hidesHub(registry, vpc, peer);
    if (hidden) yield refuse(hidden);
  }
}

function* checkTables(registry: Registry, vpc: Entry): Iterable<Finding> {
  const { peers = [], tables = [] } = wiringOf(registry, vpc) ?? {};
  const hasRoom = tables.some(({ access, isUnrouted }) => access !== 'isolated' && !isUnrouted);
  if (peers.length > 0 && !hasRoom)
    yield warningAt(
      PEERS,
      vpc,
      `${vpc.id} has no routed subnet that is private or public, so it gets no route to its peers; give a subnet "access", or route with your own tools`,
      'peers',
    );
}

/** AWS may bring the reply to a NAT gateway's packet back over a peering, though the target's table has no route for it. */
function* checkBehindNat(registry: Registry, vpc: Entry): Iterable<Finding> {
  const { peers = [], tables = [] } = wiringOf(registry, vpc) ?? {};
  if (!tables.some(({ isUnrouted, routes }) => isUnrouted && routes.some(({ via }) => via.to === 'nat'))) return;
  for (const peer of peers.filter((other) =>
    wiringOf(registry, other)?.tables.some(({ access }) => access === 'isolated'),
  ))
    yield warningAt(
      PEERS,
      vpc,
      `the unrouted subnets of ${vpc.id} send to ${peer.id} through a NAT gateway, and AWS may then answer them even from its isolated subnets; guard those with network ACLs, or join the two through the hub`,
      'peers',
    );
}

export function* checkPeers(registry: Registry): Iterable<Finding> {
  for (const vpc of registry.entries) {
    if (!vpc.wiring?.peers?.length || vpc.retired) continue;
    yield* checkListed(registry, vpc);
    yield* checkOverlaps(registry, vpc);
    if (hasAllSubnets(registry, vpc)) yield* checkTables(registry, vpc);
    yield* checkBehindNat(registry, vpc);
  }
}

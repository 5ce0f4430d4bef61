import { BlockSet, contains, sweep, type Cidr } from '@cadastre/cidr';
import { errorAt, isDefined, suggest, warningAt, type Finding } from '@cadastre/ground';
import {
  awaitsAmazon,
  besideLayout,
  blockAround,
  dualStackBlock,
  expandLayout,
  familyOf,
  holderOf,
  ipv6BlocksOf,
  pinnedIpv6,
  rangesOfSubnet,
  reachesZone,
  sizeProblem,
  slotRanges,
  subnetsOf,
  type Block,
  type Entry,
  type LayoutSubnet,
  type PlacedSubnet,
  type Registry,
  type Subnet,
} from '@cadastre/registry';
import { checkTagCount } from './tags';

function* checkPlace(registry: Registry, vpc: Entry, subnet: Subnet): Iterable<Finding> {
  const { id, cidr, block = '', zone = '' } = subnet;
  const holder = holderOf(vpc, subnet);
  if (!holder) {
    const names = vpc.blocks.map(({ name }) => name);
    return yield errorAt(
      'unknown-block',
      subnet,
      `${vpc.id} has no block "${block}"; ${suggest(block, names)}`,
      'block',
    );
  }
  if (cidr && holder.cidr && !contains(holder.cidr, cidr)) {
    const message = `${cidr.text} of ${id} is not inside ${holder.id} (${holder.cidr.text}); correct it, or name its secondary block with "block:"`;
    yield reportFor(vpc)('containment', subnet, message, 'cidr');
  }
  if (vpc.kind === 'existing') return;
  const prefix = cidr?.prefix ?? subnet.size;
  const problem = prefix !== undefined && sizeProblem('subnet', familyOf(registry, holder), prefix);
  if (problem) yield errorAt('aws-size', subnet, `${id} is a /${prefix}, but ${problem}; change the size`, 'size');
  if (holder.kind === 'block' && isOutOfReach(registry, holder, subnet))
    yield errorAt(
      'zones',
      subnet,
      `${id} is in ${zone}, which gets no range of the region's Amazon block; use an Availability Zone`,
      'zone',
    );
}

/** One that is adopted has shown that its block is for its zone. */
function isOutOfReach(registry: Registry, block: Block, { awsId, retired, zone = '' }: Subnet): boolean {
  return !awsId && !retired && !reachesZone(registry, block, zone);
}

/** A record is only as good as its source, and nothing is built from it. */
function reportFor(vpc: Entry): typeof errorAt {
  return vpc.kind === 'existing' ? warningAt : errorAt;
}

/** Why a subnet cannot have the /64 that it names or asks for. */
function dualStackProblem(registry: Registry, vpc: Entry, subnet: Subnet): string | undefined {
  const range = pinnedIpv6(subnet);
  const holder = holderOf(vpc, subnet);
  if (holder && familyOf(registry, holder) === 'ipv6') return 'is IPv6 only, so it has no second range; remove "ipv6"';
  const block = range ? blockAround(vpc, range) : dualStackBlock(registry, vpc);
  if (range && !block) return `has ${range.text}, which lies in no block of its VPC; correct it, or write "ipv6: true"`;
  if (!block) {
    const isAmbiguous = ipv6BlocksOf(registry, vpc).length > 1;
    return `asks for a /64, but its VPC has ${isAmbiguous ? 'several IPv6 blocks; name the one to use "v6"' : 'no IPv6 block; add one under blocks, as in "v6: { size: 56, family: ipv6 }"'}`;
  }
  if (vpc.kind === 'vpc' && isOutOfReach(registry, block, subnet))
    return `is in ${subnet.zone}, which gets no /64 of the region's Amazon block; remove "ipv6"`;
  const size = range && sizeProblem('subnet', range.family, range.prefix);
  return size && `has ${range.text}, but ${size}; correct it`;
}

function checkDualStack(registry: Registry, vpc: Entry, subnet: Subnet, isOnSlot: boolean): Finding | undefined {
  const { id, ipv6, retired } = subnet;
  if (!ipv6 || retired) return undefined;
  const problem = dualStackProblem(registry, vpc, subnet);
  if (problem) return reportFor(vpc)('dual-stack', subnet, `${id} ${problem}`, 'ipv6');
  if (ipv6 !== true || isOnSlot) return undefined;
  const block = dualStackBlock(registry, vpc);
  return block && awaitsAmazon(registry, block, vpc)
    ? warningAt(
        'awaits-amazon',
        subnet,
        `the /64 of ${id} waits for the block that Amazon chooses; after apply, run "cadastre pin"`,
        'ipv6',
      )
    : errorAt('open-request', subnet, `${id} has no /64 yet; run "cadastre allocate"`, 'ipv6');
}

function overlapRemedy(vpc: Entry, subnet: PlacedSubnet, other: { cidr: Cidr; subnet: PlacedSubnet }): string {
  const slot = other.subnet;
  if (!slot.tier) return 'choose a free range, or give a size instead';
  if (subnet.retired !== vpc.retired) return 'it is retired, so add the layout once it has been pruned';
  const ifStanding =
    other.cidr === slot.ipv6
      ? `list that slot under subnets as "{ cidr: ${slot.cidr.text}, zone: ${slot.zone}, ipv6: false }", or with a free /64`
      : `do without that slot: stay on "layout: ${vpc.layout?.name}@VERSION", or have no layout`;
  return `if it is new, choose a range outside the layout's slots, or give a size instead; if it is built, ${ifStanding}`;
}

function overlapsAmong(registry: Registry, vpc: Entry): Finding[] {
  const findings: Finding[] = [];
  const ranges = subnetsOf(registry, vpc).flatMap((subnet) => rangesOfSubnet(subnet).map((cidr) => ({ cidr, subnet })));
  sweep(ranges, (inner, [outer]) => {
    if (!outer) return;
    // A slot has no lines of its own to correct.
    const [{ cidr, subnet }, other] = inner.subnet.at === vpc.at ? [outer, inner] : [inner, outer];
    const remedy = overlapRemedy(vpc, subnet, other);
    const message = `${cidr.text} of ${subnet.id} overlaps ${other.subnet.id} (${other.cidr.text}); ${remedy}`;
    findings.push(reportFor(vpc)('overlap', subnet, message, cidr === subnet.cidr ? 'cidr' : 'ipv6'));
  });
  return findings;
}

/** A subnet in the room that a layout keeps would block its next zone. One that AWS has already cannot help that. */
function* checkKeptRoom(registry: Registry, vpc: Entry, laidOut: readonly LayoutSubnet[]): Iterable<Finding> {
  const used = new BlockSet(laidOut.flatMap(rangesOfSubnet));
  const room = new BlockSet(slotRanges(registry, vpc).flatMap((slot) => used.gaps(slot)));
  for (const subnet of besideLayout(vpc, laidOut).filter(({ retired }) => !retired)) {
    for (const range of [subnet.cidr, pinnedIpv6(subnet)].filter(isDefined)) {
      if (room.touching(range).length === 0 || used.touching(range).length > 0) continue;
      const fact = `${range.text} of ${subnet.id} lies in the room that the layout keeps for later zones`;
      yield subnet.awsId
        ? warningAt('kept-room', subnet, `${fact}; the layout cannot grow there while the subnet stands`, 'cidr')
        : errorAt(
            'overlap',
            subnet,
            `${fact}; choose a range outside the layout's slots, or give a size instead`,
            'cidr',
          );
    }
  }
}

/** The subnets that an entry writes out: against their blocks, each other and its layout. */
export function checkSubnets(registry: Registry, vpc: Entry): Finding[] {
  const laidOut = expandLayout(registry, vpc).subnets ?? [];
  const beside = besideLayout(vpc, laidOut);
  const namesakes = beside.filter((subnet) => laidOut.some(({ name }) => name === subnet.name));
  return [
    ...vpc.subnets.flatMap((subnet) => [...checkPlace(registry, vpc, subnet)]),
    ...vpc.subnets.map((subnet) => checkDualStack(registry, vpc, subnet, !beside.includes(subnet))).filter(isDefined),
    ...overlapsAmong(registry, vpc),
    ...(vpc.layout ? checkKeptRoom(registry, vpc, laidOut) : []),
    ...namesakes.map((subnet) =>
      errorAt('duplicate-name', subnet, `the layout of ${vpc.id} has a subnet "${subnet.name}" too; rename this one`),
    ),
  ];
}

export function checkLayout(registry: Registry, vpc: Entry): Finding[] {
  const { subnets, problem } = expandLayout(registry, vpc);
  if (!subnets) return [errorAt('layout', vpc, problem, 'layout')];
  return subnets.flatMap((subnet) => checkTagCount(vpc, subnet.tags)).slice(0, 1);
}

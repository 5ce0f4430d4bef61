import { contains, type Cidr } from '@cadastre/cidr';
import { isDefined } from '@cadastre/ground';
import {
  besideLayout,
  expandLayout,
  familyOf,
  holderOf,
  identityOf,
  partIdentity,
  pinnedIpv6,
  type Block,
  type Entry,
  type LayoutSubnet,
  type Registry,
  type Subnet,
} from '@cadastre/registry';
import { fromClaim, plannedBlocks, type FromClaim } from '../claims';
import type { Absent } from '../kind';
import { yieldingTags } from '../tags';
import type { SubnetResource, SubnetShape } from './subnet';

/** `on` are the secondary blocks that it needs. */
function subnetOf(vpc: Entry, common: FromClaim, props: SubnetShape['props'], on: readonly Block[]): SubnetResource {
  const parent = identityOf(vpc, vpc);
  const alias = partIdentity(parent, 'subnet', props.cidr);
  return {
    ...common,
    kind: 'subnet',
    key: props.zone ? `${alias} ${props.zone}` : alias,
    alias,
    parent,
    needs: [parent, ...on.map((block) => identityOf(block, vpc))],
    props: { id: common.id, ...props },
  };
}

/** For a subnet that has no lines of its own in the registry. */
function fromVpc(vpc: Entry, name: string): FromClaim {
  return { ...fromClaim(vpc), id: `${vpc.id}/${name}`, awsId: undefined, yielding: undefined };
}

type Ipv6Side = Pick<SubnetShape, 'releases'> & { ipv6: string | null | undefined; on: Block[] };

/** What a subnet asks of its VPC's IPv6 blocks. Unless it refuses one, or a block goes, a /64 that it has from elsewhere is left alone. */
function ipv6Side(ipv6Blocks: readonly Block[], wanted: Cidr | undefined, refuses: boolean): Ipv6Side {
  const unwanted = ipv6Blocks.filter((block) => refuses || block.retired);
  const releases = unwanted.map((block) => block.cidr).filter(isDefined);
  const isOffered = wanted && ipv6Blocks.some((block) => !block.retired && block.cidr && contains(block.cidr, wanted));
  const otherwise = releases.length > 0 ? null : undefined;
  return { releases, ipv6: isOffered ? wanted.text : otherwise, on: [...ipv6Blocks] };
}

function explicitSubnet(
  vpc: Entry,
  claim: Subnet,
  blocks: readonly Block[],
  ipv6Blocks: readonly Block[],
): SubnetResource[] {
  const holder = holderOf(vpc, claim);
  const on = blocks.filter((block) => block === holder);
  const isHolderPlanned = holder === vpc || on.length > 0;
  if (!claim.cidr || !isHolderPlanned) return [];
  const side = ipv6Side(claim.ipv6 === undefined ? [] : ipv6Blocks, pinnedIpv6(claim), claim.ipv6 === false);
  const props = { cidr: claim.cidr.text, zone: claim.zone, ipv6: side.ipv6, tags: claim.tags };
  return [{ ...subnetOf(vpc, fromClaim(claim), props, [...on, ...side.on]), releases: side.releases, pinsIpv6: true }];
}

function slotSubnet(
  vpc: Entry,
  slot: LayoutSubnet,
  blocks: readonly Block[],
  ipv6Blocks: readonly Block[],
): SubnetResource {
  const { name, cidr: range, zone, tags, own } = slot;
  const side = ipv6Side(ipv6Blocks, slot.ipv6, slot.refusesIpv6);
  const on = [...blocks.filter((other) => other.name === slot.block), ...side.on];
  const common = {
    ...fromVpc(vpc, name),
    awsId: own?.awsId,
    yielding: yieldingTags({ awsId: own?.awsId ?? vpc.awsId, tags, ownTags: own?.ownTags ?? {} }),
  };
  const subnet = subnetOf(vpc, common, { cidr: range.text, zone, ipv6: side.ipv6, tags }, on);
  // In an adopted VPC, a subnet with the CIDR and zone of a slot becomes that slot's.
  return { ...subnet, releases: side.releases, adoptsInPlace: vpc.awsId !== undefined };
}

function acceptedDeletions(vpc: Entry, blocks: readonly Block[]): SubnetResource[] {
  return [...vpc.acceptDeletion].map(([name, range]) =>
    subnetOf(vpc, { ...fromVpc(vpc, name), intent: 'retired' }, { cidr: range.text, tags: {} }, blocks),
  );
}

export function desiredSubnets(registry: Registry, vpc: Entry, absent: Absent): SubnetResource[] {
  const hasSubnets = vpc.subnets.length > 0 || vpc.layout || vpc.acceptDeletion.size > 0;
  if (vpc.kind !== 'vpc' || !vpc.cidr || !hasSubnets) return [];
  const blocks = plannedBlocks(registry, vpc, absent);
  const ipv6Blocks = blocks.filter((block) => familyOf(registry, block) === 'ipv6');
  const slots = expandLayout(registry, vpc).subnets ?? [];
  return [
    ...besideLayout(vpc, slots).flatMap((claim) => explicitSubnet(vpc, claim, blocks, ipv6Blocks)),
    ...slots.map((slot) => slotSubnet(vpc, slot, blocks, ipv6Blocks)),
    ...acceptedDeletions(vpc, blocks),
  ];
}

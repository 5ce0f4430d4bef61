import { cidr, contains, overlaps, type Cidr } from '@cadastre/cidr';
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
  type Tags,
} from '@cadastre/registry';
import { fromClaim, plannedBlocks, type FromClaim } from '../claims';
import type { Absent, KindOf, Wait } from '../kind';
import { CHANGEABLE, FIXED } from '../property';
import type { Action, ChangeOf, Resource, ResourceOf } from '../resource';
import type { Contents, Surroundings } from '../surroundings';
import { yieldingTags } from '../tags';

export interface SubnetShape {
  props: { id?: string; cidr: string; zone?: string; ipv6?: string | null; tags: Tags };
  /** Desired only: the IPv6 blocks that it is to have no part of. A /64 is taken away only if it lies in one. */
  releases?: readonly Cidr[];
}

type SubnetResource = ResourceOf<'subnet'>;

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
  return [{ ...subnetOf(vpc, fromClaim(claim), props, [...on, ...side.on]), releases: side.releases }];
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

function desiredSubnets(registry: Registry, vpc: Entry, absent: Absent): SubnetResource[] {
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

function ipv6Differs(was: string | null, wanted: string | null, { releases = [] }: SubnetResource): boolean {
  if (wanted !== null) return was !== wanted;
  return was !== null && releases.some((block) => contains(block, cidr(was)));
}

function givesUp({ props: { ipv6: was } }: SubnetResource, desired: SubnetResource): string | undefined {
  const wanted = desired.props.ipv6;
  return was && wanted !== undefined && ipv6Differs(was, wanted, desired) ? 'give up its IPv6 range' : undefined;
}

function bothFamilies({ props }: SubnetResource): string[] {
  return [props.cidr, props.ipv6 ?? ''].filter((text) => text !== '');
}

/** The subnets among some resources that have addresses in one of these ranges. */
export function subnetsOverlapping(resources: readonly Resource[], ranges: readonly string[]): SubnetResource[] {
  const collides = (text: string): boolean => ranges.some((range) => overlaps(cidr(range), cidr(text)));
  const subnets = resources.filter((resource) => resource.kind === 'subnet');
  return subnets.filter((subnet) => bothFamilies(subnet).some(collides));
}

function obstacle({ desired }: ChangeOf<'subnet'>, around: Surroundings): string | undefined {
  const [rival] = subnetsOverlapping(around.strays(desired.parent), bothFamilies(desired));
  if (!rival) return undefined;
  const show = (subnet: SubnetResource): string => bothFamilies(subnet).join(', ');
  return `${desired.id} (${show(desired)}) overlaps the live subnet ${rival.awsId} (${show(rival)}), which git does not mention; give this one a free range, and add that one under subnets with its id to keep it clear`;
}

function users({ awsId }: SubnetResource, { dependants }: Contents, action: Action): Contents {
  const inside = dependants.filter(({ subnet }) => subnet === awsId);
  return { strays: [], dependants: action === 'delete' ? inside : inside.filter(({ hasIpv6 }) => hasIpv6) };
}

/** A new subnet may take the addresses of one that goes. */
const AFTER_DELETIONS_IN_ITS_VPC: Wait = {
  strength: 'needs',
  earlier: ({ kind, action, desired }) => (kind === 'subnet' && action === 'delete' ? desired.parent : undefined),
  later: ({ kind, action, desired }) => (kind === 'subnet' && action !== 'delete' ? desired.parent : undefined),
};

export const subnetKind: KindOf<'subnet'> = {
  properties: { id: CHANGEABLE, cidr: FIXED, zone: FIXED, ipv6: { differs: ipv6Differs }, tags: CHANGEABLE },
  desired: { ofEntry: desiredSubnets },
  lives: 'account',
  vpcKey: ({ parent }) => parent,
  quota: () => undefined,
  waits: [AFTER_DELETIONS_IN_ITS_VPC],
  summary: ({ props }) => [props.cidr, props.ipv6, props.zone],
  unregistered: (subnet, survey) =>
    survey.isInOurs(subnet) ? 'to adopt it, add it under subnets with its cidr, zone and id' : undefined,
  isPart: true,
  withParent: 'is deleted first',
  // It may be giving up its /64 of a block that goes.
  letsGo: true,
  // One that has been given no /64 has none.
  asBuilt: (subnet) => ({ ...subnet, props: { ...subnet.props, ipv6: subnet.props.ipv6 ?? null } }),
  adoption: ({ props }, awsId) =>
    `adopt it under subnets with "{ cidr: ${props.cidr}, zone: ${props.zone}, id: ${awsId} }"`,
  zone: ({ props }) => props.zone,
  obstacle,
  givesUp,
  users,
  // The record has no zone.
  recordedKey: ({ alias }) => alias,
};

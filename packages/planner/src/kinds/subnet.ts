import { cidr, contains, overlaps, type Cidr } from '@cadastre/cidr';
import { isDefined } from '@cadastre/ground';
import {
  expandLayout,
  familyOf,
  holderOf,
  identityOf,
  partIdentity,
  type Block,
  type Entry,
  type Registry,
  type Tags,
} from '@cadastre/registry';
import { fromClaim, plannedBlocks, type FromClaim } from '../claims';
import type { KindOf, Wait } from '../kind';
import { CHANGEABLE, FIXED } from '../property';
import type { Action, ChangeOf, Resource, ResourceOf } from '../resource';
import type { Contents, Surroundings } from '../surroundings';
import { ifInOurs } from '../survey';

export interface SubnetShape {
  props: { id?: string; cidr: string; zone?: string; ipv6?: string | null; tags: Tags };
  /** Desired only: the retired IPv6 blocks. A /64 is taken away only if it lies in one. */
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

function explicitSubnets(vpc: Entry, blocks: readonly Block[]): SubnetResource[] {
  const subnets: SubnetResource[] = [];
  for (const claim of vpc.subnets) {
    const holder = holderOf(vpc, claim);
    const on = blocks.filter((block) => block === holder);
    const isHolderPlanned = holder === vpc || on.length > 0;
    if (!claim.cidr || !isHolderPlanned) continue;
    subnets.push(subnetOf(vpc, fromClaim(claim), { cidr: claim.cidr.text, zone: claim.zone, tags: claim.tags }, on));
  }
  return subnets;
}

function laidOutSubnets(registry: Registry, vpc: Entry, blocks: readonly Block[]): SubnetResource[] {
  const ipv6Blocks = blocks.filter((block) => familyOf(registry, block) === 'ipv6');
  const retired = ipv6Blocks.filter((block) => block.retired);
  const releases = retired.map((block) => block.cidr).filter(isDefined);
  const ipv6Of = (wanted: Cidr | undefined): string | null | undefined => {
    if (wanted && ipv6Blocks.some((block) => block.cidr && contains(block.cidr, wanted))) return wanted.text;
    // Unless a block goes, a /64 that it has from elsewhere is left alone.
    return releases.length > 0 ? null : undefined;
  };
  return (expandLayout(registry, vpc).subnets ?? []).map(({ name, cidr: range, zone, block, ipv6, tags }) => {
    const on = [...blocks.filter((other) => other.name === block), ...ipv6Blocks];
    const props = { cidr: range.text, zone, ipv6: ipv6Of(ipv6), tags };
    return { ...subnetOf(vpc, fromVpc(vpc, name), props, on), releases };
  });
}

function acceptedDeletions(vpc: Entry, blocks: readonly Block[]): SubnetResource[] {
  return [...vpc.acceptDeletion].map(([name, range]) =>
    subnetOf(vpc, { ...fromVpc(vpc, name), intent: 'retired' }, { cidr: range.text, tags: {} }, blocks),
  );
}

function desiredSubnets(registry: Registry, vpc: Entry, absent: ReadonlySet<string>): SubnetResource[] {
  const hasSubnets = vpc.subnets.length > 0 || vpc.layout || vpc.acceptDeletion.size > 0;
  if (vpc.kind !== 'vpc' || !vpc.cidr || !hasSubnets) return [];
  const blocks = plannedBlocks(registry, vpc, absent);
  return [...explicitSubnets(vpc, blocks), ...laidOutSubnets(registry, vpc, blocks), ...acceptedDeletions(vpc, blocks)];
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
  return `${desired.id} (${show(desired)}) overlaps the live subnet ${rival.awsId} (${show(rival)}), which git does not mention; delete that subnet, or retire this one and ask for a free range`;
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
  unregistered: ifInOurs,
  isPart: true,
  withParent: 'is deleted first',
  // It may be giving up its /64 of a block that goes.
  letsGo: true,
  // One that has been given no /64 has none.
  asBuilt: (subnet) => ({ ...subnet, props: { ...subnet.props, ipv6: subnet.props.ipv6 ?? null } }),
  obstacle,
  givesUp,
  users,
  // The record has no zone.
  recordedKey: ({ alias }) => alias,
};

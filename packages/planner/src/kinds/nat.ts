import { listSome } from '@cadastre/ground';
import { DEFAULT_ROUTES, MONTHLY_PRICES, natName, type Nat, type Tags } from '@cadastre/registry';
import type { ActionOn, KindOf, Verdict, Wait } from '../kind';
import { CHANGEABLE, DESCRIPTIVE } from '../property';
import type { Action, Change, ChangeOf, ResourceOf } from '../resource';
import type { Surroundings } from '../surroundings';
import { addressKey, associationKey, internetGatewayKey, natKey, routeKey, tableKey } from './wiring/keys';
import { countedAs, IN_ITS_VPC, keyOfSubnet, labelsOf, ofWiring, partOf, type Site } from './wiring/site';

export interface NatShape {
  /** `subnet` is a CIDR. */
  props: { id?: string; zone: string; subnet: string; tags: Tags };
  /** The keys of its subnet and its address. */
  subnet: string;
  address: string;
}

type NatResource = ResourceOf<'nat'>;

/** A gateway forwards by its own subnet's table, so that has to lead to the internet for as long as it stands. */
export function natNeeds(vpc: string, subnet: string, address: string, table: string | undefined): string[] {
  const wayOut = table ? [routeKey(table, DEFAULT_ROUTES.ipv4)] : [];
  return [subnet, address, associationKey(subnet), internetGatewayKey(vpc), ...wayOut];
}

function desiredNat(site: Site, { zone, subnet: host }: Nat): NatResource {
  const [subnet, address] = [keyOfSubnet(site, host), addressKey(site.key, zone)];
  const group = site.wiring.tables.find(({ subnets }) => subnets.includes(host));
  const needs = natNeeds(site.key, subnet, address, group && tableKey(site.key, group.name));
  return {
    ...partOf(site, natName(zone), natKey(subnet), needs),
    kind: 'nat',
    subnet,
    address,
    props: { ...labelsOf(site, natName(zone)), zone, subnet: host.cidr.text },
  };
}

function verdict({ action, id, desired }: ChangeOf<'nat'>, around: Surroundings): Verdict | undefined {
  const address = around.live(desired.address);
  if (action !== 'create' || !address?.usedBy?.length) return undefined;
  return {
    refusal: `${id} needs its address ${address.awsId}, which ${listSome(address.usedBy)} has; disassociate it, or take its tags that start with "cadastre:" off to have a new one allocated`,
  };
}

function footnote({ action, desired, stopsTraffic }: ChangeOf<'nat'>, actionOn: ActionOn): string | undefined {
  // One that stops traffic is moving within its zone, and hands its address on.
  const isKept = action === 'delete' && !stopsTraffic && actionOn(desired.address) !== 'delete';
  return isKept
    ? 'A NAT gateway that is deleted leaves its elastic address, which is billed until `release_addresses` names its zone or the VPC is retired. What went through it gets another source address or, where no default route is left, no longer reaches the internet. Open connections drop.'
    : undefined;
}

function natThat(wanted: Action, part: 'address' | 'subnet'): (change: Change) => string | undefined {
  return (change) => (change.kind === 'nat' && change.action === wanted ? change.desired[part] : undefined);
}

/** An address serves one gateway at a time. */
const ADDRESS_FREED_FIRST: Wait = {
  strength: 'needs',
  earlier: natThat('delete', 'address'),
  later: natThat('create', 'address'),
};

/** Its subnet stays public until it has gone. */
const HOST_MOVED_LAST: Wait = {
  strength: 'bridges',
  earlier: natThat('delete', 'subnet'),
  later: (change) => (change.kind === 'association' && change.action === 'update' ? change.desired.subnet : undefined),
};

export const natKind: KindOf<'nat'> = {
  ...IN_ITS_VPC,
  properties: { id: CHANGEABLE, zone: DESCRIPTIVE, subnet: DESCRIPTIVE, tags: CHANGEABLE },
  desired: ofWiring((site) => site.wiring.nats.map((nat) => desiredNat(site, nat))),
  quota: ({ account, region, props }) => `NAT gateways of ${account} ${region} ${props.zone}`,
  waits: [ADDRESS_FREED_FIRST, HOST_MOVED_LAST],
  summary: ({ props }) => [`in ${props.subnet}`],
  footnote,
  wiring: { counted: countedAs('NAT gateway'), monthlyCost: MONTHLY_PRICES.nat, verdict },
};

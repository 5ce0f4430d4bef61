import { listSome } from '@cadastre/ground';
import { hubOf, MONTHLY_PRICES, type Tags } from '@cadastre/registry';
import type { KindOf, Wait } from '../kind';
import { CHANGEABLE, SWITCHES_ON } from '../property';
import type { Change, ChangeOf, ResourceOf } from '../resource';
import type { Surroundings } from '../surroundings';
import { gatewayOf } from './links/hub';
import { attachmentKey, transitShareKey } from './links/keys';
import { subnetsOverlapping } from './subnet';
import { IN_ITS_VPC, keyOfSubnet, labelsOf, ofWiring, partOf, type Site } from './wiring/site';

/** A VPC's side of its link to the hub. */
export interface TransitAttachmentShape {
  /** Each subnet is its CIDR and zone. */
  props: { id?: string; subnets: string[]; ipv6: boolean; tags: Tags };
  /** Their keys. */
  subnets: readonly string[];
  /** Its key. */
  gateway: string;
  /** Existing only. */
  gatewayId?: string;
  /** Desired only: this update only turns IPv6 off. */
  shedsIpv6?: boolean;
}

type Attachment = ResourceOf<'transit-attachment'>;

const NAME = 'hub';

export const subnetInWords = (cidr: string, zone: string | undefined): string => `${cidr} in ${zone}`;

function desiredAttachment(site: Site): Attachment[] {
  const [hub, { attachment }, { vpc }] = [hubOf(site.registry), site.wiring, site];
  if (!hub || !attachment) return [];
  const gateway = gatewayOf(hub, vpc.region);
  const subnets = attachment.subnets.map((subnet) => keyOfSubnet(site, subnet));
  const needs = [gateway, transitShareKey(gateway, vpc.account.environment), ...subnets];
  const inWords = attachment.subnets.map(({ cidr, zone }) => subnetInWords(cidr.text, zone));
  const props = { ...labelsOf(site, NAME), subnets: inWords.sort(), ipv6: attachment.ipv6 };
  return [
    { ...partOf(site, NAME, attachmentKey(site.key), needs), kind: 'transit-attachment', subnets, gateway, props },
  ];
}

const leftBy = (existing: Attachment, desired: Attachment): string[] =>
  existing.subnets.filter((key) => !desired.subnets.includes(key));

/** It could neither leave the old subnet before the new one stood, nor that be built before the old one had gone. */
function obstacle({ existing, desired }: ChangeOf<'transit-attachment'>, around: Surroundings): string | undefined {
  const left = existing ? leftBy(existing, desired).flatMap((key) => around.live(key) ?? []) : [];
  const coming = desired.subnets.flatMap((key) => around.desired(key) ?? []);
  const ranges = coming.flatMap((subnet) => (subnet.kind === 'subnet' ? [subnet.props.cidr] : []));
  const [inTheWay] = subnetsOverlapping(left, ranges);
  return (
    inTheWay &&
    `${desired.id} stands in ${inTheWay.id}, whose addresses its next subnet needs; first merge "attach: true" on a subnet that stays, or "segment: none"`
  );
}

/** One of someone else's is never changed. */
function ailment({ awsId, foreign, props }: Attachment, desired: Attachment): string | undefined {
  const zoneIn = (words: string): string => words.slice(words.lastIndexOf(' ') + 1);
  const lacking = desired.props.subnets.map(zoneIn).filter((zone) => !props.subnets.map(zoneIn).includes(zone));
  if (foreign === undefined || lacking.length === 0) return undefined;
  return `${desired.id} is someone else's ${awsId}, which has no subnet in ${listSome(lacking)}, so nothing there reaches the hub; add one to it`;
}

const isShedding = (change: Change): boolean =>
  change.kind === 'transit-attachment' && change.desired.shedsIpv6 === true;

/** While it has IPv6, each of its subnets has to. */
const IPV6_OFF_FIRST: Wait = {
  strength: 'needs',
  earlier: (change) => (isShedding(change) ? change.desired.parent : undefined),
  later: (change) => {
    const isConcerned = change.kind === 'subnet' || (change.kind === 'transit-attachment' && !isShedding(change));
    return isConcerned && change.action === 'update' ? change.desired.parent : undefined;
  },
};

function shedding(existing: Attachment, desired: Attachment): [Attachment, Attachment] | undefined {
  if (!existing.props.ipv6 || desired.props.ipv6) return undefined;
  const before = { ...existing, needs: [] };
  return [
    before,
    { ...desired, needs: [], shedsIpv6: true, subnets: existing.subnets, props: { ...existing.props, ipv6: false } },
  ];
}

export const transitAttachmentKind: KindOf<'transit-attachment'> = {
  ...IN_ITS_VPC,
  properties: {
    id: CHANGEABLE,
    subnets: CHANGEABLE,
    ipv6: {
      differs: (was, wanted, desired) => SWITCHES_ON.differs(was, wanted, desired) || desired.shedsIpv6 === true,
    },
    tags: CHANGEABLE,
  },
  desired: ofWiring(desiredAttachment),
  waits: [IPV6_OFF_FIRST],
  summary: ({ props }, action) => (action === 'update' ? [] : [props.subnets.join(', ')]),
  shedding,
  obstacle,
  accepts: () => true,
  wiring: {
    counted: () => 'an attachment to the hub',
    monthlyCost: MONTHLY_PRICES.attachment,
    // AWS allows a VPC only one to each gateway.
    ailment,
    interrupts: ({ action, existing, desired }) =>
      action === 'update' && leftBy(existing ?? desired, desired).length > 0,
  },
};

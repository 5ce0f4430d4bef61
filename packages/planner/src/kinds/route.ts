import { overlaps, parseCidr } from '@cadastre/cidr';
import {
  DEFAULT_ROUTES,
  EGRESS_TABLE,
  hubOf,
  identityOf,
  segmentTable,
  stageOfLink,
  isInsideVpc,
  isRouteTarget,
  type NextHop,
  type Route,
  type Table,
} from '@cadastre/registry';
import type { KindOf, Wait } from '../kind';
import { CHANGEABLE, FIXED } from '../property';
import { isDeletion, type Change, type ResourceOf } from '../resource';
import { gatewayOf } from './links/hub';
import { attachmentKey, memberKey, peeringKey, transitRouteKey, transitTableKey } from './links/keys';
import { endsOfPeering } from './peering';
import {
  egressOnlyKey,
  internetGatewayKey,
  natKey,
  routeKey,
  tableKey,
  tableNameIn,
  vpnAttachmentKey,
} from './wiring/keys';
import { IN_ITS_VPC, keyOfSubnet, ofWiring, partOf, type Site } from './wiring/site';

/** What is in one of the registry's tables. */
export interface InTable {
  /** The table's key. */
  table: string;
  /** Existing only. */
  tableId?: string;
}

export interface RouteShape extends InTable {
  /** A `target` is one of the VPC's gateways in words, or else an id. It is `null` where only the table's record is left. */
  props: { destination: string; target: string | null };
  /** The key of its target, if that is one of the VPC's gateways. */
  gateway?: string;
  /** Its `gateway` is then the VPC's attachment. */
  isToHub?: boolean;
  /** Existing only: its target is gone, or takes no traffic. */
  isBlackhole?: boolean;
}

type RouteResource = ResourceOf<'route'>;

/** No name is part of it, so that a rename changes no route. */
export function natInWords(zone: string | undefined, subnet: string): string {
  return `nat in ${zone} (${subnet})`;
}

export const HUB_IN_WORDS: string = 'the hub';

export function peeringInWords(farVpc: string): string {
  return `the peering with ${farVpc}`;
}

/** The hub's routes to the egress VPC and back. */
function wayThroughEgress({ wiring: { attachment } }: Site, gateway: string): string[] {
  const routeIn = (table: string, destination: string): string =>
    transitRouteKey(transitTableKey(gateway, table), destination);
  const replies = (attachment?.blocks ?? []).map(({ cidr }) => routeIn(EGRESS_TABLE, cidr.text));
  return [routeIn(segmentTable(attachment?.segment ?? ''), DEFAULT_ROUTES.ipv4), ...replies];
}

/** What sets a route over a link apart from the others. */
function linkOf(site: Site, { destination, via }: Route): Partial<RouteResource> {
  if (via.to === 'peer') {
    const ends = endsOfPeering(site, via.peer);
    return { ends, environment: stageOfLink(site.registry, ends), followsReach: true };
  }
  const hub = hubOf(site.registry);
  if (via.to !== 'hub' || !hub) return {};
  const gateway = gatewayOf(hub, site.vpc.region);
  const isDefault = destination === DEFAULT_ROUTES.ipv4;
  // The hub takes packets from a VPC only once it is a member.
  const needs = [memberKey(gateway, site.key), ...(isDefault ? wayThroughEgress(site, gateway) : [])];
  return { isToHub: true, needs, followsReach: !isDefault };
}

function hopOf(site: Site, via: NextHop): { target: string; gateway?: string } {
  if (via.to === 'elsewhere') return { target: via.id };
  if (via.to === 'hub') return { target: HUB_IN_WORDS, gateway: attachmentKey(site.key) };
  if (via.to === 'peer')
    return {
      target: peeringInWords(identityOf(via.peer, via.peer)),
      gateway: peeringKey(endsOfPeering(site, via.peer)),
    };
  if (via.to === 'nat') {
    const { zone, subnet } = via.nat;
    return { target: natInWords(zone, subnet.cidr.text), gateway: natKey(keyOfSubnet(site, subnet)) };
  }
  const keyOf = via.to === 'internet-gateway' ? internetGatewayKey : egressOnlyKey;
  return { target: via.to, gateway: keyOf(site.key) };
}

function desiredRoute(site: Site, { name }: Table, route: Route): RouteResource {
  const { destination, via, block } = route;
  const { needs: ofLink = [], ...link } = linkOf(site, route);
  const table = tableKey(site.key, name);
  const { target, gateway } = hopOf(site, via);
  const attachment = target === site.wiring.vpnGateway ? [vpnAttachmentKey(site.key, target)] : [];
  const goesWith = [table, ...(gateway ? [gateway] : attachment)];
  const needs = [...goesWith, ...(block ? [identityOf(block, site.vpc)] : []), ...ofLink];
  return {
    ...partOf(site, `${name}/${destination}`, routeKey(table, destination), needs),
    ...link,
    kind: 'route',
    table,
    gateway,
    goesWith,
    props: { destination, target },
  };
}

/** The plan mends one that leads to a gateway of the registry's. */
function ailment({ isBlackhole, props: { target } }: RouteResource, desired: RouteResource): string | undefined {
  if (!isBlackhole || desired.gateway || target !== desired.props.target) return undefined;
  return `${desired.id} drops its traffic, as ${target} is gone or not attached; restore that, or correct routes`;
}

/** `routes` takes only some targets, and reaches only some tables. */
function howToAccept({ table, gateway, isToHub, ends, props: { destination, target } }: RouteResource): string {
  const name = tableNameIn(table);
  if (destination.startsWith('pl-'))
    return target?.startsWith('vpce-')
      ? 'take the table off that endpoint, and list the service under the endpoints of its VPC'
      : "delete it, and write the list's ranges under the routes of its VPC";
  if (isToHub || ends) return 'delete it, and let the segment and the peers of its VPC say what it reaches';
  if (name === 'isolated') return 'delete it, and give a subnet that needs a way out "access: private"';
  if (gateway || /^e?igw-/.test(target ?? ''))
    return 'delete it, and let the access of its subnets and the nat of its VPC say how they get out';
  const isWritable = isRouteTarget(target ?? '') && (!name.endsWith('-unrouted') || isInsideVpc(target ?? ''));
  return isWritable
    ? 'delete it, or write it under the routes of its VPC, which gives it to the other public and private tables too'
    : 'delete it, as routes cannot ask for it there';
}

function tableOf(change: Change): string | undefined {
  return change.kind === 'route' || change.kind === 'propagation' ? change.desired.table : undefined;
}

/** A route over a peering may belong to a later stage, so only one that it could stand in for waits for it. */
function mayCarryTheSame(going: Change, coming: Change): boolean {
  if (going.kind !== 'route' || coming.kind !== 'route' || !coming.desired.ends) return true;
  const [old, next] = [going, coming].map(({ desired }) => parseCidr(desired.props.destination).cidr);
  return !old || !next || (old.prefix > 0 && overlaps(old, next));
}

/** What a route carried may be passing to a wider or a narrower one, or to another gateway's propagation. */
const OLD_PATH_LAST: Wait = {
  strength: 'bridges',
  earlier: (change) => (isDeletion(change) ? undefined : tableOf(change)),
  later: (change) => (isDeletion(change) ? tableOf(change) : undefined),
  only: mayCarryTheSame,
};

export const routeKind: KindOf<'route'> = {
  ...IN_ITS_VPC,
  // A run that died may have left it on a gateway that has since been deleted.
  properties: { destination: FIXED, target: { ...CHANGEABLE, stepwise: true } },
  desired: ofWiring((site) =>
    site.wiring.tables.flatMap((table) => table.routes.map((route) => desiredRoute(site, table, route))),
  ),
  waits: [OLD_PATH_LAST],
  // An update has both targets on a line of its own.
  summary: ({ props: { target } }, action) =>
    action === 'update' ? [] : [target ? `to ${target}` : '(only its record is left)'],
  unregistered: (route) => `Cadastre leaves it alone; ${howToAccept(route)}`,
  untagged: true,
  label: ({ props, tableId }) => `the route ${props.destination} to ${props.target} of ${tableId}`,
  inItsPlace: ({ props, tableId }, { id }) =>
    `${tableId} has someone else's route ${props.destination} to ${props.target}, where ${id} would go, and Cadastre never changes that; delete it or, to have it replaced without a gap, add ${props.destination} to the table's tag cadastre:routes`,
  accepts: (theirs, desired) => theirs.props.target === desired.props.target,
  wiring: { ailment },
};

// The network that AWS has, whoever made its routes.
import { cidr, contains } from '@cadastre/cidr';
import { allOf, groupBy, isDefined, memoize } from '@cadastre/ground';
import type { Attachment, Net, Route, Subnet, Table, Target as Hop, Vpc } from '@cadastre/reach';
import { entryIdentity, UNIQUE_LOCAL } from '@cadastre/registry';
import type { Aws, Target } from '../client';
import { standingAssociations, targetOf } from '../kinds/wiring/tables';
import type * as sdk from '../sdk';
import { ID_TAG, REGISTRY_TAG, tagRecord } from '../tags';
import { tableIdOfAttachment } from './links';
import { asUnread, type Unread } from './live';
import { readGatewayRows, readPlaceRows, type GatewayRows, type PlaceRows } from './net-rows';
import { blocksOf, subnetBlocks } from './vpcs';

const carriesTraffic = (state: string | undefined): boolean => state === 'available' || state === 'modifying';

/** What the registry knows, and the keys of the VPCs by their ids. */
interface Naming {
  planned: Net;
  keys: ReadonlyMap<string | undefined, string>;
}

/** Of two VPCs on one block, the one that a registry has tagged is the entry's. */
function keysOfVpcs(places: readonly PlaceRows[]): Naming['keys'] {
  const all = places.flatMap(({ place, vpcs }) =>
    vpcs.map((row) => ({ row, key: entryIdentity('vpc', place.account, place.region, row.CidrBlock ?? '') })),
  );
  const isTagged = ({ row }: (typeof all)[number]): number => Number(REGISTRY_TAG in tagRecord(row.Tags));
  const twins = [...groupBy(all, ({ key }) => key).values()].map((same) =>
    same.sort((a, b) => isTagged(b) - isTagged(a)),
  );
  return new Map(
    twins.flatMap((same) => same.map(({ row, key }, i) => [row.VpcId, i === 0 ? key : `${key} ${row.VpcId}`])),
  );
}

function hopOf(
  route: sdk.Route,
  vpcId: string | undefined,
  rows: PlaceRows,
  { keys }: Naming,
  subnetNamed: (id?: string) => string,
): Hop {
  const id = targetOf(route);
  if (route.State === 'blackhole') return { to: 'blackhole', id: `${id} is gone or not attached` };
  if (id.startsWith('igw-')) return { to: 'internet', id };
  if (id.startsWith('eigw-')) return { to: 'egress-only', id };
  if (id.startsWith('tgw-')) return { to: 'gateway', id, key: id };
  const nat = rows.nats.find(({ NatGatewayId }) => NatGatewayId === id);
  if (nat)
    return nat.State === 'available'
      ? { to: 'nat', id, subnet: subnetNamed(nat.SubnetId), isPrivate: nat.ConnectivityType === 'private' }
      : { to: 'blackhole', id: `${id} is ${nat.State}` };
  const peering = rows.peerings.find(({ VpcPeeringConnectionId }) => VpcPeeringConnectionId === id);
  const far = [peering?.RequesterVpcInfo?.VpcId, peering?.AccepterVpcInfo?.VpcId].find((end) => end !== vpcId);
  const vpc = far && keys.get(far);
  return vpc ? { to: 'peering', id, vpc } : { to: 'elsewhere', id };
}

function tableName(id: string, tags: readonly sdk.Tag[] | undefined): string {
  const name = tagRecord(tags)[ID_TAG];
  return name ? `${name} (${id})` : id;
}

/** By their ids in AWS. */
function subnetsOfVpc(
  vpcId: string | undefined,
  known: Vpc | undefined,
  rows: PlaceRows,
  naming: Naming,
): Map<string | undefined, Subnet> {
  const own = rows.subnets
    .filter(({ VpcId }) => VpcId === vpcId)
    .map((row) => {
      const { ipv4, ipv6 } = subnetBlocks(row);
      const ranges = [ipv4, ipv6].filter(isDefined).map(cidr);
      const planned = known?.isRecord
        ? undefined
        : known?.subnets.find((subnet) => subnet.ranges[0]?.text === ranges[0]?.text);
      return { row, ranges, planned, id: planned?.id ?? row.SubnetId ?? '' };
    });
  const subnetNamed = (id?: string): string => own.find(({ row }) => row.SubnetId === id)?.id ?? '';
  const tableFrom = memoize((row: sdk.RouteTable): Table => {
    const isPropagated = ({ Origin }: sdk.Route): number => Number(Origin === 'EnableVgwRoutePropagation');
    const byRank = (row.Routes ?? []).toSorted((a, b) => isPropagated(a) - isPropagated(b));
    const routes = byRank.flatMap((route): Route[] => {
      const block = route.DestinationCidrBlock ?? route.DestinationIpv6CidrBlock;
      return block && route.GatewayId !== 'local'
        ? [{ destination: cidr(block), target: hopOf(route, vpcId, rows, naming, subnetNamed) }]
        : [];
    });
    // A gateway endpoint's list has only the addresses of its service.
    const listed = byRank.find(
      ({ DestinationPrefixListId: list, GatewayId }) => list && !GatewayId?.startsWith('vpce-'),
    );
    return { id: tableName(row.RouteTableId ?? '', row.Tags), routes, prefixList: listed?.DestinationPrefixListId };
  });
  const tables = rows.tables.filter(({ VpcId }) => VpcId === vpcId);
  const main = tables.find((table) => standingAssociations(table).some(({ Main }) => Main));
  return new Map(
    own.map(({ row, ranges, planned, id }) => {
      const table =
        tables.find((one) => standingAssociations(one).some(({ SubnetId }) => SubnetId === row.SubnetId)) ?? main;
      const hasPrivateIpv6 = Boolean(planned?.hasPrivateIpv6) || ranges.some((range) => contains(UNIQUE_LOCAL, range));
      return [
        row.SubnetId,
        { id, zone: row.AvailabilityZoneId, ranges, table: table && tableFrom(table), hasPrivateIpv6 },
      ];
    }),
  );
}

/** By an attachment's id, the table that its packets are looked up in. */
type TableOf = (attachment: string | undefined) => Table | undefined;

function vpcFrom(row: sdk.Vpc, rows: PlaceRows, naming: Naming, tableOf: TableOf): Vpc {
  const key = naming.keys.get(row.VpcId) ?? '';
  const known = naming.planned.vpcs.get(key);
  const subnets = subnetsOfVpc(row.VpcId, known, rows, naming);
  const attached = rows.attachments.filter(({ VpcId, State }) => VpcId === row.VpcId && carriesTraffic(State));
  const blocks = [row.CidrBlock, ...blocksOf(row).map((block) => block.cidr)];
  return {
    key,
    id: known?.id ?? row.VpcId ?? '',
    environment: known?.environment,
    segment: known?.segment,
    blocks: blocks.flatMap((block) => (block ? [cidr(block)] : [])),
    subnets: [...subnets.values()],
    attachments: attached.map(
      ({ TransitGatewayAttachmentId: id = '', TransitGatewayId: gateway = '', SubnetIds = [] }) => ({
        of: 'vpc',
        key: id,
        gateway,
        vpc: key,
        table: tableOf(id),
        subnets: SubnetIds.flatMap((subnet) => subnets.get(subnet) ?? []),
      }),
    ),
    declared: [],
  };
}

/** Both sides of a peering have one id. */
function keyOfAttachment({
  TransitGatewayAttachmentId: id = '',
  ResourceType,
  TransitGatewayId,
}: sdk.TransitGatewayAttachment): string {
  return ResourceType?.endsWith('peering') ? `${id} of ${TransitGatewayId}` : id;
}

function tablesOfGateway(
  { attachments, tables, routes }: GatewayRows,
  { planned, keys }: Naming,
): Map<string | undefined, Table> {
  const byId = new Map(attachments.map((row) => [row.TransitGatewayAttachmentId, row]));
  const routeFrom = ({
    DestinationCidrBlock: block,
    State,
    TransitGatewayAttachments = [],
  }: sdk.TransitGatewayRoute): Route[] => {
    if (!block) return [];
    const row = byId.get(TransitGatewayAttachments[0]?.TransitGatewayAttachmentId);
    if (!row || State === 'blackhole' || !carriesTraffic(row.State))
      return [{ destination: cidr(block), target: { to: 'blackhole', id: 'a blackhole' } }];
    const name = planned.vpcs.get(keys.get(row.ResourceId) ?? '')?.id ?? row.ResourceId;
    return [
      {
        destination: cidr(block),
        target: { to: 'attachment', id: `${name} (${row.TransitGatewayAttachmentId})`, key: keyOfAttachment(row) },
      },
    ];
  };
  const isPropagated = ({ Type }: sdk.TransitGatewayRoute): number => Number(Type === 'propagated');
  const ranked = (rows: readonly sdk.TransitGatewayRoute[]): Route[] =>
    rows.toSorted((a, b) => isPropagated(a) - isPropagated(b)).flatMap(routeFrom);
  const nameOf = (id: string): string =>
    tableName(id, tables.find((row) => row.TransitGatewayRouteTableId === id)?.Tags);
  const listIn = (rows: readonly sdk.TransitGatewayRoute[]): string | undefined =>
    rows.find((row) => !row.DestinationCidrBlock)?.PrefixListId;
  return new Map(
    [...routes].map(([id, rows]) => [id, { id: nameOf(id), routes: ranked(rows), prefixList: listIn(rows) }]),
  );
}

function attachmentsOfGateway(gateway: GatewayRows, naming: Naming): Attachment[] {
  const tables = tablesOfGateway(gateway, naming);
  return gateway.attachments.map((row): Attachment => {
    const { TransitGatewayAttachmentId: id = '', ResourceType, ResourceId, Association } = row;
    const table = Association?.State === 'associated' ? tables.get(tableIdOfAttachment(row)) : undefined;
    const common = { key: keyOfAttachment(row), gateway: gateway.id, table };
    // One whose VPC could be read is replaced by what that says of it.
    if (ResourceType === 'vpc') return { ...common, of: 'vpc', vpc: '', subnets: [] };
    if (ResourceType?.endsWith('peering')) return { ...common, of: 'peering', far: `${id} of ${ResourceId}` };
    const known = naming.planned.attachments.get(id);
    return { ...common, of: 'external', range: known?.of === 'external' ? known.range : undefined };
  });
}

async function readEach<T>(
  aws: Aws,
  places: readonly Target[],
  read: (place: Target) => Promise<T>,
): Promise<{ rows: T[]; unread: Unread[] }> {
  const results = await allOf(
    places.map((place) =>
      read(place).then(
        (rows) => ({ rows, unread: undefined }),
        (error: unknown) => ({ rows: undefined, unread: asUnread(aws, place, error) }),
      ),
    ),
  );
  return {
    rows: results.flatMap(({ rows }) => (rows === undefined ? [] : [rows])),
    unread: results.map(({ unread }) => unread).filter(isDefined),
  };
}

/** `planned` gives things their names. It makes no write call. */
export async function readNet(
  aws: Aws,
  planned: Net,
  targets: readonly Target[],
): Promise<{ net: Net; unread: Unread[] }> {
  const places = await readEach(aws, targets, (place) => readPlaceRows(aws, place));
  const hasAttachments = places.rows.some(({ attachments }) => attachments.length > 0);
  const owners = await readEach(aws, hasAttachments ? places.rows.map(({ place }) => place) : [], (place) =>
    readGatewayRows(aws, place),
  );
  const naming = { planned, keys: keysOfVpcs(places.rows) };
  const gateways = owners.rows.flat();
  const ofGateways = new Map(
    gateways.flatMap((gateway) => attachmentsOfGateway(gateway, naming)).map((one) => [one.key, one]),
  );
  const tableOf: TableOf = (id = '') => ofGateways.get(id)?.table;
  const vpcs = places.rows.flatMap((rows) => rows.vpcs.map((row) => vpcFrom(row, rows, naming, tableOf)));
  const ofVpcs = vpcs.flatMap(({ attachments }) => attachments).map((one) => [one.key, one] as const);
  const net = {
    vpcs: new Map(vpcs.map((vpc) => [vpc.key, vpc])),
    attachments: new Map([...ofGateways, ...ofVpcs]),
    gateways: new Set(gateways.map(({ id }) => id)),
    ranges: planned.ranges,
    isLive: true,
  };
  return { net, unread: [...places.unread, ...owners.unread] };
}

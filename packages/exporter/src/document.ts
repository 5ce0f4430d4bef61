import { countAddresses, largestOf, type Cidr, type Family } from '@cadastre/cidr';
import {
  freeInPools,
  layoutOf,
  natName,
  poolOf,
  scopeOf,
  subnetsOf,
  unroutedOf,
  wiringOf,
  type Access,
  type Entry,
  type PlacedSubnet,
  type Registry,
  type Tags,
  type Wiring,
} from '@cadastre/registry';
import { accountIdOf } from './accounts';
import { exportService, exportServiceNetwork, type ExportedService, type ExportedServiceNetwork } from './services';

/** Every key is always there, so that Terraform sees one type. Counts are decimal strings. */
export interface ExportedPool {
  id: string;
  scope: string;
  region: string | null;
  environment: string | null;
  family: Family;
  cidrs: string[];
  description: string;
  shared_with: readonly string[];
  addresses: string;
  addresses_left: string;
  largest_free: string | null;
  retired: string | null;
  aws_id: string | null;
}

export interface ExportedSubnet {
  name: string;
  cidr: string;
  ipv6_cidr: string | null;
  zone: string | null;
  tier: string | null;
  aws_id: string | null;
  access: Access | null;
  /** The name of its table. */
  route_table: string | null;
  route_table_id: string | null;
}

export interface ExportedTable {
  name: string;
  access: Access;
  /** Private tables only. */
  zone: string | null;
  aws_id: string | null;
}

export interface ExportedNat {
  zone: string;
  public_ip: string | null;
  aws_id: string | null;
}

export interface ExportedBlock {
  name: string;
  cidr: string;
  pool: string | null;
  scope: string;
  retired: string | null;
  unrouted: string | null;
}

export interface ExportedEntry {
  id: string;
  kind: Entry['kind'];
  name: string;
  account: string;
  /** Null until a new account's is pinned. */
  account_id: string | null;
  environment: string;
  owner: string;
  region: string;
  scope: string;
  pool: string | null;
  pool_id: string | null;
  cidr: string;
  addresses: string;
  description: string;
  tags: Tags;
  layout: string | null;
  /** The unrouted range that it lies in. Other VPCs may have the same addresses, so nothing may be routed to it. */
  unrouted: string | null;
  blocks: ExportedBlock[];
  subnets: ExportedSubnet[];
  /** Their ranges are still taken. They stand apart, so that nothing is deployed into them. */
  retired_subnets: (ExportedSubnet & { retired: string })[];
  route_tables: ExportedTable[];
  nat_gateways: ExportedNat[];
  retired: string | null;
  aws_id: string | null;
}

export interface Exported {
  format: 1;
  registry: string;
  pools: ExportedPool[];
  reserved: { id: string; scope: string; cidrs: string[]; description: string }[];
  unrouted: { id: string; cidrs: string[]; description: string }[];
  entries: ExportedEntry[];
  service_networks: ExportedServiceNetwork[];
  services: ExportedService[];
}

/** Ids in AWS by kind and id, such as `vpc payments-dev/us-east-1/checkout`. */
export type AwsIds = ReadonlyMap<string, string>;

const texts = (cidrs: readonly Cidr[]): string[] => cidrs.map(({ text }) => text);

function exportWiring(
  { id }: Entry,
  wiring: Wiring | undefined,
  ids: AwsIds,
): Pick<ExportedEntry, 'route_tables' | 'nat_gateways'> {
  const idOf = (kind: string, name: string): string | null => ids.get(`${kind} ${id}/${name}`) ?? null;
  const { tables = [], nats = [] } = wiring ?? {};
  return {
    route_tables: tables.map(({ name, access, zone = null }) => ({
      name,
      access,
      zone,
      aws_id: idOf('route-table', name),
    })),
    nat_gateways: nats.map(({ zone }) => ({
      zone,
      public_ip: idOf('ip', natName(zone)),
      aws_id: idOf('nat', natName(zone)),
    })),
  };
}

function exportRouting(
  vpc: Entry,
  { id }: PlacedSubnet,
  wiring: Wiring | undefined,
  ids: AwsIds,
): Pick<ExportedSubnet, 'access' | 'route_table' | 'route_table_id'> {
  const table = wiring?.tables.find(({ subnets }) => subnets.some((subnet) => subnet.id === id));
  // The table may stand while the subnet has yet to be moved onto it.
  const tableId = ids.has(`association ${id}`) ? ids.get(`route-table ${vpc.id}/${table?.name}`) : undefined;
  return { access: table?.access ?? null, route_table: table?.name ?? null, route_table_id: tableId ?? null };
}

function exportEntry(registry: Registry, entry: Entry, cidr: Cidr, ids: AwsIds): ExportedEntry {
  const { id, account } = entry;
  const pool = poolOf(registry, entry)?.id;
  const layout = entry.layout && layoutOf(registry, entry);
  const subnets = subnetsOf(registry, entry);
  const wiring = wiringOf(registry, entry);
  const exportSubnet = (subnet: PlacedSubnet): ExportedSubnet => ({
    name: subnet.name,
    cidr: subnet.cidr.text,
    ipv6_cidr: subnet.ipv6?.text ?? null,
    zone: subnet.zone ?? null,
    tier: subnet.tier ?? null,
    aws_id: ids.get(`subnet ${subnet.id}`) ?? subnet.awsId ?? null,
    ...exportRouting(entry, subnet, wiring, ids),
  });
  return {
    id,
    kind: entry.kind,
    name: entry.name,
    account: account.id,
    account_id: accountIdOf(account),
    environment: account.environment,
    owner: account.owner,
    region: entry.region,
    scope: scopeOf(registry, entry, entry),
    pool: pool ?? null,
    pool_id: ids.get(`pool ${pool}`) ?? null,
    cidr: cidr.text,
    addresses: String(countAddresses([cidr])),
    description: entry.description ?? '',
    tags: entry.tags,
    layout: typeof layout === 'object' ? `${layout.id}@${layout.version}` : null,
    unrouted: unroutedOf(registry, entry)?.id ?? null,
    blocks: entry.blocks.flatMap((block) =>
      block.cidr
        ? [
            {
              name: block.name,
              cidr: block.cidr.text,
              pool: poolOf(registry, block)?.id ?? null,
              scope: scopeOf(registry, block, entry),
              retired: block.retired ?? null,
              unrouted: unroutedOf(registry, block)?.id ?? null,
            },
          ]
        : [],
    ),
    subnets: subnets.filter(({ retired }) => retired === entry.retired).map(exportSubnet),
    retired_subnets: subnets.flatMap((subnet) =>
      subnet.retired && subnet.retired !== entry.retired ? [{ ...exportSubnet(subnet), retired: subnet.retired }] : [],
    ),
    ...exportWiring(entry, wiring, ids),
    retired: entry.retired ?? null,
    aws_id: ids.get(`${entry.kind} ${id}`) ?? entry.awsId ?? null,
  };
}

export function exportDocument(registry: Registry, ids: AwsIds = new Map()): Exported {
  const freeIn = freeInPools(registry);
  return {
    format: 1,
    registry: registry.network.name,
    pools: [...registry.pools.values()].map((pool) => ({
      id: pool.id,
      scope: pool.scope,
      region: pool.region ?? null,
      environment: pool.environment ?? null,
      family: pool.family,
      cidrs: texts(pool.cidrs),
      description: pool.description,
      shared_with: pool.shareWith,
      addresses: String(countAddresses(pool.cidrs)),
      addresses_left: String(countAddresses(freeIn(pool))),
      largest_free: largestOf(freeIn(pool))?.text ?? null,
      retired: pool.retired ?? null,
      aws_id: ids.get(`pool ${pool.id}`) ?? pool.awsId ?? null,
    })),
    reserved: registry.reserved.map(({ id, scope, cidrs, description = '' }) => ({
      id,
      scope,
      cidrs: texts(cidrs),
      description,
    })),
    unrouted: registry.unrouted.map(({ id, cidrs, description = '' }) => ({ id, cidrs: texts(cidrs), description })),
    entries: registry.entries.flatMap((entry) => (entry.cidr ? [exportEntry(registry, entry, entry.cidr, ids)] : [])),
    service_networks: registry.serviceNetworks.map((network) => exportServiceNetwork(network, ids)),
    services: registry.services.map((service) => exportService(service, ids)),
  };
}

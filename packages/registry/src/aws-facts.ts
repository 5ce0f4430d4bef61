import { cidr, contains, type Cidr, type Family } from '@cadastre/cidr';

export const AWS_REGIONS: readonly string[] = (
  'af-south-1 ap-east-1 ap-east-2 ap-northeast-1 ap-northeast-2 ap-northeast-3 ap-south-1 ap-south-2 ap-southeast-1 ' +
  'ap-southeast-2 ap-southeast-3 ap-southeast-4 ap-southeast-5 ap-southeast-6 ap-southeast-7 ca-central-1 ca-west-1 ' +
  'cn-north-1 cn-northwest-1 eu-central-1 eu-central-2 eu-north-1 eu-south-1 eu-south-2 eu-west-1 eu-west-2 eu-west-3 ' +
  'eusc-de-east-1 il-central-1 me-central-1 me-south-1 mx-central-1 sa-east-1 us-east-1 us-east-2 us-gov-east-1 us-gov-west-1 us-west-1 us-west-2'
).split(' ');

/** One of those above, or a newer one that the network file lists. */
export function isKnownRegion(region: string, listed: ReadonlyMap<string, unknown>): boolean {
  return AWS_REGIONS.includes(region) || listed.has(region);
}

export const REGION_PATTERN: RegExp = /^[a-z]{2,4}(-[a-z]+)+-\d+$/;

const ALWAYS_ENABLED =
  /^(us-|cn-|sa-east-1|ca-central-1|eu-(west|north)-|eu-central-1|ap-south-1|ap-northeast-|ap-southeast-[12]$)/;

/** An account can use such a region, STS included, only once it has enabled it. */
export function isOptInRegion(region: string): boolean {
  return partitionOf(region) === 'aws' && !ALWAYS_ENABLED.test(region);
}

const PARTITIONS = { 'cn-': 'aws-cn', 'us-gov-': 'aws-us-gov', 'eusc-': 'aws-eusc' };

export function partitionOf(region: string): string {
  return Object.entries(PARTITIONS).find(([prefix]) => region.startsWith(prefix))?.[1] ?? 'aws';
}

/** Ranges in which AWS builds no VPC. */
export const FORBIDDEN_RANGES: readonly Cidr[] = ['0.0.0.0/8', '127.0.0.0/8', '169.254.0.0/16', '224.0.0.0/4'].map(
  cidr,
);

const [TEN, ONE_SEVEN_TWO, ONE_NINE_TWO] = [cidr('10.0.0.0/8'), cidr('172.16.0.0/12'), cidr('192.168.0.0/16')];
export const RFC_1918: readonly Cidr[] = [TEN, ONE_SEVEN_TWO, ONE_NINE_TWO];
export const UNIQUE_LOCAL: Cidr = cidr('fc00::/7');
const BENCHMARKING = cidr('198.19.0.0/16');
export const DEFAULT_VPC: Cidr = cidr('172.31.0.0/16');
const [CLASSIC_LINK, CLASSIC_LINK_HALF] = [cidr('10.0.0.0/15'), cidr('10.0.0.0/16')];

/** The ranges from which AWS refuses a further IPv4 block for a VPC with these blocks. */
export function refusedAsSecondary(primary: Cidr, others: readonly Cidr[]): Cidr[] {
  const home = RFC_1918.find((range) => contains(range, primary));
  const refused = [...RFC_1918.filter((range) => range !== home), BENCHMARKING];
  if (home === ONE_SEVEN_TWO) refused.push(DEFAULT_VPC);
  if ([primary, ...others].some((block) => contains(CLASSIC_LINK, block))) refused.push(CLASSIC_LINK_HALF);
  return refused;
}

/** Why AWS would refuse a VPC block or a subnet of this size, if it would. */
export function sizeProblem(kind: 'VPC block' | 'subnet', family: Family, prefix: number): string | undefined {
  if (family === 'ipv4') return prefix >= 16 && prefix <= 28 ? undefined : `an IPv4 ${kind} is from /16 to /28 in AWS`;
  const smallest = kind === 'subnet' ? 64 : 60;
  return prefix >= 44 && prefix <= smallest && prefix % 4 === 0
    ? undefined
    : `an IPv6 ${kind} is from /44 to /${smallest} in AWS, in steps of 4`;
}

/** AWS's defaults, by their key under `quotas`. */
export const DEFAULT_QUOTAS: Readonly<Record<Quota, number>> = {
  scopes: 5,
  pools_per_scope: 50,
  cidrs_per_pool: 50,
  vpcs_per_region: 5,
  subnets_per_vpc: 200,
  ipv4_blocks_per_vpc: 5,
  ipv6_blocks_per_vpc: 5,
  addresses_per_region: 5,
  nat_gateways_per_zone: 5,
  gateway_endpoints_per_region: 20,
  participants_per_vpc: 100,
  peerings_per_vpc: 50,
  tables_per_transit_gateway: 20,
  routes_per_transit_gateway: 10_000,
  attachments_per_transit_gateway: 5000,
  accounts: 10,
  service_networks_per_region: 50,
  target_groups_per_region: 500,
  vpcs_per_service_network: 500,
  services_per_service_network: 500,
  // A prefix length, so a raised quota is a smaller number.
  amazon_ipv6_size: 52,
};

export type Quota =
  | 'scopes'
  | 'pools_per_scope'
  | 'cidrs_per_pool'
  | 'vpcs_per_region'
  | 'subnets_per_vpc'
  | 'ipv4_blocks_per_vpc'
  | 'ipv6_blocks_per_vpc'
  | 'addresses_per_region'
  | 'nat_gateways_per_zone'
  | 'gateway_endpoints_per_region'
  | 'participants_per_vpc'
  | 'peerings_per_vpc'
  | 'tables_per_transit_gateway'
  | 'routes_per_transit_gateway'
  | 'attachments_per_transit_gateway'
  | 'accounts'
  | 'service_networks_per_region'
  | 'target_groups_per_region'
  | 'vpcs_per_service_network'
  | 'services_per_service_network'
  | 'amazon_ipv6_size';

/** Subnets in these zones can neither call a service nor serve one. */
export const ZONES_WITHOUT_LATTICE: readonly string[] = [
  'use1-az3',
  'usw1-az2',
  'apne1-az3',
  'euw1-az4',
  'cac1-az3',
  'ilc1-az2',
];

const HOURS_A_MONTH = 730;

/** In US dollars, at the list prices of us-east-1. An address is billed whether or not a gateway has it. */
export const MONTHLY_PRICES: Readonly<Record<'nat' | 'address' | 'attachment' | 'service', number>> = {
  nat: 0.045 * HOURS_A_MONTH,
  address: 0.005 * HOURS_A_MONTH,
  attachment: 0.05 * HOURS_A_MONTH,
  service: 0.025 * HOURS_A_MONTH,
};

/** A sum of prices, in whole cents. */
export function totalPrice(prices: readonly number[]): number {
  const sum = prices.reduce((total, price) => total + price, 0);
  // Adding 0 turns the -0 that rounding can give into 0.
  return Math.round(sum * 100) / 100 + 0;
}

const LONGEST_TAG_VALUE = 256;

/** Words as the values of as few tags as hold them, in order. */
export function packWords(words: readonly string[]): string[] {
  const values: string[] = [];
  for (const word of words) {
    const joined = `${values.at(-1)} ${word}`;
    if (values.length > 0 && joined.length <= LONGEST_TAG_VALUE) values[values.length - 1] = joined;
    else values.push(word);
  }
  return values;
}

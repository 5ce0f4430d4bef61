import type { Cidr, Family, Strategy } from '@cadastre/cidr';
import type { Place, Subject } from '@cadastre/ground';
import type { Quota } from './aws-facts';

export type Tags = Readonly<Record<string, string>>;
export type Quotas = Readonly<Partial<Record<Quota, number | null>>>;
export type Roles = Readonly<Record<'plan' | 'apply', string>>;

export const NETWORK_STAGE: string = 'network';
export const DEFAULT_SCOPE: string = 'private';
/** What a VPC writes to stay out of its stage's segment. */
export const NO_SEGMENT: string = 'none';

export interface Ipam extends Subject {
  account: string;
  homeRegion: string;
  awsId?: string;
  description: string;
  tags: Tags;
  /** Ids of existing scopes, by name. */
  scopes: Tags;
  retired?: string;
}

export interface Organization {
  id: string;
  managementAccount: string;
  units: Tags;
}

export interface GitHubSettings {
  repository?: string;
  host?: string;
  issuer?: string;
  audience?: string;
  runnerAccount?: string;
  readers: readonly string[];
  runsOn: readonly string[];
}

/** One transit gateway. Its id is `transit/REGION`. */
export interface HubRegion extends Subject {
  region: string;
  /** The id of the entry that serves `nat: hub` here. */
  egress?: string;
  awsId?: string;
  asn?: number;
  /** Its own date, or the hub's. */
  retired?: string;
}

/** Its id is `transit/segments/NAME`. */
export interface Segment extends Subject {
  name: string;
  /** As written. A segment also reaches those that list it. */
  reaches: readonly string[];
  environments: readonly string[];
}

/** A reserved range behind attachments that are made elsewhere. Its id is `transit/external/NAME`. */
export interface External extends Subject {
  name: string;
  /** Their ids, by region. */
  attachments: ReadonlyMap<string, string>;
  takeOver: boolean;
}

export interface Transit extends Subject {
  account: string;
  regions: ReadonlyMap<string, HubRegion>;
  ranges: readonly Cidr[];
  segments: ReadonlyMap<string, Segment>;
  external: ReadonlyMap<string, External>;
  retired?: string;
}

export interface Network extends Subject {
  name: string;
  owner?: string;
  branch?: string;
  github: GitHubSettings;
  organization?: Organization;
  ipam?: Ipam;
  transit?: Transit;
  roles: Roles;
  /** Zone ids by region. */
  regions: ReadonlyMap<string, readonly string[]>;
  /** Zones that AWS has opened since this release. */
  newZones: readonly string[];
  modulesFolder: string;
  quarantineDays: number;
  /** Whether accounts still have the VPC that AWS puts in every region. */
  defaultVpcs: boolean;
  quotas: Quotas;
}

export interface Reserved extends Subject {
  cidrs: readonly Cidr[];
  scope: string;
  description?: string;
}

export interface Unrouted extends Subject {
  cidrs: readonly Cidr[];
  description?: string;
}

/** `scope`, `region`, `environment`, `family`, `source` and `ipv6Pool` hold the inherited values. */
export interface Pool extends Subject {
  kind: 'pool';
  parent?: string;
  children: readonly string[];
  depth: number;
  scope: string;
  region?: string;
  environment?: string;
  family: Family;
  size?: number;
  cidrs: readonly Cidr[];
  sizes: { default?: number; largest?: number; smallest?: number };
  requiredTags: Tags;
  shareWith: readonly string[];
  strategy: Strategy;
  optIn: boolean;
  description: string;
  tags: Tags;
  ownTags: Tags;
  autoImport: boolean;
  source?: 'byoip' | 'amazon';
  advertisable: boolean;
  ipv6Pool?: string;
  awsId?: string;
  retired?: string;
}

export interface Waiver {
  at: Place;
  rule: string;
  subject: string;
  reason: string;
  expires: string;
}

export type Access = 'public' | 'private' | 'isolated';
export type NatMode = 'none' | 'single' | 'per-zone' | 'hub';

/** What a stage may say for all of its VPCs. */
export interface VpcDefaults {
  dnsHostnames?: boolean;
  nat?: NatMode;
  endpoints?: readonly string[];
  /** An ARN, or `none`. */
  flowLogs?: string;
  defaultSecurityGroup?: 'keep' | 'empty';
  /** A name, or `none`. */
  segment?: string;
}

/** As written; `wiringOf` gives what they come to. */
export interface WiringKeys extends VpcDefaults {
  dhcpOptions?: string;
  vpnGateway?: string;
  /** Targets, by the name of a reserved range or by CIDR. */
  routes?: Tags;
  takeOverRoutes?: boolean;
  releaseAddresses?: readonly string[];
  /** The ids of entries. */
  peers?: readonly string[];
  /** The id of a service network. */
  serviceNetwork?: string;
  securityGroups?: readonly string[];
}

/** A stage of the rollout. `network` is one too, with nothing before it. */
export interface Environment extends Subject {
  after?: string;
  modules: Tags;
  shards: number;
  vpcDefaults?: VpcDefaults;
  policy: Readonly<Record<string, unknown>>;
  waivers: readonly Waiver[];
}

/** `id` is the folder's name. */
export interface Account extends Subject {
  /** Its twelve digits. Until those are pinned, its e-mail address in lower case. */
  awsId: string;
  email?: string;
  /** Its file asks for a new account, and has no id yet. */
  isAwaited: boolean;
  environment: string;
  owner: string;
  /** Its own unit first. */
  units: readonly string[];
  tags: Tags;
  roles: Partial<Roles>;
  quotas: Quotas;
  /** The only regions that it can use. Left out, all of the registry's. */
  regions?: readonly string[];
  closed: boolean;
  paused: boolean;
}

/** What entries, secondary blocks and subnets share: each asks for a block or has one. */
interface ClaimBase extends Subject {
  name: string;
  account: Account;
  region: string;
  size?: number;
  cidr?: Cidr;
  /** As written; `placeOf` gives the pool of a claim that names none. */
  pool?: string;
  /** As written; `familyOf` gives the effective one. */
  family?: Family;
  scope?: string;
  /** Its own date, or that of what holds it. */
  retired?: string;
  awsId?: string;
  description?: string;
}

export interface Entry extends ClaimBase {
  kind: 'vpc' | 'reservation' | 'existing';
  /** With the account's tags and the defaults. */
  tags: Tags;
  /** As written. */
  ownTags: Tags;
  blocks: readonly Block[];
  subnets: readonly Subnet[];
  layout?: { name: string; version?: string };
  acceptDeletion: ReadonlyMap<string, Cidr>;
  wiring?: WiringKeys;
}

export interface Block extends ClaimBase {
  kind: 'block';
  entry: string;
  /** Amazon chooses it, from no pool. */
  amazon: boolean;
}

export interface Subnet extends ClaimBase {
  kind: 'subnet';
  entry: string;
  zone?: string;
  /** The name of the secondary block that holds it. */
  block?: string;
  /** Beside an IPv4 `cidr`. `true` asks for a /64, and `false` gives one up. */
  ipv6?: Cidr | boolean;
  access?: Access;
  attach?: boolean;
  shareWith?: readonly string[];
  tags: Tags;
  ownTags: Tags;
}

export type Claim = Entry | Block | Subnet;

/** What a service and a service network have alike. */
interface InLattice extends Subject {
  name: string;
  account: Account;
  region: string;
  /** `anyone`, or names as under `share_with`. A network's default is filled in. */
  allow: readonly string[];
  /** With the account's tags and the defaults. */
  tags: Tags;
  description?: string;
  retired?: string;
}

export interface ServiceNetwork extends InLattice {
  kind: 'service-network';
  shareWith: readonly string[];
}

export type Protocol = 'http' | 'https';

/** As written. */
export interface ServiceTarget {
  lambda?: string;
  alb?: string;
  ips?: readonly string[];
  vpc?: string;
  port?: number;
  protocol?: Protocol;
}

export interface Service extends InLattice {
  kind: 'service';
  /** The ids of service networks. */
  networks: readonly string[];
  port: number;
  protocol: Protocol;
  target: ServiceTarget;
}

export interface Tier {
  name: string;
  bits: number;
  access?: Access;
  attach?: boolean;
  block?: string;
  description?: string;
  tags: Tags;
  ipv6: boolean;
  retired: boolean;
}

export interface Layout extends Subject {
  version: string;
  description?: string;
  zones: number;
  maxZones: number;
  tags: Tags;
  tiers: readonly Tier[];
}

export interface Module extends Subject {
  kind: 'layout' | 'terraform';
  folder: string;
  /** The declared version. */
  version?: string;
  /** The working copy of a layout. */
  layout?: Layout;
  /** By version, oldest first. A Terraform module's releases hold no layout. */
  releases: ReadonlyMap<string, Layout | undefined>;
  withdrawn: Tags;
  /** The moved blocks of each release of a Terraform module. */
  moves: ReadonlyMap<string, readonly string[]>;
  providerMajor?: 'major' | 'minor';
}

/** Maps and lists are in the order of their ids, never in file order. A pool comes before its children. */
export interface Registry {
  network: Network;
  pools: ReadonlyMap<string, Pool>;
  reserved: readonly Reserved[];
  unrouted: readonly Unrouted[];
  environments: ReadonlyMap<string, Environment>;
  accounts: ReadonlyMap<string, Account>;
  entries: readonly Entry[];
  services: readonly Service[];
  serviceNetworks: readonly ServiceNetwork[];
  modules: ReadonlyMap<string, Module>;
  /** Files of which some part could not be read. What they would define may seem to be missing. */
  damaged: ReadonlySet<string>;
  /** The accounts that have no id yet. Set only for a rollout, which has them and theirs nowhere else. */
  awaited?: readonly Account[];
  /** Whether git has ever listed a range for the pool of this identity. Set only for a rollout, as it takes git. */
  onceListed?: (pool: string, range: string) => boolean;
}

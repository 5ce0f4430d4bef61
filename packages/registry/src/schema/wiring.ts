import * as z from 'zod/mini';
import { awsId, flag, matching, name, optional, text, zoneId, type Schema } from './scalars';
import { callerKeys } from './services';

export const access: Schema<'public' | 'private' | 'isolated'> = z.enum(['public', 'private', 'isolated']);

export const attach: z.ZodMiniOptional<z.ZodMiniNullable<Schema<boolean>>> = optional(
  flag,
  'The VPC attaches to the hub through it. Default: the first private subnet of each zone, else the first public one.',
);

// It has to fit in a tag, beside the identity of its VPC.
const bucket = matching(
  /^(?=.{0,190}$)(none|arn:aws[a-z-]*:s3:::[a-z0-9][a-z0-9.-]{1,61}[a-z0-9](\/[\w.=@+-]+)*\/?)$/,
  'the ARN of a bucket or of a folder in one, such as arn:aws:s3:::example-flow-logs, in up to 190 characters; or none',
);

/** An internet gateway is left out: with one, a private subnet would be public where no rule could see it. */
export const ROUTE_TARGET: RegExp =
  /^((tgw|pcx|vgw|nat|eni|vpce|lgw|cagw)-[0-9a-f]+|arn:aws[a-z-]*:networkmanager::\d{12}:core-network\/core-network-[0-9a-f]+)$/;

const target = matching(
  ROUTE_TARGET,
  'a target; give an id that starts with tgw-, pcx-, vgw-, nat-, eni-, vpce-, lgw- or cagw-, or the ARN of a core network',
);

const defaults = {
  dns_hostnames: optional(
    flag,
    'Private zones and interface endpoints need it. Left out, the attribute stays as it is.',
  ),
  nat: optional(
    z.enum(['none', 'single', 'per-zone', 'hub']),
    'How private subnets reach the internet. Default: none.',
  ),
  endpoints: optional(z.array(z.enum(['s3', 'dynamodb'])), 'Gateway endpoints, for every subnet that has access.'),
  flow_logs: optional(bucket, "The ARN of a bucket, which may be another account's; or none."),
  default_security_group: optional(
    z.enum(['keep', 'empty']),
    'With empty, its rules are removed while no interface uses it. Default: keep.',
  ),
  segment: optional(name, 'The segment of the hub to attach to; or none.'),
};

export const entryId: Schema<string> = matching(
  /^[^/\s]+\/[^/\s]+\/[^/\s]+$/,
  'the id of an entry; write it as ACCOUNT/REGION/NAME',
);

const peers = optional(z.array(entryId), 'The VPCs to peer with. Each has to list this one too.');

const links = {
  segment: optional(name, 'The segment whose routes to this VPC Cadastre keeps up. The VPC is attached by its owner.'),
  peers,
};

/** What the record of a VPC may say of the far ends of its links. */
export const linkKeys: typeof links = links;

const keys = {
  ...defaults,
  peers,
  ...callerKeys,
  dhcp_options: optional(awsId('dopt'), 'An existing set of DHCP options.'),
  vpn_gateway: optional(awsId('vgw'), 'An existing VPN gateway. It is attached, and its routes are propagated.'),
  routes: optional(z.record(text, target), 'From a reserved range or a CIDR to a target that is made elsewhere.'),
  take_over_routes: optional(flag, "Lets subnets be moved off tables that have others' routes."),
  release_addresses: optional(z.array(zoneId), 'The zones whose elastic address is released, once no NAT has it.'),
};

/** What a VPC may say of its wiring. */
export const wiringKeys: typeof keys = keys;

const vpcDefaults = z.strictObject(defaults);

export type DefaultsData = z.output<typeof vpcDefaults>;
export type WiringData = z.output<z.ZodMiniObject<typeof keys>>;
export const defaultsSchema: Schema<DefaultsData> = vpcDefaults;

import * as z from 'zod/mini';
import { quotas, roles } from './network';
import {
  accountId,
  awsId,
  block,
  date,
  dualStack,
  flag,
  matching,
  name,
  optional,
  region,
  size,
  tags,
  text,
  zoneId,
  type Schema,
} from './scalars';
import { serviceNetworkSchema, serviceSchema } from './services';
import { access, attach, linkKeys, wiringKeys } from './wiring';

// AWS's own rule, which leaves out quotes, brackets and the like before the @.
const email = matching(
  /^(?=.{6,64}$)(?!\.)[\w!#$*+/=?^`{}~.-]+@[A-Za-z0-9]([A-Za-z0-9-]*[A-Za-z0-9])?(\.[A-Za-z0-9]([A-Za-z0-9-]*[A-Za-z0-9])?)+$/,
  'an e-mail address that AWS takes: 6 to 64 ASCII characters, such as aws+shop@example.com',
);

const account = z.strictObject({
  id: optional(accountId, 'Its twelve digits. Pinned for you when you give an email.'),
  email: optional(email, 'Without an id, asks for a new account with this address.'),
  environment: name,
  owner: matching(/\S/, 'an owner; name a team, such as "@example/payments"'),
  description: optional(text, 'For readers.'),
  unit: optional(name, 'The organisational unit that holds the account. One that Cadastre created is moved there.'),
  parent_units: optional(z.array(name), 'The units above that one, whose shares reach the account too.'),
  tags: optional(tags, "Inherited by the account's VPCs."),
  roles: optional(roles, 'Overrides the roles of network.yaml.'),
  quotas: optional(quotas, 'AWS quotas that have been raised for this account.'),
  regions: optional(z.array(region), "The only regions that the account can use. Default: all of the registry's."),
  paused: optional(
    flag,
    'Apply passes over the account, so that the next stage can start. Its changes stay unfinished.',
  ),
  closed: optional(
    flag,
    'The account is gone from AWS: apply skips it, and its retired entries may go without a recorded deletion.',
  ),
});

const description = optional(text, 'For readers.');
const pinned = {
  size: optional(size, 'The prefix length to ask for.'),
  cidr: optional(block, 'The block. Pinned for you when you give a size.'),
  retired: optional(date, 'Apply deletes it. The block stays taken while the entry stands.'),
  description,
};
const request = { ...pinned, pool: optional(text, "The pool's path. Chosen for you when only one fits.") };
const family = optional(z.enum(['ipv4', 'ipv6']), 'Default: ipv4, or that of the pool or CIDR given.');

const secondary = z.strictObject({
  ...request,
  family,
  source: optional(z.enum(['amazon']), 'An IPv6 /56 that Amazon chooses, from no pool.'),
});

const subnet = z.strictObject({
  ...pinned,
  zone: zoneId,
  block: optional(name, 'The secondary block to carve it from.'),
  ipv6: optional(dualStack, 'Makes an IPv4 subnet dual-stack. For true, a /64 is pinned; false gives it up.'),
  tags: optional(tags, "Added to the VPC's tags."),
  id: optional(awsId('subnet'), 'Adopts this existing subnet.'),
  access: optional(access, 'Gives it a route table. Left out, it stays on the one that it has.'),
  attach,
  share_with: optional(z.array(text), 'Through RAM: units, accounts, ids, ARNs, or organization.'),
});

const vpc = z.strictObject({
  ...request,
  family,
  tags: optional(tags, 'Name and environment are set unless given.'),
  layout: optional(
    matching(/^[A-Za-z0-9][\w.-]*(@\d+\.\d+\.\d+)?$/, 'a layout such as three-tier or three-tier@1.0.0'),
    'The module that gives the VPC its subnets.',
  ),
  blocks: optional(z.record(name, z.nullable(secondary)), 'Secondary blocks.'),
  subnets: optional(z.record(name, subnet), 'Subnets, instead of a layout or beside it.'),
  accept_deletion: optional(z.record(text, block), 'Layout subnets that a change of layout may delete: name and CIDR.'),
  id: optional(awsId('vpc'), 'Adopts this existing VPC.'),
  scope: optional(name, 'For an adopted VPC outside every pool. Default: private.'),
  ...wiringKeys,
});

const reservation = z.strictObject({
  ...request,
  family,
  tags: optional(tags, 'Name and environment are set unless given.'),
});

const recordedBlock = z.strictObject({ cidr: block, scope: optional(name, "Default: the entry's."), description });

const existing = z.strictObject({
  cidr: block,
  id: optional(awsId('vpc'), 'The VPC, if it is one.'),
  scope: optional(name, 'Default: private.'),
  description,
  tags: optional(tags, 'For the record.'),
  blocks: optional(z.record(name, recordedBlock), 'Secondary blocks.'),
  subnets: optional(
    z.record(
      name,
      z.strictObject({
        cidr: block,
        ipv6: optional(block, 'The IPv6 range of a dual-stack subnet.'),
        zone: optional(zoneId, 'The zone id.'),
        block: optional(name, 'The secondary block that holds it.'),
        id: optional(awsId('subnet'), 'The subnet.'),
        tags: optional(tags, 'For the record.'),
        description,
      }),
    ),
    'For the record.',
  ),
  ...linkKeys,
});

const regionFile = z.strictObject({
  vpcs: optional(z.record(name, z.nullable(vpc)), 'The pipeline builds these.'),
  reservations: optional(
    z.record(name, z.nullable(reservation)),
    'The block is held; you build on it with your own tools.',
  ),
  existing: optional(z.record(name, existing), 'Recorded and avoided, never touched.'),
  service_networks: optional(
    z.record(name, z.nullable(serviceNetworkSchema)),
    'VPC Lattice: they join VPCs to services.',
  ),
  services: optional(z.record(name, serviceSchema), 'VPC Lattice: called across accounts, with no routes.'),
});

export type AccountData = z.output<typeof account>;
export type RegionData = z.output<typeof regionFile>;
export type BlockData = z.output<typeof secondary> & { scope?: string | null };
export type SubnetData = Omit<z.output<typeof subnet>, 'zone'> & { zone?: string | null };
/** The keys of all three kinds of entry. */
export type EntryData = Omit<z.output<typeof vpc>, 'subnets'> & { subnets?: Record<string, SubnetData> | null };
export const accountSchema: Schema<AccountData> = account;
export const regionSchema: Schema<RegionData> = regionFile;

import { remove, type Context, type Owned } from './context';
import type { Handlers } from './emulator';
import { findSubnet } from './kinds/subnet';
import { selected } from './tags';

/** Something that others put in a VPC, and that keeps it from being deleted. Its id says what it is. */
export interface Dependant extends Owned {
  vpc: string;
  /** Network interfaces only. */
  subnet?: string;
  ipv6?: string[];
}

/** How one kind is listed. Of each, the sandbox knows only the VPC that it is in. */
interface Listing {
  /** The start of its ids. */
  prefix: string;
  /** The name of the list in the response. */
  set: string;
  /** The filter that takes a VPC's id, where AWS has one. */
  filter?: string;
  show(dependant: Dependant, isDefault: boolean): object;
  /** Every VPC comes with one, which goes when the VPC does. */
  hasDefault?: boolean;
}

const attachedTo = (vpcId: string, state: string): object[] => [{ vpcId, state }];

const showInterface = ({ id, vpc, subnet, ipv6 = [] }: Dependant): object => ({
  networkInterfaceId: id,
  vpcId: vpc,
  subnetId: subnet,
  ipv6AddressesSet: ipv6.map((ipv6Address) => ({ ipv6Address })),
});

const LISTINGS: Record<string, Listing> = {
  DescribeNetworkInterfaces: { prefix: 'eni', set: 'networkInterfaceSet', filter: 'vpc-id', show: showInterface },
  DescribeInternetGateways: {
    prefix: 'igw',
    set: 'internetGatewaySet',
    filter: 'attachment.vpc-id',
    show: ({ id, vpc }) => ({ internetGatewayId: id, attachmentSet: attachedTo(vpc, 'available') }),
  },
  DescribeEgressOnlyInternetGateways: {
    prefix: 'eigw',
    set: 'egressOnlyInternetGatewaySet',
    show: ({ id, vpc }) => ({ egressOnlyInternetGatewayId: id, attachmentSet: attachedTo(vpc, 'attached') }),
  },
  DescribeVpnGateways: {
    prefix: 'vgw',
    set: 'vpnGatewaySet',
    filter: 'attachment.vpc-id',
    show: ({ id, vpc, state }) => ({
      vpnGatewayId: id,
      attachments: attachedTo(vpc, state === 'detached' ? state : 'attached'),
    }),
  },
  DescribeVpcEndpoints: {
    prefix: 'vpce',
    set: 'vpcEndpointSet',
    filter: 'vpc-id',
    show: ({ id, vpc, state }) => ({ vpcEndpointId: id, vpcId: vpc, state }),
  },
  DescribeSecurityGroups: {
    prefix: 'sg',
    set: 'securityGroupInfo',
    filter: 'vpc-id',
    hasDefault: true,
    show: ({ id, vpc }, isDefault) => ({ groupId: id, vpcId: vpc, groupName: isDefault ? 'default' : id }),
  },
  DescribeRouteTables: {
    prefix: 'rtb',
    set: 'routeTableSet',
    filter: 'vpc-id',
    hasDefault: true,
    show: ({ id, vpc }, main) => ({ routeTableId: id, vpcId: vpc, associationSet: main ? [{ main }] : [] }),
  },
  DescribeNetworkAcls: {
    prefix: 'acl',
    set: 'networkAclSet',
    filter: 'vpc-id',
    hasDefault: true,
    show: ({ id, vpc }, isDefault) => ({ networkAclId: id, vpcId: vpc, default: isDefault }),
  },
};

function defaultsOf({ world, isHere }: Context, prefix: string): Dependant[] {
  return world.vpcs.filter(isHere).map((vpc) => ({ ...vpc, id: vpc.id.replace('vpc', prefix), vpc: vpc.id, tags: {} }));
}

function describe({ prefix, set, filter, show, hasDefault }: Listing): Handlers[string] {
  return (context, query) => {
    const defaults = hasDefault ? defaultsOf(context, prefix) : [];
    const added = context.observe(
      context.world.dependants,
      (dependant) => context.isHere(dependant) && dependant.id.startsWith(`${prefix}-`),
    );
    const found = selected(query, 'Id', [...defaults, ...added], filter ? { [filter]: ({ vpc }) => vpc } : {});
    return context.page(
      query,
      set,
      found.map((dependant) => show(dependant, defaults.includes(dependant))),
    );
  };
}

export const dependantHandlers: Handlers = {
  ...Object.fromEntries(Object.entries(LISTINGS).map(([action, listing]) => [action, describe(listing)])),

  CreateNetworkInterface(context, query) {
    const subnet = findSubnet(context, query.need('SubnetId'));
    const created = {
      ...context.create('eni', {}, { state: 'available' }),
      vpc: subnet.vpc,
      subnet: subnet.id,
      ipv6: query.structures('Ipv6Addresses').map((address) => address.need('Ipv6Address')),
    };
    context.world.dependants.push(created);
    return { networkInterface: showInterface(created) };
  },

  DeleteNetworkInterface(context, query) {
    const { dependants } = context.world;
    remove(
      dependants,
      context.find(dependants, query.need('NetworkInterfaceId'), 'InvalidNetworkInterfaceID.NotFound'),
    );
    return { return: true };
  },
};

import { checkAllocation, recordAllocation, usablePool } from './allocations';
import { collide, rangeOf, within } from './range';
import { asSeenByCaller, sharedSubnets } from './sharing';
import { selected, tagsOf } from './tags';
import { AwsError, tagSet, type Query } from './wire';
import { remove, type Association, type Context, type Handlers, type Tags, type Vpc } from './world';

const PRIVATE = ['10.0.0.0/8', '172.16.0.0/12', '192.168.0.0/16'];
const FORBIDDEN = ['0.0.0.0/8', '127.0.0.0/8', '169.254.0.0/16', '224.0.0.0/4'];

export function isAssociated({ state }: Association): boolean {
  return state === 'associated' || state === 'associating';
}

export function showAssociation({ id, cidr, state, ipv6Pool }: Association): object {
  return cidr.includes(':')
    ? { associationId: id, ipv6CidrBlock: cidr, ipv6CidrBlockState: { state }, ipv6Pool }
    : { associationId: id, cidrBlock: cidr, cidrBlockState: { state } };
}

function showVpc({ id, account, state, blocks, tags, isDefault = false }: Vpc): object {
  const ofFamily = (ipv6: boolean): object[] =>
    blocks.filter(({ cidr }) => cidr.includes(':') === ipv6).map(showAssociation);
  return {
    ownerId: account,
    vpcId: id,
    state,
    cidrBlock: blocks[0]?.cidr,
    isDefault,
    cidrBlockAssociationSet: ofFamily(false),
    ipv6CidrBlockAssociationSet: ofFamily(true),
    tagSet: tagSet(tags),
  };
}

export function findVpc(context: Context, id: string): Vpc {
  return context.find(context.world.vpcs, id, 'InvalidVpcID.NotFound');
}

function checkRange(cidr: string): void {
  const { ipv6, length } = rangeOf(cidr);
  const sized = ipv6 ? length >= 44 && length <= 60 && length % 4 === 0 : length >= 16 && length <= 28;
  if (!sized || FORBIDDEN.some((range) => collide(range, cidr)))
    throw new AwsError('InvalidVpc.Range', `The CIDR '${cidr}' is invalid.`);
}

function isRestricted(existing: readonly string[], cidr: string): boolean {
  const family = (block: string): string | undefined => PRIVATE.find((range) => within(block, range));
  const primary = existing[0] ?? '';
  return (
    (family(cidr) !== undefined && family(cidr) !== family(primary)) ||
    within(cidr, '198.19.0.0/16') ||
    within(cidr, '172.31.0.0/16') ||
    (within(cidr, '10.0.0.0/16') && existing.some((block) => within(block, '10.0.0.0/15')))
  );
}

/** Checks a draw from a pool now, and returns the function that records it. */
function drawFrom(context: Context, poolId: string | undefined, cidr: string, tags: Tags): (vpc: Vpc) => void {
  if (!poolId) return () => undefined;
  if (context.world.pools.some(({ id, locale }) => id === poolId && !locale))
    throw new AwsError('InvalidParameterValue', 'A VPC cannot come from a pool with a None locale');
  checkAllocation(context, usablePool(context, poolId), cidr, tags);
  return (vpc) => void recordAllocation(context, poolId, { cidr, type: 'vpc', resource: vpc.id });
}

function letGo({ world, faults }: Context, vpc: Vpc, cidr?: string): void {
  for (const allocation of world.allocations) {
    if (allocation.resource === vpc.id && (cidr ?? allocation.cidr) === allocation.cidr)
      allocation.until ??= Date.now() + (faults.lingerMs ?? 0);
  }
}

function requestedBlock(context: Context, query: Query): Pick<Association, 'cidr' | 'ipv6Pool'> {
  if (query.flag('AmazonProvidedIpv6CidrBlock'))
    return { cidr: `2600:1f00:${(0x1000 + context.world.serial).toString(16)}:100::/56`, ipv6Pool: 'Amazon' };
  const cidr = query.get('Ipv6CidrBlock');
  return cidr
    ? { cidr, ipv6Pool: query.get('Ipv6IpamPoolId') ? 'IPAM Managed' : query.need('Ipv6Pool') }
    : { cidr: query.need('CidrBlock') };
}

function addVpc(context: Context, cidr: string, tags: Tags): Vpc {
  const { vpcs } = context.world;
  if (vpcs.filter(context.isHere).length >= context.quotas.vpcs_per_region)
    throw new AwsError('VpcLimitExceeded', 'The maximum number of VPCs has been reached.');
  const vpc: Vpc = {
    ...context.create('vpc', tags, context.begin('pending', 'available')),
    blocks: [{ id: context.newId('vpc-cidr-assoc'), cidr, state: 'associated' }],
  };
  vpcs.push(vpc);
  return vpc;
}

export const vpcHandlers: Handlers = {
  CreateVpc(context, query) {
    const [cidr, tags] = [query.need('CidrBlock'), tagsOf(query, 'vpc')];
    if (cidr.includes(':')) throw new AwsError('InvalidParameterValue', 'The primary block must be IPv4');
    checkRange(cidr);
    const record = drawFrom(context, query.get('Ipv4IpamPoolId'), cidr, tags);
    const vpc = addVpc(context, cidr, tags);
    record(vpc);
    return { vpc: showVpc(vpc) };
  },

  /** Without the subnets and the internet gateway that AWS puts in it. */
  CreateDefaultVpc(context) {
    if (context.world.vpcs.some((vpc) => context.isHere(vpc) && vpc.isDefault))
      throw new AwsError('DefaultVpcAlreadyExists', 'The account has a default VPC in this Region');
    return { vpc: showVpc(Object.assign(addVpc(context, '172.31.0.0/16', {}), { isDefault: true })) };
  },

  DeleteVpc(context, query) {
    const vpc = findVpc(context, query.need('VpcId'));
    // A detached VPN gateway and a deleted endpoint still name the VPC for a while.
    const holding = context.world.dependants.filter(({ state }) => state !== 'detached' && state !== 'deleted');
    if ([...context.world.subnets, ...holding].some((inside) => inside.vpc === vpc.id))
      throw new AwsError('DependencyViolation', `The vpc '${vpc.id}' has dependencies and cannot be deleted.`);
    remove(context.world.vpcs, vpc);
    letGo(context, vpc);
    return { return: true };
  },

  AssociateVpcCidrBlock(context, query) {
    const vpc = findVpc(context, query.need('VpcId'));
    if (vpc.state !== 'available') throw new AwsError('InvalidVpcState', `${vpc.id} is ${vpc.state}`);
    const { cidr, ipv6Pool } = requestedBlock(context, query);
    const existing = vpc.blocks
      .filter(isAssociated)
      .map((block) => block.cidr)
      .filter((block) => block.includes(':') === Boolean(ipv6Pool));
    checkRange(cidr);
    if (existing.some((block) => collide(block, cidr)))
      throw new AwsError('CidrConflict', `${cidr} conflicts with a block of the VPC`);
    if (!ipv6Pool && isRestricted(existing, cidr))
      throw new AwsError('InvalidVpc.Range', `The CIDR '${cidr}' is restricted.`);
    if (existing.length >= context.quotas.ipv4_blocks_per_vpc)
      throw new AwsError('CidrLimitExceeded', 'The VPC has reached its quota of blocks');
    drawFrom(context, query.get(ipv6Pool ? 'Ipv6IpamPoolId' : 'Ipv4IpamPoolId'), cidr, vpc.tags)(vpc);
    const block = {
      id: context.newId('vpc-cidr-assoc'),
      cidr,
      ipv6Pool,
      hidden: context.faults.lateReads,
      ...context.begin('associating', 'associated'),
    };
    vpc.blocks.push(block);
    return { vpcId: vpc.id, [ipv6Pool ? 'ipv6CidrBlockAssociation' : 'cidrBlockAssociation']: showAssociation(block) };
  },

  DisassociateVpcCidrBlock(context, query) {
    const id = query.need('AssociationId');
    const vpc = context.world.vpcs.find(
      (candidate) => context.isHere(candidate) && candidate.blocks.some((block) => block.id === id),
    );
    const block = vpc?.blocks.find((candidate) => candidate.id === id && isAssociated(candidate));
    if (!vpc || !block)
      throw new AwsError('InvalidVpcCidrBlockAssociationID.NotFound', `The association '${id}' does not exist`);
    if (block === vpc.blocks[0])
      throw new AwsError('OperationNotPermitted', 'The primary block cannot be disassociated');
    const used = context.world.subnets
      .filter((subnet) => subnet.vpc === vpc.id)
      .flatMap((subnet) => [subnet.cidr ?? [], subnet.ipv6.filter(isAssociated).map(({ cidr }) => cidr)].flat());
    if (used.some((cidr) => within(cidr, block.cidr)))
      throw new AwsError('InvalidCidrBlock.InUse', `${block.cidr} still has subnets`);
    Object.assign(block, context.begin('disassociating', 'disassociated'));
    letGo(context, vpc, block.cidr);
    return { vpcId: vpc.id };
  },

  DescribeVpcs(context, query) {
    const shared = new Set(sharedSubnets(context).map(({ vpc }) => vpc));
    const seen = context
      .observe(context.world.vpcs, (vpc) => context.isHere(vpc) || shared.has(vpc.id))
      .map((vpc) => ({ ...asSeenByCaller(context, vpc), blocks: context.observe(vpc.blocks) }));
    const vpcs = selected(query, 'VpcId', seen, {
      'vpc-id': (vpc) => vpc.id,
      cidr: (vpc) => vpc.blocks[0]?.cidr,
      'cidr-block': (vpc) => vpc.blocks[0]?.cidr,
    });
    return context.page(query, 'vpcSet', vpcs.map(showVpc));
  },
};

import { ServiceError } from '@cadastre/ground';
import { differences, type Resource } from '@cadastre/planner';
import { failedWith, IN_USE } from '../errors';
import { associationsOf, blocksOf, listOwnVpcs, listSubnets, listVpcs, subnetBlocks } from '../read/vpcs';
import * as sdk from '../sdk';
import { ownerOf, tagRecord, tagSpecifications } from '../tags';
import { explainRefusal } from './allocation';
import { LAGGING, type Handler, type Job } from './job';

const isOurs = (job: Job, { Tags }: { Tags?: sdk.Tag[] }): boolean => ownerOf(tagRecord(Tags)) === job.options.registry;
const findVpc = async (job: Job, where: Resource, id: string): Promise<sdk.Vpc | undefined> =>
  (await listVpcs(job.aws, where)).find(({ VpcId }) => VpcId === id);

function inUse(error: unknown): never {
  if (!failedWith(error, IN_USE)) throw error;
  const settings =
    error.code === 'DependencyViolation' ? '' : ", and turn off the subnets' DNS64 and automatic IPv6 addresses";
  throw new ServiceError(
    `${error.message}; Cadastre deletes nothing that others built in it, so remove that first${settings}`,
  );
}

const placeOf = ({ account, region }: Resource): string => `${account} ${region}`;

async function overQuota(job: Job, desired: Resource, error: unknown): Promise<never> {
  if (!failedWith(error, /VpcLimitExceeded:/)) throw error;
  const vpcs = await listOwnVpcs(job.aws, desired);
  const standard = vpcs.find(({ IsDefault }) => IsDefault);
  const remedy = standard
    ? `, counting the default VPC ${standard.VpcId}; delete that, retire another,`
    : '; retire one,';
  throw new ServiceError(`${error.message} It has ${vpcs.length} there${remedy} or have the quota raised`);
}

export const vpcHandler: Handler<'vpc'> = {
  async create(job, { desired }) {
    const CidrBlock = desired.props.cidr;
    const command = new sdk.CreateVpcCommand({
      CidrBlock,
      Ipv4IpamPoolId: desired.pool && job.idOf(desired.pool),
      TagSpecifications: tagSpecifications('vpc', job.tagsFor(desired)),
    });
    const find = async (): Promise<string | undefined> =>
      (await listVpcs(job.aws, desired)).find((vpc) => vpc.CidrBlock === CidrBlock && isOurs(job, vpc))?.VpcId;
    // The quota may go on counting a VPC for a moment after its deletion.
    const lagging = job.vacated.has(placeOf(desired)) ? new RegExp(`${LAGGING.source}|VpcLimitExceeded:`) : LAGGING;
    const id = await job
      .createOnce(desired, async (ec2) => (await ec2.send(command)).Vpc?.VpcId, find, lagging)
      .catch((error: unknown) => overQuota(job, desired, error))
      .catch((error: unknown) => explainRefusal(job, desired, CidrBlock, error));
    // Where nothing is built on it, the plan that closes the stage does the waiting.
    if (job.hasParts(desired))
      await job.until(id, async () => (await findVpc(job, desired, id))?.State === 'available');
    return id;
  },

  update: (job, { existing, desired }, id) => job.retag(desired, id, existing, desired),

  async delete(job, { desired }, VpcId) {
    await job.remove(() => job.aws.ec2(desired, (ec2) => ec2.send(new sdk.DeleteVpcCommand({ VpcId })))).catch(inUse);
    job.vacated.add(placeOf(desired));
  },
};

export const blockHandler: Handler<'block'> = {
  async create(job, { desired }) {
    const { cidr, ipv6_pool } = desired.props;
    const VpcId = job.idOf(desired.parent);
    const pool = desired.pool && job.idOf(desired.pool);
    const wanted = !cidr
      ? { AmazonProvidedIpv6CidrBlock: true }
      : cidr.includes(':')
        ? { Ipv6CidrBlock: cidr, Ipv6IpamPoolId: pool, Ipv6Pool: ipv6_pool }
        : { CidrBlock: cidr, Ipv4IpamPoolId: pool };
    const associate = async (ec2: sdk.EC2Client): Promise<string | undefined> => {
      const result = await ec2.send(new sdk.AssociateVpcCidrBlockCommand({ VpcId, ...wanted }));
      return (result.CidrBlockAssociation ?? result.Ipv6CidrBlockAssociation)?.AssociationId;
    };
    const find = async (): Promise<string | undefined> =>
      blocksOf((await findVpc(job, desired, VpcId)) ?? {}).find((block) => (cidr ? block.cidr === cidr : block.amazon))
        ?.id;
    const id = await job
      .createOnce(desired, associate, find)
      .catch((error: unknown) => explainRefusal(job, desired, cidr ?? '', error));
    await job.until(`${desired.id} to be associated`, async () => {
      const block = associationsOf((await findVpc(job, desired, VpcId)) ?? {}).find((found) => found.id === id);
      if (block?.state.startsWith('fail'))
        throw new ServiceError(`AWS could not associate it: ${block.reason ?? block.state}`);
      return block?.state === 'associated';
    });
    return id;
  },

  // An association has nothing that can change.
  update: () => Promise.resolve(),

  async delete(job, { desired }, AssociationId) {
    await job
      .remove(() => job.aws.ec2(desired, (ec2) => ec2.send(new sdk.DisassociateVpcCidrBlockCommand({ AssociationId }))))
      .catch(inUse);
    await job.until(
      `${desired.id} to be disassociated`,
      async () => !(await listVpcs(job.aws, desired)).flatMap(blocksOf).some(({ id }) => id === AssociationId),
    );
  },
};

export const subnetHandler: Handler<'subnet'> = {
  create(job, { desired }) {
    const { cidr, zone, ipv6 } = desired.props;
    const VpcId = job.idOf(desired.parent);
    const blocks = cidr.includes(':')
      ? { Ipv6CidrBlock: cidr, Ipv6Native: true }
      : { CidrBlock: cidr, Ipv6CidrBlock: ipv6 ?? undefined };
    const command = new sdk.CreateSubnetCommand({
      VpcId,
      AvailabilityZoneId: zone,
      ...blocks,
      TagSpecifications: tagSpecifications('subnet', job.tagsFor(desired)),
    });
    const isIt = (subnet: sdk.Subnet): boolean =>
      subnet.VpcId === VpcId && (subnet.CidrBlock ?? subnetBlocks(subnet).ipv6) === cidr && isOurs(job, subnet);
    // Its /64 may still be held by a subnet that is being renumbered in the same run.
    const lagging = ipv6 ? /NotFound:|InvalidSubnet.Conflict/ : undefined;
    return job.createOnce(
      desired,
      async (ec2) => (await ec2.send(command)).Subnet?.SubnetId,
      async () => (await listSubnets(job.aws, desired)).find(isIt)?.SubnetId,
      lagging,
    );
  },

  async update(job, { existing, desired }, SubnetId) {
    await job.retag(desired, SubnetId, existing, desired);
    const Ipv6CidrBlock = desired.props.ipv6;
    if (!differences(existing, desired).includes('ipv6')) return;
    const current = async (): Promise<ReturnType<typeof subnetBlocks>> =>
      subnetBlocks((await listSubnets(job.aws, desired)).find((subnet) => subnet.SubnetId === SubnetId) ?? {});
    if (existing.props.ipv6) {
      const { associationId: AssociationId } = await current();
      if (AssociationId)
        await job
          .remove(() =>
            job.aws.ec2(desired, (ec2) => ec2.send(new sdk.DisassociateSubnetCidrBlockCommand({ AssociationId }))),
          )
          .catch(inUse);
      await job.until(`${desired.id} to let go of ${existing.props.ipv6}`, async () => !(await current()).ipv6);
    }
    if (Ipv6CidrBlock === null) return;
    const command = new sdk.AssociateSubnetCidrBlockCommand({ SubnetId, Ipv6CidrBlock });
    await job.createOnce(
      desired,
      async (ec2) => (await ec2.send(command)).SubnetId,
      async () => (await current()).associationId,
      /NotFound:|InvalidSubnet.Conflict/,
    );
  },

  delete: (job, { desired }, SubnetId) =>
    job.remove(() => job.aws.ec2(desired, (ec2) => ec2.send(new sdk.DeleteSubnetCommand({ SubnetId })))).catch(inUse),
};

import { allOf, sameData } from '@cadastre/ground';
import { joinKey, latticeShareKey, losesGroups, type ResourceOf } from '@cadastre/planner';
import type { Job } from '../apply/job';
import { markedWiring } from '../apply/wired-mark';
import type { Driver, Found } from '../driver';
import { keyOfWhole, latticeTags, listVpcAssociations, type VpcAssociationRow } from '../read/lattice';
import { unlessDeleted } from '../read/pages';
import type { Reading } from '../read/reading';
import { MARKS } from '../tags';
import { deleteVpcAssociation } from './services/associations';
import {
  arnOnceSeen,
  atBirth,
  hasFailed,
  JOINING,
  latticeActions,
  progressIn,
  send,
  taggerOf,
  untilActive,
} from './services/calls';
import { managedVpcs } from './wiring/parts';

type Association = ResourceOf<'vpc-association'>;

async function associationFrom(
  reading: Reading,
  vpc: string,
  row: VpcAssociationRow,
): Promise<Found<'vpc-association'>[]> {
  const { aws, place } = reading;
  const [list, described] = await allOf([
    latticeTags(aws, place, row.arn),
    unlessDeleted(
      aws.lattice(place, 'GetServiceNetworkVpcAssociation', { serviceNetworkVpcAssociationIdentifier: row.arn }),
    ),
  ]);
  if (!list || !described) return [];
  const { marks, tags, otherTags } = reading.tagged(row.arn, list);
  const network = keyOfWhole('service-network', row.serviceNetworkArn, row.serviceNetworkName);
  // After an update that has failed, it is not known which groups are in force.
  const groups = described.status === 'UPDATE_FAILED' ? ['(unknown)'] : (described.securityGroupIds?.toSorted() ?? []);
  const resource: Association = {
    ...place,
    ...marks,
    kind: 'vpc-association',
    key: joinKey(vpc, network),
    parent: vpc,
    needs: [vpc, network, latticeShareKey(network)],
    otherTags,
    network,
    props: { id: marks.id, security_groups: groups, active: !hasFailed(described), tags },
  };
  return [{ resource, state: progressIn(described) }];
}

/** AWS lists them only one VPC at a time, so just those that ask for one or are marked are looked at. */
async function read(reading: Reading): Promise<Found<'vpc-association'>[]> {
  const asking = new Set(reading.asked.filter(({ kind }) => kind === 'vpc-association').map(({ parent }) => parent));
  const vpcs = [...(await reading.once(managedVpcs)).values()].map(({ resource }) => resource);
  const ofVpc = async ({ key, awsId }: ResourceOf<'vpc'>): Promise<Found<'vpc-association'>[][]> => {
    const rows = await listVpcAssociations(reading.aws, reading.place, { vpcIdentifier: awsId });
    return allOf(rows.map((row) => associationFrom(reading, key, row)));
  };
  const concerned = vpcs.filter((vpc) => asking.has(vpc.key) || markedWiring(vpc).includes('vpc-association'));
  return (await allOf(concerned.map(ofVpc))).flat(2);
}

const networkSeenFrom = (job: Job, desired: Association): Promise<string> =>
  arnOnceSeen(job, desired, 'service-network', desired.network);

function untilSettled(job: Job, desired: Association, arn: string): Promise<void> {
  return untilActive(job, desired, () =>
    job.aws.lattice(desired, 'GetServiceNetworkVpcAssociation', { serviceNetworkVpcAssociationIdentifier: arn }),
  );
}

async function create(job: Job, desired: Association): Promise<string> {
  const groups = desired.props.security_groups;
  const input = {
    serviceNetworkIdentifier: await networkSeenFrom(job, desired),
    vpcIdentifier: job.idOf(desired.parent),
    securityGroupIds: groups.length > 0 ? groups : undefined,
  };
  const { arn = '' } = await send(
    job,
    desired,
    'CreateServiceNetworkVpcAssociation',
    { ...input, ...atBirth(job, desired) },
    JOINING,
  );
  await untilSettled(job, desired, arn);
  return arn;
}

/** A VPC has room for one, so the old one goes first, but not before the VPC could join again. */
async function leave(job: Job, existing: Association, arn: string): Promise<void> {
  const next = job.options.desired.find(
    (one): one is Association => one.kind === 'vpc-association' && one.parent === existing.parent,
  );
  if (next) await networkSeenFrom(job, next);
  await deleteVpcAssociation(job, existing, arn);
}

export const vpcAssociationDriver: Driver<'vpc-association'> = {
  actions: latticeActions({
    read: [
      'vpc-lattice:ListServiceNetworks',
      'vpc-lattice:ListServiceNetworkVpcAssociations',
      'vpc-lattice:GetServiceNetworkVpcAssociation',
      'ec2:DescribeSecurityGroups',
    ],
    // EC2's tags are for marking its VPC as wired.
    write: [
      'vpc-lattice:CreateServiceNetworkVpcAssociation',
      'vpc-lattice:UpdateServiceNetworkVpcAssociation',
      'ec2:CreateTags',
    ],
    destroy: ['vpc-lattice:DeleteServiceNetworkVpcAssociation', 'ec2:DeleteTags'],
  }),
  // VPC Lattice has none.
  dryRuns: () => [],
  read,
  create: (job, { desired }) => create(job, desired),
  async update(job, change, arn) {
    const { existing, desired } = change;
    if (!existing.props.active || losesGroups(change)) {
      await leave(job, existing, arn);
      return void (await create(job, desired));
    }
    const securityGroupIds = desired.props.security_groups;
    if (!sameData(existing.props.security_groups, securityGroupIds)) {
      await send(job, desired, 'UpdateServiceNetworkVpcAssociation', {
        serviceNetworkVpcAssociationIdentifier: arn,
        securityGroupIds,
      });
      await untilSettled(job, desired, arn);
    }
    await job.retagWith(taggerOf(job, desired, arn), existing, desired);
  },
  delete: (job, { existing }, arn) => leave(job, existing, arn),
  disown: async (job, { existing }, arn) => void (await taggerOf(job, existing, arn).untag([...MARKS])),
};

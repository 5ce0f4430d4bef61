import { allOf } from '@cadastre/ground';
import { latticePlace } from '@cadastre/planner';
import type { Driver, Found } from '../driver';
import { NOT_FOUND } from '../errors';
import type { Reading } from '../read/reading';
import { atBirth, CONFLICT, latticeActions, send } from './services/calls';
import {
  makeReadyToGo,
  ownNetworks,
  putPolicy,
  updateWhole,
  WHOLE_READS,
  wholeFrom,
  type OwnWhole,
} from './services/wholes';

async function read(reading: Reading): Promise<Found<'service-network'>[]> {
  const networkFrom = async (own: OwnWhole): Promise<Found<'service-network'>> => {
    const joined = own.associations.filter(({ status = '' }) => /^(ACTIVE|UPDATE_)/.test(status));
    const vpcs = joined.flatMap(({ vpcId }) => vpcId ?? []);
    return { resource: { ...(await wholeFrom(reading, own)), kind: 'service-network', vpcs } };
  };
  return allOf((await reading.once(ownNetworks)).map(networkFrom));
}

export const serviceNetworkDriver: Driver<'service-network'> = {
  actions: latticeActions({
    read: [
      ...WHOLE_READS,
      'vpc-lattice:ListServiceNetworks',
      'vpc-lattice:GetServiceNetwork',
      'vpc-lattice:ListServiceNetworkVpcAssociations',
      'vpc-lattice:GetServiceNetworkVpcAssociation',
    ],
    write: [
      'vpc-lattice:CreateServiceNetwork',
      'vpc-lattice:UpdateServiceNetwork',
      'vpc-lattice:PutAuthPolicy',
      // What a share has allowed has no tag of the registry's.
      'vpc-lattice:DeleteServiceNetworkServiceAssociation',
      'vpc-lattice:DeleteServiceNetworkVpcAssociation',
    ],
    destroy: ['vpc-lattice:DeleteServiceNetwork'],
  }),
  // VPC Lattice has none.
  dryRuns: () => [],
  read,
  async create(job, { desired }) {
    // It denies everyone until it has its policy. Whether it can be shared is fixed at birth.
    const input = {
      name: latticePlace(desired.key).name,
      authType: 'AWS_IAM',
      sharingConfig: { enabled: true },
    } as const;
    const { arn = '' } = await send(
      job,
      desired,
      'CreateServiceNetwork',
      { ...input, ...atBirth(job, desired) },
      NOT_FOUND,
    );
    await putPolicy(job, desired, arn);
    return arn;
  },
  update: (job, change, arn) =>
    updateWhole(job, change, arn, () =>
      send(job, change.desired, 'UpdateServiceNetwork', { serviceNetworkIdentifier: arn, authType: 'AWS_IAM' }),
    ),
  async delete(job, { existing }, serviceNetworkIdentifier) {
    await makeReadyToGo(job, existing, serviceNetworkIdentifier);
    await job.remove(() => job.aws.lattice(existing, 'DeleteServiceNetwork', { serviceNetworkIdentifier }), {
      lagging: CONFLICT,
    });
  },
};

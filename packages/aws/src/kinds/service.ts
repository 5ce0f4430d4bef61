import { allOf } from '@cadastre/ground';
import { latticePlace, type ResourceOf } from '@cadastre/planner';
import type { Driver, Found } from '../driver';
import { NOT_FOUND } from '../errors';
import { stateIn } from '../read/lattice';
import type { Reading } from '../read/reading';
import { listenersOfAccount } from './listener';
import { atBirth, latticeActions, removeAndWait, send, untilActive } from './services/calls';
import {
  makeReadyToGo,
  ownServices,
  putPolicy,
  updateWhole,
  WHOLE_READS,
  wholeFrom,
  type OwnWhole,
} from './services/wholes';

async function read(reading: Reading): Promise<Found<'service'>[]> {
  const [services, listeners] = await allOf([reading.once(ownServices), reading.once(listenersOfAccount)]);
  const serviceFrom = async (own: OwnWhole): Promise<Found<'service'>> => {
    const whole = await wholeFrom(reading, own);
    // AWS would delete these along with it.
    const others = listeners
      .map(({ resource }) => resource)
      .filter(({ parent, foreign }) => parent === own.key && foreign !== undefined);
    const usedBy = [...(whole.usedBy ?? []), ...others.map(({ props }) => `a listener on port ${props.port}`)];
    const resource: ResourceOf<'service'> = { ...whole, kind: 'service', usedBy, domain: own.row.dnsEntry?.domainName };
    return { resource, state: stateIn(own.row) };
  };
  return allOf(services.map(serviceFrom));
}

export const serviceDriver: Driver<'service'> = {
  actions: latticeActions({
    read: [...WHOLE_READS, 'vpc-lattice:ListServices', 'vpc-lattice:GetService'],
    write: [
      'vpc-lattice:CreateService',
      'vpc-lattice:UpdateService',
      'vpc-lattice:PutAuthPolicy',
      // What a share has allowed has no tag of the registry's.
      'vpc-lattice:DeleteServiceNetworkServiceAssociation',
    ],
    destroy: ['vpc-lattice:DeleteService'],
  }),
  // VPC Lattice has none.
  dryRuns: () => [],
  read,
  async create(job, { desired }) {
    // It denies everyone until it has its policy.
    const input = { name: latticePlace(desired.key).name, authType: 'AWS_IAM' } as const;
    const { arn = '' } = await send(job, desired, 'CreateService', { ...input, ...atBirth(job, desired) }, NOT_FOUND);
    await untilActive(job, desired, () => job.aws.lattice(desired, 'GetService', { serviceIdentifier: arn }));
    await putPolicy(job, desired, arn);
    return arn;
  },
  update: (job, change, arn) =>
    updateWhole(job, change, arn, () =>
      send(job, change.desired, 'UpdateService', { serviceIdentifier: arn, authType: 'AWS_IAM' }),
    ),
  async delete(job, { existing }, serviceIdentifier) {
    await makeReadyToGo(job, existing, serviceIdentifier);
    await removeAndWait(
      job,
      existing.id,
      () => job.aws.lattice(existing, 'DeleteService', { serviceIdentifier }),
      () => job.aws.lattice(existing, 'GetService', { serviceIdentifier }),
    );
  },
};

import { allOf } from '@cadastre/ground';
import { joinKey, latticeShareKey, type ResourceOf } from '@cadastre/planner';
import type { Job } from '../apply/job';
import type { Driver, Found } from '../driver';
import { keyOfWhole, latticeTags } from '../read/lattice';
import type { Reading } from '../read/reading';
import { deleteServiceAssociation, type AssociationRow } from './services/associations';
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
import { ownNetworks, ownServices } from './services/wholes';

type Association = ResourceOf<'service-association'>;

/** What another account has made is never the registry's from here, whatever tags it has there. */
async function associationFrom(
  reading: Reading,
  row: AssociationRow,
  parent: string,
): Promise<Found<'service-association'>[]> {
  const { aws, place } = reading;
  const list = row.createdBy === place.account ? await latticeTags(aws, place, row.arn) : [];
  if (!list) return [];
  const { marks, tags, otherTags } = reading.tagged(row.arn, list);
  const service = keyOfWhole('service', row.serviceArn, row.serviceName);
  const network = keyOfWhole('service-network', row.serviceNetworkArn, row.serviceNetworkName);
  const resource: Association = {
    ...place,
    ...marks,
    kind: 'service-association',
    key: joinKey(service, network),
    parent,
    needs: [service, network].flatMap((end) => [end, latticeShareKey(end)]),
    otherTags,
    service,
    network,
    props: { id: marks.id, active: !hasFailed(row), tags },
  };
  return [{ resource, state: progressIn(row) }];
}

async function read(reading: Reading): Promise<Found<'service-association'>[]> {
  const [networks, services] = await allOf([reading.once(ownNetworks), reading.once(ownServices)]);
  // Where the account has both ends, it is the service's.
  const seen = [...networks, ...services].flatMap(({ key, associations }) =>
    associations.filter(({ serviceArn }) => serviceArn).map((row) => ({ row, key })),
  );
  const eachOnce = new Map(seen.map((one) => [one.row.id, one]));
  return (await allOf([...eachOnce.values()].map(({ row, key }) => associationFrom(reading, row, key)))).flat();
}

async function create(job: Job, desired: Association): Promise<string> {
  const [serviceIdentifier, serviceNetworkIdentifier] = await allOf([
    arnOnceSeen(job, desired, 'service', desired.service),
    arnOnceSeen(job, desired, 'service-network', desired.network),
  ]);
  const input = { serviceIdentifier, serviceNetworkIdentifier, ...atBirth(job, desired) };
  const { arn = '' } = await send(job, desired, 'CreateServiceNetworkServiceAssociation', input, JOINING);
  await untilActive(job, desired, () =>
    job.aws.lattice(desired, 'GetServiceNetworkServiceAssociation', {
      serviceNetworkServiceAssociationIdentifier: arn,
    }),
  );
  return arn;
}

export const serviceAssociationDriver: Driver<'service-association'> = {
  actions: latticeActions({
    read: [
      'vpc-lattice:ListServices',
      'vpc-lattice:ListServiceNetworks',
      'vpc-lattice:ListServiceNetworkServiceAssociations',
      'vpc-lattice:GetServiceNetworkServiceAssociation',
    ],
    write: ['vpc-lattice:CreateServiceNetworkServiceAssociation'],
    destroy: ['vpc-lattice:DeleteServiceNetworkServiceAssociation'],
  }),
  // VPC Lattice has none.
  dryRuns: () => [],
  read,
  create: (job, { desired }) => create(job, desired),
  async update(job, { existing, desired }, arn) {
    if (existing.props.active) return job.retagWith(taggerOf(job, existing, arn), existing, desired);
    await deleteServiceAssociation(job, existing, arn);
    await create(job, desired);
  },
  delete: (job, { existing }, arn) => deleteServiceAssociation(job, existing, arn),
};

import { allOf } from '@cadastre/ground';
import { listenerKey, type ResourceOf } from '@cadastre/planner';
import type { Job } from '../apply/job';
import type { Driver, Found } from '../driver';
import { latticeTags, listListeners } from '../read/lattice';
import { unlessDeleted } from '../read/pages';
import type { Reading } from '../read/reading';
import type * as lattice from '../sdk-lattice';
import { atBirth, CONFLICT, latticeActions, send, taggerOf } from './services/calls';
import { ownServices, type OwnWhole } from './services/wholes';
import { groupsOfAccount } from './target-group';

type Listener = ResourceOf<'listener'>;

/** The registry's groups that it sends requests to, and what it does, as in a plan. AWS may name a group by id or by ARN. */
function forwardingOf(
  action: lattice.RuleAction | undefined,
  groups: readonly Found<'target-group'>[],
): { keys: string[]; words: string } {
  const named = (action?.forward?.targetGroups ?? [])
    .filter(({ weight }) => weight !== 0)
    .map(({ targetGroupIdentifier: id = '' }) => {
      const group = groups.find(({ resource: { awsId } }) => awsId === id || awsId?.endsWith(`/${id}`))?.resource;
      return { key: group?.key, name: group?.props.name ?? id };
    });
  return {
    keys: named.flatMap(({ key }) => key ?? []),
    words: named.map(({ name }) => name).join(' and ') || 'nothing',
  };
}

async function listenerFrom(
  reading: Reading,
  service: OwnWhole,
  { arn, protocol: upper = 'HTTP', port = 0 }: lattice.ListenerSummary,
): Promise<Found<'listener'>[]> {
  const { aws, place } = reading;
  const [list, described, groups] = await allOf([
    latticeTags(aws, place, arn),
    unlessDeleted(aws.lattice(place, 'GetListener', { serviceIdentifier: service.host.arn, listenerIdentifier: arn })),
    reading.once(groupsOfAccount),
  ]);
  if (!list || !described) return [];
  const { marks, tags, otherTags } = reading.tagged(arn, list);
  const { keys, words } = forwardingOf(described.defaultAction, groups);
  const protocol = upper.toLowerCase();
  const resource: Listener = {
    ...place,
    ...marks,
    kind: 'listener',
    key: listenerKey(service.key, protocol, port),
    parent: service.key,
    needs: [service.key, ...keys],
    otherTags,
    props: { id: marks.id, protocol, port, forwards_to: words, tags },
  };
  return [{ resource }];
}

export async function listenersOfAccount(reading: Reading): Promise<Found<'listener'>[]> {
  const ofService = async (service: OwnWhole): Promise<Found<'listener'>[][]> => {
    const rows = await listListeners(reading.aws, reading.place, service.host.arn);
    return allOf(rows.map((row) => listenerFrom(reading, service, row)));
  };
  const ours = (await reading.once(ownServices)).filter(({ isOurs }) => isOurs);
  return (await allOf(ours.map(ofService))).flat(2);
}

function forwarding(job: Job, desired: Listener): { serviceIdentifier: string; defaultAction: lattice.RuleAction } {
  const targetGroups = [{ targetGroupIdentifier: job.idOf(desired.group), weight: 100 }];
  return { serviceIdentifier: job.idOf(desired.parent), defaultAction: { forward: { targetGroups } } };
}

export const listenerDriver: Driver<'listener'> = {
  actions: latticeActions({
    read: ['vpc-lattice:ListListeners', 'vpc-lattice:GetListener'],
    write: ['vpc-lattice:CreateListener', 'vpc-lattice:UpdateListener'],
    destroy: ['vpc-lattice:DeleteListener'],
  }),
  // VPC Lattice has none.
  dryRuns: () => [],
  read: (reading) => reading.once(listenersOfAccount),
  async create(job, { desired }) {
    const { protocol, port } = desired.props;
    const input = { name: `${protocol}-${port}`, port, protocol: protocol === 'https' ? 'HTTPS' : 'HTTP' } as const;
    const { arn = '' } = await send(job, desired, 'CreateListener', {
      ...input,
      ...forwarding(job, desired),
      ...atBirth(job, desired),
    });
    return arn;
  },
  async update(job, { existing, desired }, listenerIdentifier) {
    if (existing.props.forwards_to !== desired.props.forwards_to)
      await send(job, desired, 'UpdateListener', { listenerIdentifier, ...forwarding(job, desired) });
    await job.retagWith(taggerOf(job, desired, listenerIdentifier), existing, desired);
  },
  delete(job, { existing }, listenerIdentifier) {
    const input = { serviceIdentifier: job.idOf(existing.parent), listenerIdentifier };
    return job.remove(() => job.aws.lattice(existing, 'DeleteListener', input), { lagging: CONFLICT });
  },
};

import { cidr } from '@cadastre/cidr';
import { allOf, listSome, ServiceError } from '@cadastre/ground';
import { TARGET_GROUP_PREFIX, targetGroupKey, type ResourceOf } from '@cadastre/planner';
import { addressText, latticeIdentity } from '@cadastre/registry';
import type { Job } from '../apply/job';
import type { Driver, Found, Implied } from '../driver';
import { NOT_FOUND } from '../errors';
import { latticeTags, listTargetGroups, listTargets, stateIn } from '../read/lattice';
import { unlessDeleted } from '../read/pages';
import type { Reading } from '../read/reading';
import type * as lattice from '../sdk-lattice';
import { atBirth, latticeActions, removeAndWait, send, taggerOf, untilActive } from './services/calls';
import { vpcsOfAccount } from './vpc';

type Group = ResourceOf<'target-group'>;

/** The name of its service stands between the prefix and a digest. */
const NAMED_BY_US = new RegExp(`^${TARGET_GROUP_PREFIX}(.+)-[0-9a-f]{8}$`);

const TYPES = { lambda: 'LAMBDA', alb: 'ALB', ips: 'IP' } as const;

const isLeaving = ({ status }: lattice.TargetSummary): boolean => status === 'DRAINING';

/** As in a plan. One that someone has put on another port is another target. */
function targetInWords({ id = '', port }: lattice.TargetSummary, usual: number | undefined): string {
  const name = /^[\da-f]*:[\da-f:]*$/i.test(id) ? addressText(cidr(`${id}/128`)) : id;
  return usual && port && port !== usual ? `${name} port ${port}` : name;
}

async function groupFrom(
  reading: Reading,
  { arn = '', name = '', port, vpcIdentifier, status }: lattice.TargetGroupSummary,
): Promise<Found<'target-group'>[]> {
  const { aws, place } = reading;
  const service = NAMED_BY_US.exec(name)?.[1];
  const list = service ? await latticeTags(aws, place, arn) : undefined;
  if (!service || !list) return [];
  const { marks, tags, otherTags } = reading.tagged(arn, list);
  const parent = latticeIdentity('service', place.account, place.region, service);
  const vpc = (await reading.once(vpcsOfAccount)).find(({ resource }) => resource.awsId === vpcIdentifier)?.resource;
  const rows = marks.foreign === undefined ? await listTargets(aws, place, arn) : [];
  const targets = rows.filter((row) => !isLeaving(row)).map((row) => targetInWords(row, port));
  const resource: Group = {
    ...place,
    ...marks,
    kind: 'target-group',
    key: targetGroupKey(parent, name),
    parent,
    needs: vpc ? [parent, vpc.key] : [parent],
    otherTags,
    lostVpc: vpc ? undefined : vpcIdentifier,
    props: { id: marks.id, name, targets: targets.sort(), tags },
  };
  return [{ resource, state: stateIn({ status }) }];
}

export async function groupsOfAccount(reading: Reading): Promise<Found<'target-group'>[]> {
  const rows = await listTargetGroups(reading.aws, reading.place);
  return (await allOf(rows.map((row) => groupFrom(reading, row)))).flat();
}

/** These calls fail inside a 200. */
function refuseFailures([first]: readonly lattice.TargetFailure[] = [], remedy: string): void {
  if (first)
    throw new ServiceError(
      `AWS answered ${first.failureCode} for ${first.id}: ${first.failureMessage?.replace(/\.$/, '')}; ${remedy}`,
    );
}

const NEEDS = {
  lambda: 'see that the function exists',
  alb: 'see that it is internal, listens on that port and is in at most one other target group',
  ips: "see that it is a private address in one of the VPC's subnets",
};

/** AWS takes no more in one call. */
const TARGETS_A_CALL = 100;

async function change(
  job: Job,
  group: Group,
  call: 'RegisterTargets' | 'DeregisterTargets',
  arn: string,
  all: readonly lattice.TargetSummary[],
): Promise<void> {
  const remedy =
    call === 'RegisterTargets' ? `${NEEDS[group.type ?? 'lambda']}, or correct the target` : 'run apply again';
  for (let start = 0; start < all.length; start += TARGETS_A_CALL) {
    const targets = all.slice(start, start + TARGETS_A_CALL).map(({ id, port }) => ({ id, port }));
    const { unsuccessful } = await send(job, group, call, { targetGroupIdentifier: arn, targets });
    refuseFailures(unsuccessful, remedy);
  }
}

/** New addresses come before old ones go. */
async function setTargets(
  job: Job,
  desired: Group,
  arn: string,
  standing: readonly lattice.TargetSummary[],
): Promise<void> {
  const port = desired.inVpc?.port;
  const had = standing.map((row) => targetInWords(row, port));
  const coming = desired.props.targets.filter((id) => !had.includes(id)).map((id) => ({ id, port }));
  const going = standing.filter((row) => !desired.props.targets.includes(targetInWords(row, port)));
  const steps = [
    () => change(job, desired, 'RegisterTargets', arn, coming),
    () => change(job, desired, 'DeregisterTargets', arn, going),
  ];
  // Any other type has room for one, so what someone has put in its place goes first.
  for (const step of desired.type === 'ips' ? steps : steps.toReversed()) await step();
}

function configOf(job: Job, { type, inVpc, props }: Group): lattice.TargetGroupConfig | undefined {
  if (!inVpc) return undefined;
  const family = props.targets[0]?.includes(':') ? 'IPV6' : 'IPV4';
  const protocol = inVpc.protocol === 'https' ? 'HTTPS' : 'HTTP';
  return {
    vpcIdentifier: inVpc.awsId ?? job.idOf(inVpc.key),
    port: inVpc.port,
    protocol,
    // AWS would check even a TLS port in plain HTTP, and find every address unhealthy.
    healthCheck: type === 'ips' ? { enabled: true, protocol } : undefined,
    ipAddressType: type === 'ips' ? family : undefined,
  };
}

/** AWS would let its targets be taken away, and refuse only the deletion. */
async function refuseWhileInUse(job: Job, group: Group, targetGroupIdentifier: string): Promise<void> {
  let users: string[] = [];
  const isFree = await job.look(job.aws.timing.settleMs, async () => {
    users =
      (await unlessDeleted(job.aws.lattice(group, 'GetTargetGroup', { targetGroupIdentifier })))?.serviceArns ?? [];
    return users.length === 0;
  });
  if (!isFree)
    throw new ServiceError(
      `a listener or a rule of ${listSome(users)} that Cadastre did not make forwards to it; point that elsewhere, or undo the change`,
    );
}

const INVOKING: Implied = {
  sid: 'ImpliedByLambdaTargets',
  actions: ['lambda:AddPermission', 'lambda:RemovePermission'],
  limits: { Condition: { StringEquals: { 'lambda:Principal': 'vpc-lattice.amazonaws.com' } } },
};

const CHECKING_TARGETS: Implied = { sid: 'ImpliedByTargets', actions: ['elasticloadbalancing:DescribeLoadBalancers'] };

export const targetGroupDriver: Driver<'target-group'> = {
  actions: latticeActions(
    {
      read: ['vpc-lattice:ListTargetGroups', 'vpc-lattice:GetTargetGroup', 'vpc-lattice:ListTargets'],
      write: ['vpc-lattice:CreateTargetGroup', 'vpc-lattice:RegisterTargets'],
      destroy: ['vpc-lattice:DeregisterTargets', 'vpc-lattice:DeleteTargetGroup'],
    },
    INVOKING,
    CHECKING_TARGETS,
  ),
  // VPC Lattice has none.
  dryRuns: () => [],
  read: (reading) => reading.once(groupsOfAccount),
  async create(job, { desired }) {
    const input = { name: desired.props.name, type: TYPES[desired.type ?? 'lambda'], config: configOf(job, desired) };
    const { arn = '' } = await send(
      job,
      desired,
      'CreateTargetGroup',
      { ...input, ...atBirth(job, desired) },
      NOT_FOUND,
    );
    await untilActive(job, desired, () => job.aws.lattice(desired, 'GetTargetGroup', { targetGroupIdentifier: arn }));
    await setTargets(job, desired, arn, []);
    return arn;
  },
  async update(job, { existing, desired }, arn) {
    const standing = (await listTargets(job.aws, desired, arn)).filter((row) => !isLeaving(row));
    await setTargets(job, desired, arn, standing);
    await job.retagWith(taggerOf(job, desired, arn), existing, desired);
  },
  async delete(job, { existing }, targetGroupIdentifier) {
    await refuseWhileInUse(job, existing, targetGroupIdentifier);
    const targets = (): Promise<lattice.TargetSummary[]> => listTargets(job.aws, existing, targetGroupIdentifier);
    await change(
      job,
      existing,
      'DeregisterTargets',
      targetGroupIdentifier,
      (await targets()).filter((row) => !isLeaving(row)),
    );
    await job.until(`the targets of ${existing.id} to drain`, async () => (await targets()).length === 0);
    await removeAndWait(
      job,
      existing.id,
      () => job.aws.lattice(existing, 'DeleteTargetGroup', { targetGroupIdentifier }),
      () => job.aws.lattice(existing, 'GetTargetGroup', { targetGroupIdentifier }),
    );
  },
};

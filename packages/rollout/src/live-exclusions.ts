import type { ReadRequest } from '@cadastre/aws';
import { cidr, contains } from '@cadastre/cidr';
import { groupBy, warningAt, type Finding } from '@cadastre/ground';
import {
  diff,
  following,
  isDrawn,
  rangesOf,
  recordedExclusions,
  release,
  standingExclusions,
  subjectOf,
  type Allocated,
  type Change,
  type Exclusion,
  type Resource,
} from '@cadastre/planner';
import { accountsById, DEFAULT_SCOPE, type Registry } from '@cadastre/registry';
import type { LivePlan, Selection } from './live-plan';

/** The pools whose allocations a plan for these resources reads. */
export function poolDetail(wanted: readonly Resource[], { stages, everywhere }: Selection): ReadRequest['detailed'] {
  const reserving = new Set(wanted.flatMap(({ kind, pool }) => (kind === 'reservation' ? [pool] : [])));
  const drawnFrom = new Set(wanted.map(({ pool }) => pool));
  const inStage = new Set(wanted.filter(({ environment }) => stages.includes(environment)).map(({ key }) => key));
  return ({ key, props }) => {
    if (reserving.has(key)) return 'needed';
    // Only its allocation tells that a VPC which git does not mention is in another scope.
    const tellsScope = props.scope !== DEFAULT_SCOPE;
    return everywhere || tellsScope || drawnFrom.has(key) || inStage.has(key) ? 'wanted' : undefined;
  };
}

/** What is retired counts as gone, so that its range passes to an exclusion in the same rollout. */
function allocatedIn({ live, desired }: LivePlan): Allocated {
  const retired = new Set(
    desired.filter(({ intent, kind }) => intent === 'retired' && kind !== 'vpc').map(({ key }) => key),
  );
  const going = live.resources.filter(
    ({ kind, key, foreign }) => kind === 'exclusion' || (foreign === undefined && retired.has(key)),
  );
  const ids = new Set(going.map(({ awsId }) => awsId));
  return (poolKey) =>
    (live.allocations.get(poolKey) ?? []).filter(({ holder }) => !ids.has(holder)).map((allocation) => allocation.cidr);
}

/** The registry's exclusions in AWS, each in the stage that decides about it: that of the block around it, or else its pool's. */
function exclusionsInAws(registry: Registry, { live, desired }: LivePlan): Exclusion[] {
  const accounts = accountsById(registry);
  const open = desired.filter((resource) => isDrawn(resource) && !accounts.get(resource.account)?.closed);
  const blocks = groupBy(open, ({ pool }) => pool);
  const pools = new Map(desired.filter(({ kind }) => kind === 'pool').map((pool) => [pool.key, pool]));
  return live.resources.flatMap((resource): Exclusion[] => {
    const pool = pools.get(resource.pool ?? '');
    if (resource.kind !== 'exclusion' || !pool) return [];
    const range = cidr(resource.props.cidr);
    const block = blocks.get(pool.key)?.find((drawn) => rangesOf(drawn).some((text) => contains(cidr(text), range)));
    return [{ ...resource, environment: pool.environment, at: pool.at, ...(block && following(block)) }];
  });
}

/** What brings IPAM's exclusions in line with the registry, in some stages. */
export function exclusionChanges(
  registry: Registry,
  plan: LivePlan,
  compared: readonly Resource[],
  stages: readonly string[],
): { changes: Change[]; findings: Finding[] } {
  const { live, matches } = plan;
  const allocated = allocatedIn(plan);
  const isOurs = (wanted: Resource): boolean => matches.has(wanted) && matches.get(wanted)?.foreign === undefined;
  const standing = compared.filter((wanted) => isDrawn(wanted) && wanted.intent !== 'retired' && isOurs(wanted));
  const desired = [...recordedExclusions(registry, allocated), ...standingExclusions(registry, standing, allocated)];

  // Nothing is known of a block in an account that was not read, or of a pool whose allocations were not.
  const known = new Set(compared.map(({ key }) => key));
  const isDecided = ({ environment, follows, pool = '' }: Exclusion): boolean =>
    stages.includes(environment) && (follows === undefined || known.has(follows)) && !live.unreadPools.has(pool);
  const { changes, unmentioned } = diff(exclusionsInAws(registry, plan).filter(isDecided), desired.filter(isDecided));
  const releases = unmentioned.filter((resource) => resource.kind === 'exclusion').map(release);

  const unread = compared.filter(({ key, environment }) => live.unreadPools.has(key) && stages.includes(environment));
  const findings = unread.map((pool) =>
    warningAt(
      'exclusion',
      subjectOf(pool),
      `the allocations of ${pool.id} could not be read, so its exclusions are left as they are: ${live.unreadPools.get(pool.key)}; let the IPAM's account use that region`,
    ),
  );
  return { changes: [...changes, ...releases], findings };
}

import { cidr, contains, type Cidr } from '@cadastre/cidr';
import { groupBy, warningAt, type Finding } from '@cadastre/ground';
import { accountsById, type Registry } from '@cadastre/registry';
import { diff, type Difference } from '../diff';
import type { Exclusion } from '../kinds/exclusion';
import { rangesGivenBack } from '../kinds/pool';
import { rangesOf, subjectOf, type Change, type Resource } from '../resource';
import { following, isDrawn, recordedExclusions, releasesOf, standingExclusions, type AllocatedIn } from './held';

/** The registry beside what has been read from AWS. */
interface Compared {
  desired: readonly Resource[];
  /** Those that were wanted, and whose place could be read. */
  compared: readonly Resource[];
  matches: Difference['matches'];
  live: {
    resources: readonly Resource[];
    allocations: ReadonlyMap<string, readonly { holder: string; cidr: Cidr }[]>;
    unreadPools: ReadonlyMap<string, string>;
  };
}

/** What is retired or given back counts as gone, so that its range passes to an exclusion in the same rollout. */
function allocatedIn({ live, desired, matches }: Compared): AllocatedIn {
  const retired = new Set(
    desired.filter(({ intent, kind }) => intent === 'retired' && kind !== 'vpc').map(({ key }) => key),
  );
  const going = live.resources.filter(
    ({ kind, key, foreign }) => kind === 'exclusion' || (foreign === undefined && retired.has(key)),
  );
  const ids = new Set(going.map(({ awsId }) => awsId));
  const givenBack = new Set(
    [...matches].flatMap(([wanted, pool]) =>
      wanted.kind === 'pool' && pool.kind === 'pool'
        ? rangesGivenBack(pool, wanted).map((range) => `${pool.awsId} ${range}`)
        : [],
    ),
  );
  return (poolKey) => {
    const all = live.allocations.get(poolKey) ?? [];
    const staying = all.filter(
      ({ holder, cidr: range }) => !ids.has(holder) && !givenBack.has(`${holder} ${range.text}`),
    );
    return staying.map((allocation) => allocation.cidr);
  };
}

/** The registry's exclusions in AWS, each in the stage that decides about it: that of the block around it, or else its pool's. */
function exclusionsInAws(registry: Registry, { live, desired }: Compared): Exclusion[] {
  const accounts = accountsById(registry);
  const open = desired.filter((resource) => isDrawn(resource) && !accounts.get(resource.account)?.closed);
  const blocks = groupBy(open, ({ pool }) => pool);
  const pools = new Map(desired.filter(({ kind }) => kind === 'pool').map((pool) => [pool.key, pool]));
  const exclusions: Exclusion[] = [];
  for (const exclusion of live.resources.filter((resource) => resource.kind === 'exclusion')) {
    const pool = pools.get(exclusion.pool ?? '');
    if (!pool) continue;
    const range = cidr(exclusion.props.cidr);
    const block = blocks.get(pool.key)?.find((drawn) => rangesOf(drawn).some((text) => contains(cidr(text), range)));
    exclusions.push({ ...exclusion, environment: pool.environment, at: pool.at, ...(block && following(block)) });
  }
  return exclusions;
}

/** What brings IPAM's exclusions in line with the registry, in some stages. */
export function exclusionChanges(
  registry: Registry,
  plan: Compared,
  stages: readonly string[],
): { changes: Change[]; findings: Finding[] } {
  const { live, matches, compared } = plan;
  const allocated = allocatedIn(plan);
  const isOurs = (wanted: Resource): boolean => matches.has(wanted) && matches.get(wanted)?.foreign === undefined;
  const standing = compared.filter((wanted) => isDrawn(wanted) && wanted.intent !== 'retired' && isOurs(wanted));
  const desired = [...recordedExclusions(registry, allocated), ...standingExclusions(registry, standing, allocated)];

  // Nothing is known of a block in an account that was not read, or of a pool whose allocations were not.
  const known = new Set(compared.map(({ key }) => key));
  const isDecided = ({ environment, follows, pool = '' }: Exclusion): boolean =>
    stages.includes(environment) && (follows === undefined || known.has(follows)) && !live.unreadPools.has(pool);
  const { changes, unmentioned } = diff(exclusionsInAws(registry, plan).filter(isDecided), desired.filter(isDecided));

  const unread = compared.filter(({ key, environment }) => live.unreadPools.has(key) && stages.includes(environment));
  const findings = unread.map((pool) =>
    warningAt(
      'exclusion',
      subjectOf(pool),
      `the allocations of ${pool.id} could not be read, so its exclusions are left as they are: ${live.unreadPools.get(pool.key)}; let the IPAM's account use that region`,
    ),
  );
  return { changes: [...changes, ...releasesOf(unmentioned)], findings };
}

import { AWS_RULE, notRead, placeOf, regionsOf, type NotRead } from '@cadastre/aws';
import { BlockSet, cidr, contains, overlaps } from '@cadastre/cidr';
import { asWarnings, isError, warningAt, type Finding, type Subject } from '@cadastre/ground';
import { rangesOf, reservationsInGit, type Change, type Resource } from '@cadastre/planner';
import { accountsById, occupantsOf, reservationAround, stageOrder, type Registry } from '@cadastre/registry';
import { withAws, type Connection } from './connection';
import { blindSpots, readEstate } from './estate';
import { liveOverlaps, takenInIpam, takesAddresses, type Claimed, type Estate } from './live-overlap';
import { planLive, selectedAccounts, type LivePlan } from './live-plan';

export interface Drift {
  changes: Change[];
  findings: Finding[];
  notRead: NotRead[];
  /** Whether AWS and the registry differ at all. */
  found: boolean;
}

function label(resource: Resource): string {
  const { kind, awsId, id, account, region } = resource;
  const blocks = rangesOf(resource).join(', ');
  if (kind === 'block') return `block ${blocks} of ${resource.vpcId} in account ${account}, ${region}`;
  return `${kind} ${awsId}${id === awsId ? '' : ` (${id})`}${blocks ? ` ${blocks}` : ''} in account ${account}, ${region}`;
}

function unmentionedFindings(registry: Registry, plan: LivePlan): Finding[] {
  const accounts = accountsById(registry);
  const recorded = new Set(
    occupantsOf(registry).flatMap(({ kind, entry, cidr: block }) =>
      kind === 'existing' ? [`${entry.account.awsId} ${entry.region} ${block.text}`] : [],
    ),
  );
  const ourKeys = new Set(
    [...plan.matches.values()].filter(({ foreign }) => foreign === undefined).map(({ key }) => key),
  );
  const inPools = (text: string): boolean =>
    [...registry.pools.values()].some(({ cidrs }) => cidrs.some((range) => overlaps(range, cidr(text))));
  const reserved = new BlockSet(registry.reserved.flatMap(({ cidrs }) => cidrs));

  return plan.unmentioned.flatMap((resource) => {
    const { kind, foreign, account, region, props } = resource;
    const subject: Subject = {
      id: resource.id,
      at:
        ((kind === 'vpc' || kind === 'block' || kind === 'subnet') && accounts.get(account)?.at) || registry.network.at,
    };
    // An association has no tags, so one that git does not mention may be anyone's.
    if (foreign === undefined && kind !== 'block')
      return [
        warningAt(
          'orphan',
          subject,
          `${label(resource)} is this registry's, but git does not mention it; add it back, or delete it by hand`,
        ),
      ];
    if (kind !== 'vpc' && kind !== 'block') {
      // In a pool or VPC of this registry, others' resources take room that it would hand out. Elsewhere they are none of its business.
      const isReserved =
        kind === 'reservation' &&
        reserved.touching(cidr(resource.props.cidr)).some((range) => contains(range, cidr(resource.props.cidr)));
      const inOurs = kind !== 'scope' && !isReserved && ourKeys.has(resource.parent ?? resource.pool ?? '');
      return inOurs
        ? [
            warningAt(
              'unregistered',
              subject,
              `${label(resource)} is not in the registry; record it, or delete it by hand`,
            ),
          ]
        : [];
    }
    const block = 'cidr' in props ? props.cidr : undefined;
    if (
      !block ||
      recorded.has(`${account} ${region} ${block}`) ||
      reservationAround(registry, { account: { awsId: account }, cidr: cidr(block) })
    )
      return [];
    // Default VPCs and those of another registry matter only where they collide with this one's pools.
    if ((typeof foreign === 'string' || resource.isDefault) && !inPools(block)) return [];
    const manage =
      kind === 'block' && foreign === undefined ? ", or, if it lies in its VPC's pool, add it under blocks there" : '';
    return [
      warningAt(
        'unregistered',
        subject,
        `${label(resource)} is not in the registry; record it under existing, as "cadastre import --live" does${manage}`,
      ),
    ];
  });
}

/** What the plan leaves alone on purpose, but someone should know of. */
function quietDifferences(registry: Registry, plan: LivePlan): Finding[] {
  const live = new Set(plan.live.resources.map(({ awsId }) => awsId));
  const unread = new Set(plan.live.unread.map(placeOf));
  const read = new Set(plan.live.targets.map(placeOf).filter((place) => !unread.has(place)));
  const vanished = registry.entries
    .filter(({ kind, awsId }) => kind === 'existing' && awsId && !live.has(awsId))
    .filter(({ account, region }) => read.has(placeOf({ account: account.awsId, region })))
    .map((entry) =>
      warningAt(
        'vanished',
        entry,
        `${entry.id} is on record as ${entry.awsId}, which AWS no longer has; remove the entry`,
      ),
    );
  const extra = [...plan.matches].flatMap(([desired, existing]) => {
    const wanted = desired.kind === 'pool' ? desired.props.cidrs : undefined;
    const cidrs =
      wanted && existing.kind === 'pool' ? (existing.props.cidrs ?? []).filter((text) => !wanted.includes(text)) : [];
    return cidrs.map((text) =>
      warningAt(
        'unregistered',
        { id: desired.id, at: desired.at ?? registry.network.at },
        `${desired.id} also has ${text} in AWS; append it to its cidrs, or deprovision it`,
      ),
    );
  });
  return [...vanished, ...extra];
}

/** A reservation is checked even without IPAM, where it exists only in git. */
function overlapFindings(registry: Registry, plan: LivePlan, estate: Estate, stages: readonly string[]): Finding[] {
  const own = new Map([...plan.matches].map(([{ key }, existing]) => [key, existing]));
  const accounts = accountsById(registry);
  const unread = new Set(plan.live.unread.map(placeOf));
  const blocks = [...plan.desired.filter(takesAddresses), ...reservationsInGit(registry)]
    .filter(
      ({ intent, environment, account }) => !intent && stages.includes(environment) && !accounts.get(account)?.closed,
    )
    .filter((resource) => !unread.has(placeOf(resource)));
  const claimed = blocks.map((resource): Claimed => ({ resource, own: own.get(resource.key) }));
  const unbuilt = blocks.filter(({ key }) => !own.has(key));
  return [...new Map([...takenInIpam(registry, unbuilt, estate), ...liveOverlaps(registry, claimed, estate)]).values()];
}

/** Live differences, and what AWS has that the registry lacks. It makes no write call. */
export async function findDrift(
  connection: Connection,
  registry: Registry,
  stages: readonly string[] = stageOrder(registry),
): Promise<Drift> {
  const selection = { stages, everywhere: true };
  const plan = await withAws(connection, registry, 'plan', (aws) => planLive(aws, registry, selection));
  const estate = await readEstate(connection, registry, plan);
  // Another stage's reservations are read along with their pool, but were not compared.
  const desired = new Set(plan.desired.map(({ key }) => key));
  const unmentioned = plan.unmentioned.filter(({ key, foreign }) => foreign !== undefined || !desired.has(key));
  const failures = plan.findings.filter((finding) => isError(finding) && finding.rule === AWS_RULE);
  const refusals = plan.findings.filter((finding) => !failures.includes(finding));
  const differences = [
    ...asWarnings([...refusals, ...overlapFindings(registry, plan, estate, stages)]),
    ...unmentionedFindings(registry, { ...plan, unmentioned }),
    ...quietDifferences(registry, plan),
  ];
  return {
    changes: plan.changes,
    findings: [...failures, ...differences, ...blindSpots(registry, plan, estate.unread)],
    notRead: notRead(selectedAccounts(registry, selection), regionsOf(registry), plan.live.unread),
    found: plan.changes.length > 0 || differences.length > 0,
  };
}

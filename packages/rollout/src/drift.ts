import { BlockSet, cidr, contains, overlaps } from '@cadastre/cidr';
import type { Change, Resource } from '@cadastre/planner';
import {
  isError,
  occupantsOf,
  reservationAround,
  stageOrder,
  warningAt,
  type Account,
  type Finding,
  type Registry,
  type Subject,
} from '@cadastre/registry';
import { withAws, type Connection } from './connection';
import { AWS_RULE, planLive, type LivePlan } from './live-plan';

export interface Drift {
  changes: Change[];
  findings: Finding[];
  /** Whether AWS and the registry differ at all. */
  found: boolean;
}

function label({ kind, awsId, id, props, account, region }: Resource): string {
  const blocks = 'cidr' in props ? props.cidr : 'cidrs' in props ? props.cidrs?.join(', ') : undefined;
  return `${kind} ${awsId}${id === awsId || kind === 'block' ? '' : ` (${id})`}${blocks ? ` ${blocks}` : ''} in account ${account}, ${region}`;
}

function unmentionedFindings(registry: Registry, plan: LivePlan): Finding[] {
  const accounts = new Map<string, Account>([...registry.accounts.values()].map((account) => [account.awsId, account]));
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
  const defaults = new Set(plan.unmentioned.filter(({ isDefault }) => isDefault).map(({ key }) => key));

  return plan.unmentioned.flatMap((resource) => {
    const { kind, foreign, account, region, props } = resource;
    const subject: Subject = {
      id: resource.id,
      at:
        ((kind === 'vpc' || kind === 'block' || kind === 'subnet') && accounts.get(account)?.at) || registry.network.at,
    };
    if (foreign === undefined)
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
    if ((foreign !== null || defaults.has(resource.parent ?? resource.key)) && !inPools(block)) return [];
    return [
      warningAt(
        'unregistered',
        subject,
        `${label(resource)} is not in the registry; record it under existing, as "cadastre import --live" does`,
      ),
    ];
  });
}

/** What the plan leaves alone on purpose, but someone should know of. */
function quietDifferences(registry: Registry, plan: LivePlan, stages: readonly string[]): Finding[] {
  const live = new Set(plan.live.resources.map(({ awsId }) => awsId));
  const unread = new Set(plan.live.unread.map(({ account }) => account));
  const vanished = registry.entries
    .filter(
      ({ kind, awsId, account }) =>
        kind === 'existing' &&
        awsId &&
        !live.has(awsId) &&
        stages.includes(account.environment) &&
        !account.closed &&
        !unread.has(account.awsId),
    )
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

/** Live differences, and what AWS has that the registry lacks. It makes no write call. */
export async function findDrift(
  connection: Connection,
  registry: Registry,
  stages: readonly string[] = stageOrder(registry),
): Promise<Drift> {
  const plan = await withAws(connection, registry, 'plan', (aws) =>
    planLive(aws, registry, { stages, everywhere: true }),
  );
  // Another stage's reservations are read along with their pool, but were not compared.
  const desired = new Set(plan.desired.map(({ key }) => key));
  const unmentioned = plan.unmentioned.filter(({ key, foreign }) => foreign !== undefined || !desired.has(key));
  const failures = plan.findings.filter((finding) => isError(finding) && finding.rule === AWS_RULE);
  const differences = [
    ...plan.findings
      .filter((finding) => !failures.includes(finding))
      .map((finding): Finding => ({ ...finding, severity: 'warning' })),
    ...unmentionedFindings(registry, { ...plan, unmentioned }),
    ...quietDifferences(registry, plan, stages),
  ];
  return {
    changes: plan.changes,
    findings: [...failures, ...differences],
    found: plan.changes.length > 0 || differences.length > 0,
  };
}

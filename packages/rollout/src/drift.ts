import { AWS_RULE, notRead, placeOf, regionsOf, type NotRead } from '@cadastre/aws';
import { asWarnings, isDefined, isError, warningAt, type Finding, type Subject } from '@cadastre/ground';
import {
  accountDifferences,
  isLink,
  isOfServices,
  isWiring,
  kindOf,
  livesInOwnAccount,
  rangesOf,
  reservationsInGit,
  subjectOf,
  surveyOf,
  usesWiring,
  type Change,
  type Resource,
} from '@cadastre/planner';
import type { Reach } from '@cadastre/reach';
import { accountsById, stageOrder, type Account, type Registry } from '@cadastre/registry';
import { withAws, type Connection } from './connection';
import { blindSpots, readEstate } from './estate';
import { liveOverlaps, takenInIpam, takesAddresses, type Claimed, type Estate } from './live-overlap';
import { planLive, type LivePlan } from './live-plan';
import { reachOpened, readLiveNet } from './live-reach';
import { selectedAccounts } from './selection';
import { keptIn } from './wiring';

export interface Drift {
  changes: Change[];
  findings: Finding[];
  /** What AWS connects and the registry does not. */
  opened: Reach[];
  notRead: NotRead[];
  /** Whether AWS and the registry differ at all. */
  found: boolean;
}

function label(resource: Resource): string {
  const { kind, awsId, id, account, region } = resource;
  const name = id === awsId ? '' : `(${id})`;
  const usual = [kind, awsId, name, rangesOf(resource).join(', ')].filter(Boolean).join(' ');
  return `${kindOf(resource).label?.(resource) ?? usual} in account ${account}, ${region}`;
}

function unmentionedFindings(registry: Registry, plan: LivePlan): Finding[] {
  const accounts = accountsById(registry);
  const survey = surveyOf(registry, plan);
  const findingOf = (resource: Resource): Finding | undefined => {
    const kind = kindOf(resource);
    const account = livesInOwnAccount(resource) ? accounts.get(resource.account) : undefined;
    const subject: Subject = { id: resource.id, at: (account ?? registry.network).at };
    if (resource.foreign === undefined && isOfServices(resource) && !resource.parent) {
      const message = `${label(resource)} is this registry's, but git does not mention it; add it back, and retire it if it is to go`;
      return warningAt('orphan', subject, message);
    }
    // It is either kept on purpose, or in a VPC that has a finding of its own.
    if (resource.foreign === undefined && isWiring(resource)) return undefined;
    if (resource.foreign === undefined && !kind.untagged) {
      const message = `${label(resource)} is this registry's, but git does not mention it; add it back, under existing with its id if Cadastre is to let go of it`;
      return warningAt('orphan', subject, message);
    }
    const remedy = kind.unregistered(resource, survey);
    if (!remedy) return undefined;
    return warningAt('unregistered', subject, `${label(resource)} is not in the registry; ${remedy}`);
  };
  return plan.unmentioned.map(findingOf).filter(isDefined);
}

/** What has outlasted its key is no difference, but may cost money. */
function keptFindings(plan: LivePlan): Finding[] {
  const kept = keptIn(plan);
  // What uses it may not have gone yet.
  const inUse = new Set(kept.length > 0 ? plan.live.resources.flatMap(({ needs }) => needs) : []);
  return kept.flatMap(({ resource, vpc }) => {
    const message = inUse.has(resource.key) ? undefined : kindOf(resource).whileKept?.(resource);
    return message ? [warningAt('kept', { ...subjectOf(vpc), id: resource.id }, message)] : [];
  });
}

/** What the plan leaves alone on purpose, but someone should know of. */
function quietDifferences(registry: Registry, plan: LivePlan): Finding[] {
  const live = new Set(plan.live.resources.map(({ awsId }) => awsId));
  const unread = new Set(plan.live.unread.map(placeOf));
  const read = new Set(plan.live.targets.map(placeOf).filter((place) => !unread.has(place)));
  // A record that has a finding already names the wrong id of a VPC that is there.
  const mistaken = new Set(plan.findings.map(({ subject }) => subject));
  const vanished = registry.entries
    .filter(({ id }) => !mistaken.has(id))
    .filter((entry) => entry.kind === 'existing' && entry.awsId && !live.has(entry.awsId))
    .filter(({ account, region }) => read.has(placeOf({ account: account.awsId, region })))
    .map((entry) =>
      warningAt(
        'vanished',
        entry,
        `${entry.id} is on record as ${entry.awsId}, which AWS no longer has; remove the entry`,
      ),
    );
  const extra = [...plan.matches].flatMap(([desired, existing]) => {
    const messages = kindOf(desired).surplus?.(existing, desired) ?? [];
    return messages.map((message) => warningAt('unregistered', subjectOf(desired), message));
  });
  return [...vanished, ...extra];
}

/** A reservation is checked even without IPAM, where it exists only in git. */
function overlapFindings(registry: Registry, plan: LivePlan, estate: Estate, stages: readonly string[]): Finding[] {
  const own = new Map([...plan.matches].map(([{ key }, existing]) => [key, existing]));
  const accounts = accountsById(registry);
  const isApplied = (account: Account | undefined): boolean => !account?.closed && !account?.paused;
  const unread = new Set(plan.live.unread.map(placeOf));
  const blocks = [...plan.desired.filter(takesAddresses), ...reservationsInGit(registry)]
    .filter(
      ({ intent, environment, account }) => !intent && stages.includes(environment) && isApplied(accounts.get(account)),
    )
    .filter((resource) => !unread.has(placeOf(resource)));
  const claimed = blocks.map((resource): Claimed => ({ resource, own: own.get(resource.key) }));
  const unbuilt = blocks.filter(({ key }) => !own.has(key));
  return [...new Map([...takenInIpam(registry, unbuilt, estate), ...liveOverlaps(registry, claimed, estate)]).values()];
}

/** Without links, nothing can have been opened unless one of the registry's tables or associations differs. */
function mayHaveOpened(registry: Registry, { desired, changes }: LivePlan, differences: readonly Finding[]): boolean {
  return desired.some(isLink) || (changes.length + differences.length > 0 && usesWiring(registry, 'route-table'));
}

/** Live differences, and what AWS has that the registry lacks. It makes no write call. */
export async function findDrift(
  connection: Connection,
  registry: Registry,
  stages: readonly string[] = stageOrder(registry),
): Promise<Drift> {
  const selection = { stages, everywhere: true };
  const { plan, estate } = await withAws(connection, registry, 'plan', async (aws) => {
    const planned = await planLive(aws, registry, selection);
    return { plan: planned, estate: await readEstate(aws, registry, planned) };
  });
  // Another stage's reservations are read along with their pool, but were not compared.
  const desired = new Set(plan.desired.map(({ key }) => key));
  const unmentioned = plan.unmentioned.filter(({ key, foreign }) => foreign !== undefined || !desired.has(key));
  const ofAccounts = accountDifferences(registry, plan.live.resources);
  // A suspended account cannot be read, and its own finding says why.
  const suspended = new Set(ofAccounts.filter(({ rule }) => rule === 'suspended').map(({ subject }) => subject));
  const found = plan.findings.filter(({ rule, subject }) => rule !== AWS_RULE || !suspended.has(subject));
  const failures = found.filter((finding) => isError(finding) && finding.rule === AWS_RULE);
  const refusals = found.filter((finding) => !failures.includes(finding));
  const differences = [
    ...ofAccounts,
    ...asWarnings([...refusals, ...overlapFindings(registry, plan, estate, stages)]),
    ...unmentionedFindings(registry, { ...plan, unmentioned }),
    ...quietDifferences(registry, plan),
  ];
  const nets = mayHaveOpened(registry, plan, differences) ? await readLiveNet(connection, registry) : undefined;
  const { opened = [], findings: ofReach = [] } = nets ? reachOpened(registry, nets, stages) : {};
  return {
    changes: plan.changes,
    opened,
    findings: [
      ...failures,
      ...ofReach,
      ...differences,
      ...keptFindings(plan),
      ...blindSpots(registry, plan, estate.unread),
    ],
    notRead: notRead(selectedAccounts(registry, selection), regionsOf(registry), plan.live.unread),
    found: plan.changes.length > 0 || differences.length > 0 || opened.length > 0,
  };
}

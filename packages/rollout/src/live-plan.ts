import {
  everyTarget,
  mayHideVpcs,
  placeOf,
  readLive,
  regionsOf,
  unreadFindings,
  type Aws,
  type Live,
  type ReadRequest,
  type Unread,
} from '@cadastre/aws';
import { asWarnings, errorAt, groupBy, suggest, UsageError, type Finding } from '@cadastre/ground';
import {
  desiredResources,
  diff,
  exclusionChanges,
  IPAM_KEY,
  isDerived,
  kindOf,
  livesInOwnAccount,
  sortChanges,
  surroundingsOf,
  type Difference,
  type Resource,
} from '@cadastre/planner';
import { DEFAULT_SCOPE, stageOrder, type Account, type Loaded, type Registry } from '@cadastre/registry';
import { openSound, policyFindings, type Host } from '@cadastre/workspace';
import { findUsers } from './in-use';
import { brokenResources, creationObstacles } from './obstacles';
import { refusing } from './refusing';

export interface LivePlan extends Difference {
  desired: Resource[];
  /** Those that were wanted, and whose place could be read. */
  compared: Resource[];
  live: Live;
  findings: Finding[];
}

export interface Selection {
  stages: readonly string[];
  /** Limits the VPCs and subnets to those of some accounts. */
  accounts?: (account: Account) => boolean;
  /** Reads every region of the registry and every pool's allocations, not just where something is desired. */
  everywhere?: boolean;
}

/** The registry to apply. The invariants must hold; policy only warns, so that an expired waiver stops no rollout. */
export function openForRollout(host: Host): Loaded {
  const view = openSound(host);
  const { registry, findings } = view.head;
  return { ...view.head, findings: [...findings, ...asWarnings(policyFindings(view, registry).findings)] };
}

export function stagesNamed(registry: Registry, name: string | undefined): string[] {
  const stages = stageOrder(registry);
  if (name !== undefined && !stages.includes(name))
    throw new UsageError(`there is no stage "${name}"; ${suggest(name, stages)}`);
  return name === undefined ? stages : [name];
}

export function selectedAccounts({ accounts }: Registry, selection: Selection): Account[] {
  return [...accounts.values()].filter(
    (account) =>
      selection.stages.includes(account.environment) && !account.closed && (selection.accounts?.(account) ?? true),
  );
}

/** The pools whose allocations a plan for these resources reads. */
function poolDetail(wanted: readonly Resource[], { stages, everywhere }: Selection): ReadRequest['detailed'] {
  const allocatedFrom = new Set(wanted.filter((resource) => kindOf(resource).lives === 'pool').map(({ pool }) => pool));
  const drawnFrom = new Set(wanted.map(({ pool }) => pool));
  const inStage = new Set(wanted.filter(({ environment }) => stages.includes(environment)).map(({ key }) => key));
  return ({ key, props }) => {
    if (allocatedFrom.has(key)) return 'needed';
    // Only its allocation tells that a VPC which git does not mention is in another scope.
    const tellsScope = props.scope !== DEFAULT_SCOPE;
    return everywhere || tellsScope || drawnFrom.has(key) || inStage.has(key) ? 'wanted' : undefined;
  };
}

/** What can only have come with something adopted, and that AWS turns out to lack. By key, with what to say of it. */
function missingFrom(live: Live, wanted: readonly Resource[]): Map<string, Finding> {
  const present = new Set(live.resources.map(({ key }) => key));
  const missing = new Map<string, Finding>();
  for (const resource of wanted.filter(({ intent, key }) => intent === 'optional' && !present.has(key))) {
    const finding = kindOf(resource).missing?.(resource);
    if (finding) missing.set(resource.key, finding);
  }
  return missing;
}

/** Reads AWS and compares it with the registry, for some stages. */
export async function compareLive(aws: Aws, registry: Registry, selection: Selection): Promise<LivePlan> {
  const inStage = ({ environment }: Resource): boolean => selection.stages.includes(environment);
  const accounts = selectedAccounts(registry, selection);
  const ids = new Set(accounts.map(({ awsId }) => awsId));
  const isWanted = (resource: Resource): boolean => {
    const { lives } = kindOf(resource);
    if (lives === 'account') return ids.has(resource.account);
    return lives === 'ipam' || inStage(resource);
  };
  const all = desiredResources(registry);
  const wanted = all.filter(isWanted);

  const outermost = wanted.filter((resource) => livesInOwnAccount(resource) && !resource.parent);
  const places = groupBy(outermost, placeOf);
  const live = await readLive(aws, {
    registry: registry.network.name,
    desired: all,
    home: all.find(({ key }) => key === IPAM_KEY),
    detailed: poolDetail(wanted, selection),
    targets: everyTarget(accounts, regionsOf(registry)).filter(
      (target) => selection.everywhere || places.has(placeOf(target)),
    ),
  });

  const needsRegion = (target: Unread): boolean =>
    (places.get(placeOf(target)) ?? []).some(({ intent }) => intent !== 'retired');
  const failures = live.unread.filter((target) => mayHideVpcs(target) || needsRegion(target));
  const unread = new Set(failures.map(placeOf));
  const isRead = (resource: Resource): boolean => !livesInOwnAccount(resource) || !unread.has(placeOf(resource));
  const missing = missingFrom(live, wanted.filter(isRead));
  const desired = missing.size > 0 ? desiredResources(registry, registry.entries, new Set(missing.keys())) : all;
  const compared = desired.filter(isWanted).filter(isRead);
  const difference = diff(live.resources, compared);
  const findings = [
    ...unreadFindings(registry, failures, errorAt, 'nothing is planned there'),
    ...difference.spared,
    ...missing.values(),
  ];
  const changes = difference.changes.filter((change) => inStage(change.desired));
  return { ...difference, changes, desired, compared, live, findings };
}

/** What can be done to bring some stages in line with the registry, and why the rest cannot. It makes no write call. */
export async function planLive(aws: Aws, registry: Registry, selection: Selection): Promise<LivePlan> {
  const comparison = await compareLive(aws, registry, selection);
  const exclusions = exclusionChanges(registry, comparison, selection.stages);
  const around = surroundingsOf(comparison.live.resources, comparison.desired, comparison);
  const users = await findUsers(aws, comparison, around);
  const plan: LivePlan = {
    ...comparison,
    changes: sortChanges(registry, [...comparison.changes, ...exclusions.changes]),
    unmentioned: comparison.unmentioned.filter((resource) => !isDerived(resource)),
    findings: [...comparison.findings, ...exclusions.findings, ...users.findings],
  };
  const obstacles = [...plan.blocked, ...brokenResources(plan), ...creationObstacles(plan, around), ...users.obstacles];
  return refusing(plan, obstacles, selection.stages);
}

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
import { Repository } from '@cadastre/git';
import { asWarnings, errorAt, groupBy, suggest, UsageError, warningAt, type Finding } from '@cadastre/ground';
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
import { accountsById, DEFAULT_SCOPE, stageOrder, type Account, type Loaded, type Registry } from '@cadastre/registry';
import { openSound, policyFindings, rangesOnceListed, type Host } from '@cadastre/workspace';
import { placeOfEntry, recordsIn, withHandBacks } from './hand-backs';
import { findUsers } from './in-use';
import { findLackingZones } from './live-zones';
import { brokenResources, creationObstacles } from './obstacles';
import { refusing } from './refusing';

export interface LivePlan extends Difference {
  desired: Resource[];
  /** Those that were wanted, and whose place could be read. */
  compared: Resource[];
  live: Live;
  findings: Finding[];
  /** Accounts' regions with records, where it could not look for a VPC that is handed back. */
  unchecked: string[];
}

export interface Selection {
  stages: readonly string[];
  /** Limits the VPCs and subnets to those of some accounts. */
  accounts?: (account: Account) => boolean;
  /** Reads every region of the registry and every pool's allocations, not just where something is desired. */
  everywhere?: boolean;
  /** It is for a rollout: paused accounts are passed over, and what is handed back is looked for. */
  rollout?: boolean;
}

/** The registry to apply. The invariants must hold; policy only warns, so that an expired waiver stops no rollout. */
export function openForRollout(host: Host): Loaded {
  const view = openSound(host);
  const { registry, findings } = view.head;
  const repository = Repository.find(host.root, host.env);
  const onceListed = repository && rangesOnceListed(repository, registry);
  return {
    ...view.head,
    registry: { ...registry, onceListed },
    findings: [...findings, ...asWarnings(policyFindings(view, registry).findings)],
  };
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
function missingFrom(live: Live, wanted: readonly Resource[]): Map<string, Finding[]> {
  const present = new Set(live.resources.map(({ key }) => key));
  const missing = new Map<string, Finding[]>();
  for (const resource of wanted.filter(({ intent, key }) => intent === 'optional' && !present.has(key))) {
    const findings = kindOf(resource).missing?.(resource);
    if (findings) missing.set(resource.key, findings);
  }
  return missing;
}

function passedOver(account: Account): Finding {
  const message = `${account.id} is paused, so its changes stay unfinished; take "paused" off to have them applied`;
  return warningAt('paused', account, message, 'paused');
}

/** Reads AWS and compares it with the registry, for some stages. */
export async function compareLive(aws: Aws, registry: Registry, selection: Selection): Promise<LivePlan> {
  const inStage = ({ environment }: Resource): boolean => selection.stages.includes(environment);
  const selected = selectedAccounts(registry, selection);
  const byId = accountsById(registry);
  const isPaused = ({ account }: Pick<Resource, 'account'>): boolean =>
    Boolean(selection.rollout && byId.get(account)?.paused);
  const accounts = selected.filter(({ awsId }) => !isPaused({ account: awsId }));
  const records = selection.rollout ? recordsIn(registry, selected) : [];
  const recorded = new Set(records.map(placeOfEntry));
  const ids = new Set(accounts.map(({ awsId }) => awsId));
  const isWanted = (resource: Resource): boolean => {
    const { lives } = kindOf(resource);
    if (lives === 'account') return ids.has(resource.account);
    return lives === 'ipam' || (inStage(resource) && !isPaused(resource));
  };
  const all = desiredResources(registry, registry.entries, new Set());
  const wanted = all.filter(isWanted);

  const outermost = wanted.filter((resource) => livesInOwnAccount(resource) && !resource.parent);
  const places = groupBy(outermost, placeOf);
  const live = await readLive(aws, {
    registry: registry.network.name,
    desired: all,
    home: all.find(({ key }) => key === IPAM_KEY),
    detailed: poolDetail(wanted, selection),
    targets: everyTarget(accounts, regionsOf(registry)).filter(
      (target) => selection.everywhere || places.has(placeOf(target)) || recorded.has(placeOf(target)),
    ),
  });

  const needsRegion = (target: Unread): boolean =>
    (places.get(placeOf(target)) ?? []).some(({ intent }) => intent !== 'retired');
  // A place that has only records was never needed for a rollout, and need not have its roles.
  const isNeeded = (target: Unread): boolean => selection.everywhere === true || places.has(placeOf(target));
  const failures = live.unread.filter(isNeeded).filter((target) => mayHideVpcs(target) || needsRegion(target));
  const hiding = live.unread.filter(mayHideVpcs);
  const unread = new Set(failures.map(placeOf));
  const isRead = (resource: Resource): boolean => !livesInOwnAccount(resource) || !unread.has(placeOf(resource));
  const missing = missingFrom(live, wanted.filter(isRead));
  const desired = missing.size > 0 ? desiredResources(registry, registry.entries, new Set(missing.keys())) : all;
  const compared = desired.filter(isWanted).filter(isRead);
  const difference = diff(live.resources, compared);
  const findings = [
    ...unreadFindings(registry, failures, errorAt, 'nothing is planned there'),
    ...unreadFindings(
      registry,
      hiding.filter((target) => !isNeeded(target)),
      warningAt,
      'a VPC that is handed back there keeps its tags',
    ),
    ...difference.spared,
    ...[...missing.values()].flat(),
    ...selected.filter(({ awsId }) => isPaused({ account: awsId })).map(passedOver),
  ];
  const changes = difference.changes.filter((change) => inStage(change.desired));
  const hidden = new Set(hiding.map(placeOf));
  const unchecked = records
    .filter((record) => record.account.paused || hidden.has(placeOfEntry(record)))
    .map(placeOfEntry);
  return withHandBacks(
    { ...difference, changes, desired, compared, live, findings, unchecked: [...new Set(unchecked)] },
    records,
  );
}

/** What can be done to bring some stages in line with the registry, and why the rest cannot. It makes no write call. */
export async function planLive(aws: Aws, registry: Registry, selection: Selection): Promise<LivePlan> {
  const comparison = await compareLive(aws, registry, { ...selection, rollout: true });
  const exclusions = exclusionChanges(registry, comparison, selection.stages);
  const around = surroundingsOf(comparison.live.resources, comparison.desired, comparison);
  const [users, zones] = await Promise.all([
    findUsers(aws, comparison, around),
    findLackingZones(aws, registry, comparison),
  ]);
  const plan: LivePlan = {
    ...comparison,
    changes: sortChanges(registry, [...comparison.changes, ...exclusions.changes]),
    unmentioned: comparison.unmentioned.filter((resource) => !isDerived(resource)),
    findings: [...comparison.findings, ...exclusions.findings, ...users.findings, ...zones.findings],
  };
  const obstacles = [
    ...plan.blocked,
    ...brokenResources(plan),
    ...creationObstacles(plan, around),
    ...users.obstacles,
    ...zones.obstacles,
  ];
  return refusing(plan, obstacles, selection.stages);
}

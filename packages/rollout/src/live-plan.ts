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
  type Target,
  type Unread,
} from '@cadastre/aws';
import { Repository } from '@cadastre/git';
import { asWarnings, errorAt, groupBy, warningAt, type Finding } from '@cadastre/ground';
import {
  desiredResources,
  diff,
  exclusionChanges,
  inItsStage,
  IPAM_KEY,
  isDerived,
  isLink,
  placeOfVpc,
  kindOf,
  livesInOwnAccount,
  sortChanges,
  surroundingsOf,
  type Change,
  type Difference,
  type Resource,
} from '@cadastre/planner';
import { DEFAULT_SCOPE, withoutAwaited, type Account, type Loaded, type Registry } from '@cadastre/registry';
import { openSound, policyFindings, rangesOnceListed, type Host } from '@cadastre/workspace';
import { farEndsOf, nearPart, type FarEnds } from './far-ends';
import { placeOfEntry, withHandBacks } from './hand-backs';
import { findUsers } from './in-use';
import { findLackingZones } from './live-zones';
import { awaitedFindings, organizationRead } from './new-accounts';
import { brokenResources, creationObstacles, inadequateResources } from './obstacles';
import { refusing } from './refusing';
import { coverageOf, type Selection } from './selection';
import { ailments, reconsiderWiring } from './wiring';

export interface LivePlan extends Difference {
  desired: Resource[];
  /** Those that were wanted, and whose place could be read. */
  compared: Resource[];
  /** What is due and not this plan's to do, such as a later stage's end of a link. Its own changes may wait for that. */
  awaited: Change[];
  live: Live;
  findings: Finding[];
  /** Accounts' regions with records, where it could not look for a VPC that is handed back. */
  unchecked: string[];
}

/** The registry to apply. The invariants must hold; policy only warns, so that an expired waiver stops no rollout. */
export function openForRollout(host: Host): Loaded {
  const view = openSound(host);
  const { registry, findings } = view.head;
  const repository = Repository.find(host.root, host.env);
  const onceListed = repository && rangesOnceListed(repository, registry);
  return {
    ...view.head,
    registry: { ...withoutAwaited(registry), onceListed },
    findings: [...findings, ...asWarnings(policyFindings(view, registry).findings)],
  };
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
  const message = `${account.id} is paused, so any changes that it needs are not shown, and stay unfinished; take "paused" off to have them applied`;
  return warningAt('paused', account, message, 'paused');
}

/** A peering that is to go tells of its far end only once it has been read. */
async function readWithFarEnds(
  aws: Aws,
  registry: Registry,
  accounts: readonly Account[],
  request: ReadRequest,
): Promise<{ live: Live; far: FarEnds }> {
  const asked = farEndsOf(registry, accounts, request.desired);
  const first = await readLive(aws, { ...request, glimpsed: asked.targets });
  const ours = first.resources.filter(({ foreign }) => foreign === undefined);
  const far = farEndsOf(registry, accounts, [...request.desired, ...ours]);
  const isComplete = far.targets.length === asked.targets.length;
  return { live: isComplete ? first : await readLive(aws, { ...request, glimpsed: far.targets }), far };
}

/** Reads AWS and compares it with the registry, for some stages. */
export async function compareLive(aws: Aws, registry: Registry, selection: Selection): Promise<LivePlan> {
  const inStage = ({ environment }: Resource): boolean => selection.stages.includes(environment);
  const { accounts, paused, records, isWanted } = coverageOf(registry, selection);
  const all = desiredResources(registry, registry.entries, new Set());
  const wanted = all.filter(isWanted);

  const outermost = wanted.filter((resource) => livesInOwnAccount(resource) && !resource.parent);
  const places = groupBy(outermost, placeOf);
  const isNeeded = (target: Target): boolean => selection.everywhere === true || places.has(placeOf(target));
  const recorded = new Set(records.map(placeOfEntry));
  const { live, far } = await readWithFarEnds(aws, registry, accounts, {
    registry: registry.network.name,
    desired: all,
    home: all.find(({ key }) => key === IPAM_KEY),
    detailed: poolDetail(wanted, selection),
    withWiring: true,
    withHub: true,
    organization: organizationRead(wanted, selection),
    staged: (resource) => inItsStage(registry, resource),
    targets: everyTarget(accounts, regionsOf(registry)).filter(
      (target) => isNeeded(target) || recorded.has(placeOf(target)),
    ),
  });

  const needsRegion = (target: Unread): boolean =>
    (places.get(placeOf(target)) ?? []).some(({ intent }) => intent !== 'retired');
  const farPlaces = new Set(far.targets.map(placeOf));
  const failures = live.unread.filter(
    (target) => farPlaces.has(placeOf(target)) || (isNeeded(target) && (mayHideVpcs(target) || needsRegion(target))),
  );
  const unread = new Set(failures.map(placeOf));
  const placesOf = (resource: Resource): Target[] => [
    ...(livesInOwnAccount(resource) ? [resource] : []),
    ...(resource.ends ?? []).map(placeOfVpc),
  ];
  const isRead = (resource: Resource): boolean =>
    unread.size === 0 || !placesOf(resource).some((place) => unread.has(placeOf(place)));
  const missing = missingFrom(live, wanted.filter(isRead));
  const desired = missing.size > 0 ? desiredResources(registry, registry.entries, new Set(missing.keys())) : all;
  // A link that is left out would pass for one that nothing asks for.
  const isCompared = (resource: Resource): boolean =>
    (isWanted(resource) || far.isGlimpsed(resource)) && (isLink(resource) || isRead(resource));
  const seen = desired.filter(isCompared);
  const { near: difference, ids } = nearPart(diff(live.resources, seen), far);
  const findings = [
    ...unreadFindings(registry, failures, errorAt, 'nothing is planned there'),
    ...difference.spared,
    ...[...missing.values()].flat(),
    ...paused.map(passedOver),
  ];
  const isOwn = ({ desired: resource }: Change): boolean =>
    isLink(resource) ? isWanted(resource) && isRead(resource) : inStage(resource) && far.isNear(resource);
  // What lies in a place that was not read only seems to be missing, as do the marks there.
  const read = new Set(live.targets.map(placeOf));
  const isKnown = ({ action, desired: resource }: Change): boolean => {
    const isSeenWhole = (resource.ends ?? []).every((end) => read.has(placeOf(placeOfVpc(end))));
    return !livesInOwnAccount(resource) || isSeenWhole || (action === 'create' && read.has(placeOf(resource)));
  };
  const plan = {
    ...difference,
    changes: difference.changes.filter(isOwn),
    awaited: difference.changes.filter((change) => !isOwn(change) && far.isGlimpsed(change.desired) && isKnown(change)),
    desired,
    compared: seen.filter((resource) => far.isNear(resource) && isRead(resource)),
    live: { ...live, ids: new Map([...live.ids, ...ids]) },
    findings,
  };
  return withHandBacks(registry, plan, records, failures);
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
  const wiring = reconsiderWiring(comparison.changes, around);
  const plan: LivePlan = {
    ...comparison,
    changes: sortChanges(registry, [...wiring.changes, ...exclusions.changes]),
    unmentioned: comparison.unmentioned.filter((resource) => !isDerived(resource)),
    findings: [
      ...comparison.findings,
      ...awaitedFindings(registry, selection),
      ...exclusions.findings,
      ...users.findings,
      ...zones.findings,
      ...wiring.findings,
      ...ailments(comparison),
    ],
  };
  const obstacles = [
    ...plan.blocked,
    ...brokenResources(plan),
    ...inadequateResources(plan),
    ...creationObstacles(plan, around),
    ...users.obstacles,
    ...zones.obstacles,
    ...wiring.obstacles,
  ];
  return refusing(plan, obstacles, selection.stages);
}

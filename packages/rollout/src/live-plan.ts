import {
  everyTarget,
  mayHideVpcs,
  placeOf,
  readLive,
  regionsOf,
  unreadFindings,
  type Aws,
  type Live,
  type Unread,
} from '@cadastre/aws';
import { asWarnings, errorAt, groupBy, suggest, UsageError, warningAt, type Finding } from '@cadastre/ground';
import {
  desiredResources,
  diff,
  IPAM_KEY,
  isIpamKind,
  sortChanges,
  subjectOf,
  type Difference,
  type Resource,
} from '@cadastre/planner';
import { stageOrder, type Account, type Loaded, type Registry } from '@cadastre/registry';
import { openSound, policyFindings, type Host } from '@cadastre/workspace';
import { findUsers } from './in-use';
import { exclusionChanges, poolDetail } from './live-exclusions';
import { brokenResources, creationObstacles } from './obstacles';
import { refusing } from './refusing';

export interface LivePlan extends Difference {
  desired: Resource[];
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

/** The blocks that only an adopted VPC can have come with, and that it turns out to lack. */
function absentBlocks(wanted: readonly Resource[], live: Live): Resource[] {
  const present = new Set(live.resources.map(({ key }) => key));
  return wanted.filter(({ kind, intent, key }) => kind === 'block' && intent === 'optional' && !present.has(key));
}

function notBuilt(block: Resource): Finding {
  const message = `${block.id} is not attached to its VPC, and AWS cannot be asked for it without a pool, so it is not built; retire it, and ask for a block by size`;
  return warningAt('ipv6-not-built', subjectOf(block), message);
}

/** Reads AWS and compares it with the registry, for some stages. `compared` is what was wanted and could be read. */
export async function compareLive(
  aws: Aws,
  registry: Registry,
  selection: Selection,
): Promise<LivePlan & { compared: Resource[] }> {
  const inStage = ({ environment }: Resource): boolean => selection.stages.includes(environment);
  const accounts = selectedAccounts(registry, selection);
  const ids = new Set(accounts.map(({ awsId }) => awsId));
  const isWanted = (resource: Resource): boolean =>
    resource.kind === 'reservation' ? inStage(resource) : isIpamKind(resource.kind) || ids.has(resource.account);
  const all = desiredResources(registry);
  const wanted = all.filter(isWanted);

  const places = groupBy(
    wanted.filter(({ kind }) => kind === 'vpc'),
    placeOf,
  );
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
  const isRead = (resource: Resource): boolean => isIpamKind(resource.kind) || !unread.has(placeOf(resource));
  const absent = absentBlocks(wanted.filter(isRead), live);
  const desired =
    absent.length > 0 ? desiredResources(registry, registry.entries, new Set(absent.map(({ key }) => key))) : all;
  const compared = desired.filter(isWanted).filter(isRead);
  const difference = diff(live.resources, compared);
  const findings = [
    ...unreadFindings(registry, failures, errorAt, 'nothing is planned there'),
    ...difference.spared,
    ...absent.map(notBuilt),
  ];
  const changes = difference.changes.filter((change) => inStage(change.desired));
  return { ...difference, changes, desired, compared, live, findings };
}

/** What can be done to bring some stages in line with the registry, and why the rest cannot. It makes no write call. */
export async function planLive(aws: Aws, registry: Registry, selection: Selection): Promise<LivePlan> {
  const comparison = await compareLive(aws, registry, selection);
  const exclusions = exclusionChanges(registry, comparison, comparison.compared, selection.stages);
  const users = await findUsers(aws, comparison);
  const plan: LivePlan = {
    ...comparison,
    changes: sortChanges(registry, [...comparison.changes, ...exclusions.changes]),
    unmentioned: comparison.unmentioned.filter(({ kind }) => kind !== 'exclusion'),
    findings: [...comparison.findings, ...exclusions.findings, ...users.findings],
  };
  const obstacles = [...plan.blocked, ...brokenResources(plan), ...creationObstacles(plan), ...users.obstacles];
  return refusing(plan, obstacles, selection.stages);
}

import { readLive, type Aws, type Live, type Target } from '@cadastre/aws';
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
import {
  errorAt,
  groupBy,
  isError,
  isOptInRegion,
  stageOrder,
  suggest,
  UsageError,
  warningAt,
  type Account,
  type Finding,
  type Loaded,
  type Registry,
} from '@cadastre/registry';
import { asWarnings, openSound, policyFindings, type Host } from '@cadastre/review';
import { withAws, type Connection } from './connection';
import { liveOverlaps } from './live-overlap';

/** The rule of every finding that stands for a failure of AWS, as opposed to a refusal. */
export const AWS_RULE: string = 'aws';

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

function regionsOf({ network, pools, entries }: Registry): string[] {
  const named = [
    ...network.regions.keys(),
    network.ipam?.homeRegion,
    ...[...pools.values(), ...entries].map(({ region }) => region),
  ];
  return [...new Set(named.filter((region) => region !== undefined))].sort();
}

export function everyTarget(registry: Registry, accounts: Iterable<Account> = registry.accounts.values()): Target[] {
  const regions = regionsOf(registry);
  const used = new Set(registry.entries.map(({ account, region }) => `${account.awsId} ${region}`));
  // An account that has not enabled an opt-in region refuses every call there, and can hold nothing in it.
  return [...accounts].flatMap(({ awsId, closed }) =>
    regions
      .filter((region) => !closed && (!isOptInRegion(region) || used.has(`${awsId} ${region}`)))
      .map((region) => ({ account: awsId, region })),
  );
}

const placeOf = ({ account, region }: Target): string => `${account} ${region}`;

function unreadFindings(
  registry: Registry,
  unread: Live['unread'],
  report: typeof errorAt,
  consequence: string,
): Finding[] {
  const accounts = new Map([...registry.accounts.values()].map((account) => [account.awsId, account]));
  return [...groupBy(unread, ({ account }) => account)].map(([id, [first]]) => {
    const account = accounts.get(id) ?? registry.network;
    return report(AWS_RULE, account, `${account.id} could not be read, so ${consequence}: ${first?.reason}`);
  });
}

/** The difference between AWS and the registry, for some stages. It makes no write call. */
export async function planLive(aws: Aws, registry: Registry, selection: Selection): Promise<LivePlan> {
  const inStage = ({ environment }: { environment: string }): boolean => selection.stages.includes(environment);
  const accounts = [...registry.accounts.values()].filter(
    (account) => inStage(account) && !account.closed && (selection.accounts?.(account) ?? true),
  );
  const ids = new Set(accounts.map(({ awsId }) => awsId));
  const all = desiredResources(registry);
  const wanted = all.filter((resource) =>
    resource.kind === 'reservation' ? inStage(resource) : isIpamKind(resource.kind) || ids.has(resource.account),
  );

  const places = groupBy(
    wanted.filter(({ kind }) => kind === 'vpc'),
    placeOf,
  );
  const pools = new Set(wanted.flatMap(({ kind, pool }) => (kind === 'reservation' ? [pool] : [])));
  const live = await readLive(aws, {
    registry: registry.network.name,
    desired: all,
    home: all.find(({ key }) => key === IPAM_KEY),
    detailed: ({ key }) => selection.everywhere === true || pools.has(key),
    targets: everyTarget(registry, accounts).filter((target) => selection.everywhere || places.has(placeOf(target))),
  });

  const unread = new Set(live.unread.map(placeOf));
  const difference = diff(
    live.resources,
    wanted.filter((resource) => isIpamKind(resource.kind) || !unread.has(placeOf(resource))),
  );
  const plan = {
    ...difference,
    desired: all,
    live,
    changes: sortChanges(registry, difference.changes.filter(inStage)),
    findings: [],
  };
  const broken = new Map(live.unsettled.filter(({ failed }) => failed).map(({ resource, state }) => [resource, state]));
  for (const [desired, existing] of plan.matches) {
    const state = desired.intent === 'retired' ? undefined : broken.get(existing);
    if (state)
      plan.blocked.set(
        desired,
        errorAt(
          AWS_RULE,
          subjectOf(desired),
          `${desired.id} (${existing.awsId}) is ${state}; delete it in AWS and apply again`,
        ),
      );
  }
  const result = withoutOverlaps(registry, plan, live.resources, inStage);
  return {
    ...result,
    findings: [
      ...unreadFindings(registry, live.unread, errorAt, 'nothing is planned there'),
      ...difference.spared,
      ...result.findings,
    ],
  };
}

function withoutOverlaps(
  registry: Registry,
  plan: LivePlan,
  existing: readonly Resource[],
  reported: (resource: Resource) => boolean,
): LivePlan {
  const blocked = new Map([...plan.blocked, ...liveOverlaps(registry, plan.changes, existing)]);
  const conflicts = [...blocked].flatMap(([resource, finding]) =>
    reported(resource) && !plan.findings.includes(finding) ? [finding] : [],
  );
  return {
    ...plan,
    blocked,
    changes: plan.changes.filter(({ desired }) => !blocked.has(desired)),
    findings: [...plan.findings, ...conflicts],
  };
}

/** Without IPAM, nothing in AWS refuses an overlap, so the VPCs of every account are read before one is created. */
export async function checkedAgainstEstate(
  connection: Connection,
  registry: Registry,
  plan: LivePlan,
): Promise<LivePlan> {
  const creations = new Set<Resource>(
    plan.changes.flatMap(({ action, kind, desired }) =>
      action === 'create' && (kind === 'vpc' || kind === 'block') ? [desired] : [],
    ),
  );
  if (registry.network.ipam || creations.size === 0) return plan;
  const request = {
    registry: registry.network.name,
    desired: plan.desired,
    detailed: () => false,
    targets: everyTarget(registry),
  };
  const estate = await withAws(connection, registry, 'plan', (aws) => readLive(aws, request));
  const checked = withoutOverlaps(registry, plan, estate.resources, (resource) => creations.has(resource));
  const failed = new Set(plan.findings.filter(isError).map(({ subject }) => subject));
  const gaps = unreadFindings(
    registry,
    estate.unread,
    warningAt,
    'VPCs there that the registry lacks were not checked for overlap',
  ).filter(({ subject }) => !failed.has(subject));
  return { ...checked, findings: [...checked.findings, ...gaps] };
}

/** What `plan --live` shows. */
export async function previewLive(connection: Connection, registry: Registry, selection: Selection): Promise<LivePlan> {
  return checkedAgainstEstate(
    connection,
    registry,
    await withAws(connection, registry, 'plan', (aws) => planLive(aws, registry, selection)),
  );
}

/** The ids of what is built, by kind and id. */
export async function liveIds(
  connection: Connection,
  registry: Registry,
): Promise<{ ids: Map<string, string>; findings: Finding[] }> {
  const plan = await withAws(connection, registry, 'plan', (aws) =>
    planLive(aws, registry, { stages: stageOrder(registry) }),
  );
  const ids = [...plan.matches].flatMap(([desired, { awsId }]) =>
    awsId && !plan.blocked.has(desired) ? [[`${desired.kind} ${desired.id}`, awsId] as const] : [],
  );
  return { ids: new Map(ids), findings: plan.findings.filter(({ rule }) => rule === AWS_RULE) };
}

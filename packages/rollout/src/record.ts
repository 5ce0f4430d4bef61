import type { Outcome } from '@cadastre/aws';
import type { State } from '@cadastre/git';
import { groupBy } from '@cadastre/ground';
import { gatewayKey, IPAM_KEY, isDeletion, kindOf, livesInHub, type Resource } from '@cadastre/planner';
import {
  acceptedIdentity,
  eachClaim,
  hubOf,
  identityOf,
  isIn,
  NETWORK_STAGE,
  partIdentity,
  poolIdentity,
  resolvePin,
  serviceIdentity,
  type Entry,
  type Registry,
} from '@cadastre/registry';
import { stillWants } from '@cadastre/validator';
import type { LivePlan } from './live-plan';
import { accountsWaitedFor, notReadyIn } from './new-accounts';
import type { Revision } from './revision';

/** What a stage is to delete: by the identity that is recorded, the key that it has in a plan. */
function deletionsAsked(registry: Registry, stage: string): Map<string, string> {
  const asked = new Map<string, string>();
  const add = (identity: string, key = identity): unknown => asked.set(identity, key);
  const { ipam } = registry.network;
  if (ipam?.retired && stage === NETWORK_STAGE) add(IPAM_KEY);
  const hub = stage === NETWORK_STAGE ? hubOf(registry) : undefined;
  for (const { region, retired } of hub?.transit.regions.values() ?? [])
    if (retired) add(gatewayKey(hub?.account.awsId ?? '', region));
  for (const pool of registry.pools.values())
    if ((pool.retired ?? ipam?.retired) && (pool.environment ?? NETWORK_STAGE) === stage)
      add(poolIdentity(registry, pool));
  // A reservation is in the IPAM's account, so it is deleted even if its own is closed.
  const isReachable = (entry: Entry): boolean => entry.kind === 'reservation' || !entry.account.closed;
  const entries = registry.entries.filter((entry) => entry.account.environment === stage && isReachable(entry));
  eachClaim(entries, (claim, entry) => claim.retired && add(identityOf(claim, entry)));
  for (const whole of [...registry.services, ...registry.serviceNetworks])
    if (whole.retired && whole.account.environment === stage && !whole.account.closed) add(serviceIdentity(whole));
  for (const vpc of entries) {
    for (const [name, cidr] of vpc.acceptDeletion) {
      if (!vpc.retired && stillWants(registry, vpc, name, cidr)) continue;
      add(acceptedIdentity(vpc, name, cidr), partIdentity(identityOf(vpc, vpc), 'subnet', cidr.text));
    }
  }
  return asked;
}

function recordedKey(resource: Resource): string | undefined {
  return kindOf(resource).recordedKey?.(resource) ?? resource.key;
}

/** The identities of what is retired in a stage and no longer in AWS. */
function finishedDeletions(registry: Registry, stage: string, plan: LivePlan, before: readonly string[]): string[] {
  const standing = [...plan.matches.keys()].filter(({ intent }) => intent === 'retired');
  // What is in a gateway that was there already goes unnamed.
  const inHub = [...plan.changes, ...plan.awaited].filter((change) => isDeletion(change) && livesInHub(change));
  const present = new Set([...standing, ...inHub.map(({ desired }) => desired)].map(recordedKey));
  const unread = [...[...registry.accounts.values()].filter(({ paused }) => paused), ...notReadyIn(registry, plan)];
  // Where nothing was read, only what was finished before is known to be.
  const isFinished = ([identity, key]: readonly [string, string]): boolean =>
    unread.some((account) => isIn(key, account)) ? before.includes(identity) : !present.has(key);
  return [...deletionsAsked(registry, stage)].filter(isFinished).map(([identity]) => identity);
}

function withDeleted(state: State, stage: string, change: (deleted: readonly string[]) => string[]): State {
  const stages = state.stages.map((record) =>
    record.stage === stage ? { ...record, deleted: change(record.deleted) } : record,
  );
  return { ...state, stages };
}

/** A run that does not finish its stage may still have deleted something, which the review must not take as standing. */
export function withDeletionsDone(
  state: State,
  registry: Registry,
  stage: string,
  outcomes: readonly Outcome[],
): State {
  const deletions = outcomes.filter(({ change }) => change.action === 'delete');
  const byKey = groupBy(deletions, ({ change }) => recordedKey(change.desired));
  const isDone = (key: string): boolean => byKey.get(key)?.every(({ status }) => status === 'done') ?? false;
  const done = [...deletionsAsked(registry, stage)].filter(([, key]) => isDone(key)).map(([identity]) => identity);
  return withDeleted(state, stage, (deleted) => [...new Set([...deleted, ...done])]);
}

/** A run may build anew what is no longer retired, and then fail. So that deletion is struck off before the run begins. */
export function withoutReinstated(state: State, registry: Registry, stage: string): State {
  const asked = deletionsAsked(registry, stage);
  return withDeleted(state, stage, (deleted) => deleted.filter((identity) => asked.has(identity)));
}

/** Each as `module@version`. */
function versionsRun({ environments, modules }: Registry, stage: string): string[] {
  const versions: string[] = [];
  for (const [name, pin] of Object.entries(environments.get(stage)?.modules ?? {})) {
    const module = modules.get(name);
    const version = module && resolvePin(module, pin);
    if (version) versions.push(`${name}@${version}`);
  }
  return versions;
}

/** The state once a stage has applied a revision. `plan` is the one that found nothing left but waits. */
export function withStageApplied(
  state: State,
  registry: Registry,
  stage: string,
  revision: Revision,
  plan: LivePlan,
  outcomes: readonly Outcome[],
  now: Date,
): State {
  const old = state.stages.find((record) => record.stage === stage);
  const record = {
    ...old,
    stage,
    at: now.toISOString(),
    commit: revision.commit,
    digest: revision.digest,
    waiting: [
      ...outcomes.filter(({ status }) => status === 'waiting').map(({ change }) => `${change.kind} ${change.id}`),
      ...accountsWaitedFor(registry, stage, plan).map(({ id }) => `account ${id}`),
    ],
    deleted: finishedDeletions(registry, stage, plan, old?.deleted ?? []),
    unchecked: plan.unchecked.length > 0 ? plan.unchecked : undefined,
    ran: [...new Set([...(old?.ran ?? []), ...versionsRun(registry, stage)])].sort(),
  };
  return { ...state, stages: [...state.stages.filter((other) => other !== old), record] };
}

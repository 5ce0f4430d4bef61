// What a rollout makes of accounts that have no id yet, or that it has yet to get into.
import type { Outcome, ReadRequest } from '@cadastre/aws';
import { applyRecords, Repository, type State } from '@cadastre/git';
import { once, ServiceError, warningAt, type Finding } from '@cadastre/ground';
import { livesInOrganization, type Resource } from '@cadastre/planner';
import { accountsById, NETWORK_STAGE, type Account, type Registry } from '@cadastre/registry';
import type { Host } from '@cadastre/workspace';
import type { Connection } from './connection';
import type { LivePlan } from './live-plan';
import type { Selection } from './selection';

/** What a plan reads in the management account. Drift looks at all of the organisation. */
export function organizationRead(wanted: readonly Resource[], { everywhere }: Selection): ReadRequest['organization'] {
  return { asked: wanted.filter(livesInOrganization), whole: everywhere };
}

function awaitedIn({ awaited = [] }: Registry, stages: readonly string[]): Account[] {
  return awaited.filter(({ environment, closed }) => stages.includes(environment) && !closed);
}

export function awaitedFindings(registry: Registry, { stages }: Selection): Finding[] {
  return awaitedIn(registry, stages).map((account) => {
    const message = `${account.id} has no id yet, so all that is in it or names it waits; once ${NETWORK_STAGE} has created it, merge the rollout's pull request that pins the id, or run "cadastre pin"`;
    return warningAt('waiting', account, message, 'email');
  });
}

/** Those that a plan could not read, as they are not ready. */
export function notReadyIn(registry: Registry, { live }: LivePlan): Account[] {
  const ids = new Set(live.unread.filter(({ cause }) => cause === 'not ready').map(({ account }) => account));
  return [...registry.accounts.values()].filter(({ awsId }) => ids.has(awsId));
}

export function accountsWaitedFor(registry: Registry, stage: string, plan: LivePlan): Account[] {
  return [...awaitedIn(registry, [stage]), ...notReadyIn(registry, plan)];
}

/** The accounts with an e-mail that a run has read in full, and in which nothing has had to wait. */
export function reachedBy(registry: Registry, { live }: LivePlan, outcomes: readonly Outcome[]): string[] {
  const accounts = accountsById(registry);
  const waiting = outcomes.filter(({ status }) => status === 'waiting').map(({ change }) => change.desired);
  const troubled = new Set([...live.unread, ...waiting].map(({ account }) => account));
  const read = new Set(live.targets.map(({ account }) => account));
  return [...read].filter((id) => accounts.get(id)?.email && !troubled.has(id));
}

export function withReached(state: State, ids: readonly string[]): State {
  return ids.length === 0 ? state : { ...state, reached: [...new Set([...(state.reached ?? []), ...ids])].sort() };
}

/** For a connection. It takes git, so it is read only if an account with an e-mail fails. */
export function recordedAsReached(host: Host, sandbox?: boolean): Connection['reached'] {
  return once(() => {
    try {
      return applyRecords(host.root, Repository.find(host.root, host.env), sandbox).read().reached ?? [];
    } catch (error) {
      if (error instanceof ServiceError) return undefined;
      throw error;
    }
  });
}

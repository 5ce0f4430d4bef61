import type { State, UnbuiltRecord } from '@cadastre/git';
import { kindOf, type Resource } from '@cadastre/planner';
import { isIn, type Registry } from '@cadastre/registry';
import type { LivePlan } from './live-plan';
import { unitOf } from './refusing';

/** What a settled read shows not to be the registry's, among the resources that a run has given up on. */
export function unbuiltIn(plan: LivePlan, stage: string, givenUp: (resource: Resource) => boolean): UnbuiltRecord[] {
  const isOurs = (resource: Resource): boolean =>
    plan.matches.has(resource) && plan.matches.get(resource)?.foreign === undefined;
  const wasAskedFor = (resource: Resource): boolean => {
    const isFound = plan.matches.has(resource);
    // A retired entry on someone else's resource has nothing to delete, and never will have.
    if (resource.intent === 'retired') return isFound;
    return givenUp(resource) && !(resource.intent === 'given' && isFound);
  };
  const unbuilt = plan.compared.filter(
    (resource) => resource.environment === stage && !isOurs(resource) && wasAskedFor(resource),
  );
  // A part goes without saying where its whole is listed.
  const keys = new Set(unbuilt.map(({ key }) => key));
  const isImplied = (resource: Resource): boolean =>
    kindOf(resource).isPart === true && keys.has(resource.parent ?? '');
  const whole = unbuilt.filter((resource) => !isImplied(resource)).map(({ key, id }) => ({ stage, key, id }));
  const standing = [...plan.matches].filter(
    ([desired]) => desired.environment === stage && isOurs(desired) && givenUp(desired),
  );
  const parts = standing.flatMap(([desired, existing]) => {
    const key = kindOf(desired).unbuiltPart?.(existing, desired);
    return key ? [{ stage, key, id: desired.id }] : [];
  });
  return [...whole, ...parts];
}

/** Whether the plan itself has refused a resource, or the VPC that it is part of. */
export function refusedBy({ blocked }: LivePlan): (resource: Resource) => boolean {
  const units = new Set([...blocked.keys()].map(unitOf));
  return (resource) => units.has(unitOf(resource));
}

/** A run may build what the last could not, so those records go before it begins. A paused account is not tried again. */
export function withoutRetried(state: State, registry: Registry, stage: string): State {
  if (!state.never_built) return state;
  const accounts = [...registry.accounts.values()];
  const isRetried = ({ key, stage: recordedIn }: UnbuiltRecord): boolean => {
    const account = accounts.find((candidate) => isIn(key, candidate));
    // An account may have moved to this stage since.
    return !account?.paused && (recordedIn === stage || account?.environment === stage);
  };
  const left = state.never_built.filter((record) => !isRetried(record));
  return { ...state, never_built: left.length > 0 ? left : undefined };
}

export function withUnbuilt(state: State, records: readonly UnbuiltRecord[]): State {
  return records.length === 0 ? state : { ...state, never_built: [...(state.never_built ?? []), ...records] };
}

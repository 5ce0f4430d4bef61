import type { Outcome } from '@cadastre/aws';
import type { State } from '@cadastre/git';
import { eachClaim, identityOf, NETWORK_STAGE, poolIdentity, resolvePin, type Registry } from '@cadastre/registry';
import type { LivePlan } from './live-plan';
import type { Revision } from './revision';

/** The identities of what is retired in a stage and no longer in AWS. */
function finishedDeletions(registry: Registry, stage: string, plan: LivePlan): string[] {
  const present = new Set(
    [...plan.matches.keys()].map((resource) => (resource.kind === 'subnet' ? resource.alias : resource.key)),
  );
  const retired = [...registry.pools.values()].flatMap((pool) =>
    pool.retired && (pool.environment ?? NETWORK_STAGE) === stage ? [poolIdentity(registry, pool)] : [],
  );
  eachClaim(registry.entries, (claim, entry) => {
    const unseen = claim.account.closed && claim.kind !== 'reservation';
    if (claim.retired && claim.account.environment === stage && !unseen) retired.push(identityOf(claim, entry));
  });
  return retired.filter((identity) => !present.has(identity));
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
  const pins = Object.entries(registry.environments.get(stage)?.modules ?? {}).flatMap(([name, pin]) => {
    const module = registry.modules.get(name);
    const version = module && resolvePin(module, pin);
    return version ? [`${name}@${version}`] : [];
  });
  const old = state.stages.find((record) => record.stage === stage);
  const record = {
    ...old,
    stage,
    at: now.toISOString(),
    commit: revision.commit,
    digest: revision.digest,
    waiting: outcomes.filter(({ status }) => status === 'waiting').map(({ change }) => `${change.kind} ${change.id}`),
    deleted: finishedDeletions(registry, stage, plan),
    ran: [...new Set([...(old?.ran ?? []), ...pins])].sort(),
  };
  return { ...state, stages: [...state.stages.filter((other) => other !== old), record] };
}

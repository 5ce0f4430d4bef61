import type { State } from '@cadastre/git';
import type { Ran } from '@cadastre/versioning';

/** By stage, the identities of what it has deleted; nothing if no apply is recorded. */
export function deletionsIn(state: State | undefined): Map<string, Set<string>> | undefined {
  return state?.stages.length
    ? new Map(state.stages.map(({ stage, deleted }) => [stage, new Set(deleted)]))
    : undefined;
}

export function ranIn(state: State | undefined): Ran {
  return state?.stages.length ? new Map(state.stages.map(({ stage, ran }) => [stage, new Set(ran)])) : undefined;
}

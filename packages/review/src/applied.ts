import type { State } from '@cadastre/git';
import type { Ran } from '@cadastre/versioning';

/** Nothing if no apply is recorded. */
function byStage(state: State | undefined, list: 'deleted' | 'ran'): Map<string, Set<string>> | undefined {
  if (!state?.stages.length) return undefined;
  return new Map(state.stages.map((record) => [record.stage, new Set(record[list])]));
}

/** By stage, the identities of what it has deleted. */
export function deletionsIn(state: State | undefined): Map<string, Set<string>> | undefined {
  return byStage(state, 'deleted');
}

export function ranIn(state: State | undefined): Ran {
  return byStage(state, 'ran');
}

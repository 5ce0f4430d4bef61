import { Repository, treeAt, type BlobCache } from '@cadastre/git';
import { groupBy, sortFindings } from '@cadastre/ground';
import { planAgainstBase } from '@cadastre/planner';
import {
  compareWithBase,
  freedRanges,
  loadRegistry,
  readRegistryFiles,
  withIdsOf,
  type ParseCache,
  type Registry,
} from '@cadastre/registry';
import type { PolicyChange, PolicyResult } from '@cadastre/validator';
import { policyFindings, type View } from '@cadastre/workspace';
import { contextOf, knownOf } from './applied';
import { effectsForPolicy } from './effects';

const keyOf = ({ action, kind, id }: PolicyChange): string => `${action} ${kind} ${id}`;

/** For each commit, what main would undergo if it were merged. */
function effectsUpTo(view: View, base: Registry, commits: readonly string[]): Set<string>[] {
  const repository = Repository.open(view.host.root, view.host.env);
  const [blobs, cache]: [BlobCache, ParseCache] = [new Map(), new Map()];
  return commits.map((commit) => {
    const loaded = loadRegistry(readRegistryFiles(treeAt(repository, commit, blobs)), { cache });
    const registry = withIdsOf(loaded.registry, view.head.registry, view.neverBuilt);
    if (registry.damaged.size > 0) return new Set();
    const merged = compareWithBase(base, registry, view.neverBuilt);
    const changes = planAgainstBase(merged.base, registry, knownOf(view, merged, contextOf(view)));
    return new Set(effectsForPolicy(changes, freedRanges(merged, registry)).map(keyOf));
  });
}

/**
 * A rule that counts, such as `deletion_cap`, is about one change, but a queue's commit also has those ahead of it.
 * So the rules see the whole result once for each of them, with the effects that it was the first to bring.
 */
export function policyInQueue(
  view: View,
  registry: Registry,
  effects: readonly PolicyChange[],
  ahead: readonly string[],
): PolicyResult {
  const reached = view.base ? effectsUpTo(view, view.base.registry, ahead) : [];
  const batches = [...groupBy(effects, (effect) => reached.findIndex((keys) => keys.has(keyOf(effect)))).values()];
  const [first = [], ...rest] = batches;
  const own = policyFindings(view, registry, first);
  const findings = sortFindings([
    ...own.findings,
    ...rest.flatMap((batch) => policyFindings(view, registry, batch).findings),
  ]);
  return { ...own, findings };
}

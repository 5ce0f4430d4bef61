import { join } from 'node:path';
import { groupBy, LIMITS, type Writes } from '@cadastre/ground';
import { mergeLines, type Resolver } from './merge';
import { Repository, withScratchFolder } from './repository';

/** A path that both sides have changed, with its entry in the index on each. */
interface Contested {
  path: string;
  /** The ancestor's, the branch's and the base's. */
  stages: ({ mode: string; id: string } | undefined)[];
}

function contestedPaths(repository: Repository, env: NodeJS.ProcessEnv): Contested[] {
  const listing = repository.bytes(
    ['ls-files', '--unmerged', '--full-name', '-z', '--', repository.text(['rev-parse', '--show-toplevel'])],
    { env },
  );
  const rows = [...listing.toString().matchAll(/(\d{6}) (\w+) (\d)\t([^\0]*)/g)].map(
    ([, mode = '', id = '', stage, path = '']) => ({ mode, id, stage, path }),
  );
  return [...groupBy(rows, ({ path }) => path)].map(([path, same]) => ({
    path,
    stages: ['1', '2', '3'].map((wanted) => same.find(({ stage }) => stage === wanted)),
  }));
}

/** Merges the contested files one by one, or gives nothing if one of them is a true conflict. */
function mergeContested(
  repository: Repository,
  contested: readonly Contested[],
  resolve: Resolver,
): { writes: Writes; resolved: string[] } | undefined {
  const prefix = repository.prefix();
  const writes = new Map<string, Uint8Array>();
  const resolved: string[] = [];
  for (const { path, stages } of contested) {
    const isPlain = stages.every((stage, i) => (stage ? stage.mode === '100644' : i === 0));
    if (!isPlain) return undefined;
    const [old, own, base] = stages.map((stage) =>
      stage ? repository.bytes(['cat-file', 'blob', stage.id]) : new Uint8Array(),
    ) as [Uint8Array, Uint8Array, Uint8Array];
    if (own.length > LIMITS.fileBytes) return undefined;
    const { byLines, isClean } = mergeLines(repository, { old, own, base });
    const ordinary = isClean ? byLines : undefined;
    const merged = path.startsWith(prefix)
      ? resolve(path.slice(prefix.length), { old, own, base, byLines, isClean })
      : ordinary;
    if (!merged) return undefined;
    if (merged !== ordinary) resolved.push(path);
    writes.set(path, merged);
  }
  return { writes, resolved };
}

/**
 * The commit that merges `base` into `head`, if git alone would get that wrong and `resolve` settles every such file.
 * Nothing is checked out, and no ref moves.
 */
export function resolvingMerge(
  repository: Repository,
  head: string,
  base: string,
  resolve: Resolver,
): { commit: string; resolved: string[] } | undefined {
  const ancestor = repository.mergeBase(head, base);
  if (!ancestor || ancestor === base) return undefined;
  return withScratchFolder((scratch) => {
    const env = { GIT_INDEX_FILE: join(scratch, 'index') };
    const { status } = repository.attempt(['read-tree', '-i', '-m', '--aggressive', ancestor, head, base], { env });
    // A tree that git will not read in is for its author to merge.
    const merged = status === 0 && mergeContested(repository, contestedPaths(repository, env), resolve);
    if (!merged || merged.resolved.length === 0) return undefined;
    const commit = repository.commitIndex(env.GIT_INDEX_FILE, [head, base], merged.writes, 'Merge the base by keys\n');
    return { commit, resolved: merged.resolved };
  });
}

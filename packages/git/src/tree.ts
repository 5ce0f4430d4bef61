import { LIMITS, SYMBOLIC_LINK, tooLarge, type Content, type Tree } from '@cadastre/ground';
import type { Repository } from './repository';

/** Blobs by id, so that several commits read their common files once. */
export type BlobCache = Map<string, Uint8Array>;

export function readBlobs(repository: Repository, ids: readonly string[], cache: BlobCache): void {
  if (ids.length === 0) return;
  const output = repository.bytes(['cat-file', '--batch', '--buffer'], { input: `${ids.join('\n')}\n` });
  let at = 0;
  for (const id of ids) {
    const start = output.indexOf('\n', at) + 1;
    const size = Number(output.toString('latin1', at, start - 1).split(' ')[2]);
    cache.set(id, output.subarray(start, start + size));
    at = start + size + 1;
  }
}

/** The registry's folder at a commit, read as data: nothing is checked out, and no link is followed. */
export function treeAt(repository: Repository, commit: string, cache: BlobCache = new Map()): Tree {
  const list = (...args: string[]): string[] =>
    repository
      .bytes(['ls-tree', '-z', ...args])
      .toString()
      .split('\0')
      .filter(Boolean);
  return {
    top: () => list('--name-only', commit),
    read(paths) {
      const rows = list('-r', '--long', commit, '--', ...paths).map((line) => {
        const tab = line.indexOf('\t');
        const [mode = '', , id = '', size] = line.slice(0, tab).split(/ +/);
        const refusal = !mode.startsWith('100')
          ? SYMBOLIC_LINK
          : Number(size) > LIMITS.fileBytes
            ? tooLarge()
            : undefined;
        return { path: line.slice(tab + 1), id, refusal };
      });
      readBlobs(
        repository,
        [...new Set(rows.filter(({ id, refusal }) => !refusal && !cache.has(id)).map(({ id }) => id))],
        cache,
      );
      return new Map(
        rows.map(({ path, id, refusal }): [string, Content] => [path, refusal ?? cache.get(id) ?? new Uint8Array()]),
      );
    },
  };
}

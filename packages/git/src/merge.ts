import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  errorAt,
  isReadable,
  normalText,
  sameContent,
  utf8,
  wholeFile,
  type Content,
  type Files,
  type Finding,
} from '@cadastre/ground';
import { withScratchFolder, type GitResult, type Repository } from './repository';

/** Decides about a file that both sides have changed, given its merge by lines. Nothing stands for a conflict. */
export type Resolver = (
  path: string,
  versions: { old: Uint8Array; base: Uint8Array; own: Uint8Array; byLines: Uint8Array; isClean: boolean },
) => Uint8Array | undefined;

export function mergeLines(
  repository: Repository,
  sides: Readonly<Record<'old' | 'base' | 'own', Uint8Array>>,
): { byLines: Uint8Array; isClean: boolean } {
  return withScratchFolder((folder) => {
    const paths = (['own', 'old', 'base'] as const).map((side) => {
      writeFileSync(join(folder, side), sides[side]);
      return join(folder, side);
    });
    const merge = (...flags: string[]): GitResult => repository.attempt(['merge-file', '--stdout', ...flags, ...paths]);
    const { status, stdout } = merge();
    return status === 0 ? { byLines: stdout, isClean: true } : { byLines: merge('--theirs').stdout, isClean: false };
  });
}

/** Line ends and encodings are evened out first, so that they make no conflict. */
function mergeText(
  repository: Repository,
  path: string,
  versions: readonly (Content | undefined)[],
  resolve: Resolver,
): Uint8Array | undefined {
  const [own, old, base] = versions;
  if (!isReadable(own) || !isReadable(old) || !isReadable(base)) return undefined;
  const even = (content: Uint8Array): Uint8Array => utf8(normalText(content));
  return resolve(path, {
    own,
    old,
    base,
    ...mergeLines(repository, { own: even(own), old: even(old), base: even(base) }),
  });
}

/** `head` as it would be once merged into `base`, so that a stale branch deletes nothing. It writes nothing to the repository. */
export function mergeFiles(
  repository: Repository,
  ancestor: Files,
  base: Files,
  head: Files,
  resolve: Resolver,
): { files: Files; conflicts: Finding[] } {
  const files = new Map<string, Content>();
  const conflicts: Finding[] = [];
  for (const path of new Set([...base.keys(), ...head.keys()])) {
    const [old, theirs, ours] = [ancestor.get(path), base.get(path), head.get(path)];
    let merged = sameContent(old, theirs) || sameContent(ours, theirs) ? ours : theirs;
    if (merged === theirs && !sameContent(old, ours) && !sameContent(ours, theirs)) {
      const combined = mergeText(repository, path, [ours, old ?? new Uint8Array(), theirs], resolve);
      if (!combined)
        conflicts.push(
          errorAt(
            'merge-conflict',
            wholeFile(path),
            `${path} conflicts with the base; merge the base into this branch and resolve it`,
          ),
        );
      merged = combined ?? theirs;
    }
    if (merged) files.set(path, merged);
  }
  return { files, conflicts };
}

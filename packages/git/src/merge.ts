import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  errorAt,
  isReadable,
  normalText,
  sameContent,
  wholeFile,
  type Content,
  type Files,
  type Finding,
} from '@cadastre/ground';
import { withScratchFolder, type Repository } from './repository';

function mergeText(repository: Repository, versions: readonly (Content | undefined)[]): Uint8Array | undefined {
  if (!versions.every(isReadable)) return undefined;
  return withScratchFolder((folder) => {
    const paths = versions.map((content, i) => {
      writeFileSync(join(folder, String(i)), normalText(content));
      return join(folder, String(i));
    });
    const { status, stdout } = repository.attempt(['merge-file', '--stdout', ...paths]);
    return status === 0 ? stdout : undefined;
  });
}

/** `head` as it would be once merged into `base`, so that a stale branch deletes nothing. It writes nothing to the repository. */
export function mergeFiles(
  repository: Repository,
  ancestor: Files,
  base: Files,
  head: Files,
): { files: Files; conflicts: Finding[] } {
  const files = new Map<string, Content>();
  const conflicts: Finding[] = [];
  for (const path of new Set([...base.keys(), ...head.keys()])) {
    const [old, theirs, ours] = [ancestor.get(path), base.get(path), head.get(path)];
    let merged = sameContent(old, theirs) || sameContent(ours, theirs) ? ours : theirs;
    if (merged === theirs && !sameContent(old, ours) && !sameContent(ours, theirs)) {
      const combined = mergeText(repository, [ours, old ?? new Uint8Array(), theirs]);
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

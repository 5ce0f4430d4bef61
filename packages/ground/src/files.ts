import { LIMITS } from './limits';
import { normalText } from './text';

/** Stands in for a file that is there but will not be read. */
export interface Unreadable {
  problem: string;
}

export type Content = Uint8Array | Unreadable;

/** Contents by path from the registry's root, with forward slashes. */
export type Files = ReadonlyMap<string, Content>;

/** New contents by path; `null` deletes. */
export type Writes = ReadonlyMap<string, Uint8Array | null>;

/** A folder on disk or a commit. */
export interface Tree {
  /** The names in the root. */
  top(): string[];
  /** Every file at or under these paths. */
  read(paths: readonly string[]): Files;
}

export const SYMBOLIC_LINK: Unreadable = {
  problem: 'is a symbolic link or a submodule, which is never followed; put the file itself here',
};

export function tooLarge(mostBytes: number = LIMITS.fileBytes): Unreadable {
  return { problem: `is larger than the limit of ${mostBytes / 2 ** 20} MiB; split it` };
}

export function isReadable(content: Content | undefined): content is Uint8Array {
  return content !== undefined && !('problem' in content);
}

export function sameContent(a: Content | undefined, b: Content | undefined): boolean {
  if (a === b) return true;
  if (!isReadable(a) || !isReadable(b)) return false;
  return Buffer.compare(a, b) === 0 || (a.length !== b.length && normalText(a) === normalText(b));
}

/** The files in a folder, by path from that folder. */
export function filesUnder(files: Files, folder: string): Files {
  const inside = new Map<string, Content>();
  const prefix = `${folder}/`;
  for (const [path, content] of files) if (path.startsWith(prefix)) inside.set(path.slice(prefix.length), content);
  return inside;
}

export function withWrites(files: Files, writes: Writes): Files {
  const result = new Map(files);
  for (const [path, content] of writes) {
    if (content) result.set(path, content);
    else result.delete(path);
  }
  return result;
}

export function textFiles(texts: Readonly<Record<string, string>>): Map<string, Uint8Array> {
  return new Map(Object.entries(texts).map(([path, text]) => [path, new TextEncoder().encode(text)]));
}

export function combineWrites(...all: Writes[]): Writes {
  return new Map(all.flatMap((writes) => [...writes]));
}

/** The readable files, with their paths inside a folder. */
export function inFolder(folder: string, files: Files | Writes): Map<string, Uint8Array> {
  const placed = new Map<string, Uint8Array>();
  for (const [path, content] of files) if (content && isReadable(content)) placed.set(`${folder}/${path}`, content);
  return placed;
}

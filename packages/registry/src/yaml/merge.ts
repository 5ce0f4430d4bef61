import { decode, isRecord, normalText, ownValue, sameData, type KeyPath } from '@cadastre/ground';
import { copyKey } from './carry';
import { sameYaml } from './patch';
import { rewritten } from './rewrite';
import { parseData } from './source';

/** Mappings of named things. Both sides may start one; two things of one name are a conflict, and are never blended. */
const COLLECTIONS = new Set(
  'vpcs reservations existing blocks subnets pools reserved unrouted regions units modules policy tags'.split(' '),
);

/** Lists whose order means nothing. */
const SETS = new Set(['share_with', 'waivers']);

class Conflict extends Error {}

/** A pool may be named `pools`. */
function isCollection(path: KeyPath): boolean {
  if (path.length === 0) return true;
  return COLLECTIONS.has(String(path.at(-1))) && (path.length === 1 || !isCollection(path.slice(0, -1)));
}

function mergeSets(old: readonly unknown[], base: readonly unknown[], own: readonly unknown[]): unknown[] {
  const isIn = (list: readonly unknown[], item: unknown): boolean => list.some((other) => sameYaml(other, item));
  const kept = base.filter((item) => isIn(own, item) || !isIn(old, item));
  return [...kept, ...own.filter((item) => !isIn(old, item) && !isIn(base, item))];
}

/** Every scalar is read as text, and a size should not come back in quotes. */
function asWritten(value: unknown): unknown {
  if (isRecord(value)) return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, asWritten(inner)]));
  return typeof value === 'string' && /^[1-9]\d{0,2}$/.test(value) ? Number(value) : value;
}

/** Notes in `added` each key that only `own` has. */
function mergeData(old: unknown, base: unknown, own: unknown, path: KeyPath, added: KeyPath[]): unknown {
  if (sameData(old, own) || sameData(base, own)) return base;
  const isOneSided = sameData(old, base);
  if (isOneSided && old === undefined) added.push(path);
  if (isOneSided && (old === undefined || own === undefined)) return asWritten(own);
  const all = [old, base, own].map((side) => (isCollection(path) ? (side ?? {}) : side));
  if (all.every(isRecord)) {
    const keys = Object.keys({ ...all[1], ...all[2] });
    const valueOf = (key: string): unknown => {
      const [a, b, c] = all.map((side) => ownValue(side, key));
      return mergeData(a, b, c, [...path, key], added);
    };
    return Object.fromEntries(keys.map((key) => [key, valueOf(key)]).filter(([, value]) => value !== undefined));
  }
  if (isOneSided) return asWritten(own);
  if (SETS.has(String(path.at(-1))) && Array.isArray(base) && Array.isArray(own))
    return mergeSets(Array.isArray(old) ? old : [], base, own);
  throw new Conflict();
}

export function commentsIn(text: string): string[] {
  return Array.from(text.matchAll(/(?:^|\s)(#.*\S)/gm), ([, comment = '']) => comment);
}

function dataOf(text: string): unknown {
  try {
    return parseData(text);
  } catch {
    return undefined;
  }
}

function hasKey(text: string, path: KeyPath): boolean {
  return (
    path.reduce((data, key) => (isRecord(data) ? ownValue(data, String(key)) : undefined), dataOf(text)) !== undefined
  );
}

export interface Versions {
  old: Uint8Array;
  base: Uint8Array;
  own: Uint8Array;
  /** The merge by lines, with the base's side of each conflict. */
  byLines: Uint8Array;
  isClean: boolean;
}

/** Merges a registry file by its keys where its lines collide. Nothing if the two sides disagree about a key, or a comment would be lost. */
export function mergeYaml({ byLines, isClean, ...sides }: Versions): Uint8Array | undefined {
  const draft = normalText(byLines);
  // Two sections of one name, added at different places, merge without a conflict and no longer read.
  const isDraftYaml = dataOf(draft) !== undefined;
  if (isClean && isDraftYaml) return byLines;
  const [old, base, own] = [normalText(sides.old), normalText(sides.base), normalText(sides.own)];
  const [oldData, baseData, ownData] = [old, base, own].map(dataOf);
  // The loader says what is wrong with a side that is no YAML.
  if (![oldData, baseData, ownData].every(isRecord)) return isClean ? byLines : undefined;
  const added: KeyPath[] = [];
  let wanted: Record<string, unknown>;
  try {
    wanted = mergeData(oldData, baseData, ownData, [], added) as Record<string, unknown>;
  } catch (error) {
    if (error instanceof Conflict) return undefined;
    throw error;
  }
  const saved = decode(sides.base);
  const eol = /\r\n?|\n/.exec(saved.text)?.[0] ?? '\n';
  const isRemoved = (comment: string): boolean =>
    old.includes(comment) && !(own.includes(comment) && base.includes(comment));
  const comments = [own, base].flatMap(commentsIn).filter((comment) => !isRemoved(comment));
  const attempt = (start: string): Uint8Array | undefined => {
    const withKey = (text: string, path: KeyPath): string =>
      hasKey(text, path) ? text : copyKey(own, path, text, path.slice(0, -1));
    const text = added.reduce(withKey, start).replaceAll('\n', eol);
    const result = rewritten({ ...saved, text }, wanted);
    const resultText = result && normalText(result);
    return comments.every((comment) => resultText?.includes(comment)) ? result : undefined;
  };
  return (isDraftYaml ? attempt(draft) : undefined) ?? attempt(base);
}

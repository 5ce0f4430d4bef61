import {
  decode,
  errorAt,
  groupBy,
  isReadable,
  isRecord,
  ownValue,
  Refusal,
  refuseOnErrors,
  utf8,
  wholeFile,
  type Files,
  type KeyPath,
  type Subject,
  type Writes,
} from '@cadastre/ground';
import { moveKey } from './yaml/carry';
import { rewritten } from './yaml/rewrite';
import { readSource } from './yaml/source';

/** Sets the key at `path`, making the file and the mappings above it as needed. `undefined` removes the key. */
export interface Edit {
  file: string;
  path: KeyPath;
  value: unknown;
  /** A key that has to be in the file already. */
  within?: KeyPath;
  /** Moves this key to `path`, with its comments, instead of setting a value. */
  from?: KeyPath;
}

export function editOf({ at }: Subject, keys: KeyPath, value: unknown): Edit {
  return { file: at.source.file, path: [...at.path, ...keys], value, within: at.path };
}

/** Later edits of the same call find the subject at `path`. */
export function moveOf({ at }: Subject, path: KeyPath): Edit {
  return { file: at.source.file, path, value: undefined, within: at.path, from: at.path };
}

function setIn(data: Record<string, unknown>, { file, path, value, within = [], from }: Edit): void {
  const found = within.reduce<unknown>(
    (inner, step) => (isRecord(inner) ? ownValue(inner, String(step)) : undefined),
    data,
  );
  if (found === undefined) {
    const message = `${within.join('.')} has to be edited, but this branch's ${file} does not have it; merge the base into this branch`;
    throw new Refusal([errorAt('cannot-edit', wholeFile(file), message)]);
  }
  if (from) {
    setIn(data, { file, path: from, value: undefined });
    return setIn(data, { file, path, value: found });
  }
  let parent = data;
  for (const step of path.slice(0, -1).map(String)) {
    if (ownValue(parent, step) == null && value === undefined) return;
    if (ownValue(parent, step) == null) parent[step] = {};
    parent = parent[step] as Record<string, unknown>;
  }
  if (value === undefined) delete parent[String(path.at(-1))];
  // A copy, which also drops undefined members and keeps later edits out of the caller's value.
  else parent[String(path.at(-1))] = JSON.parse(JSON.stringify(value));
}

function editFile(file: string, content: Uint8Array, edits: readonly Edit[]): Uint8Array {
  const source = readSource(file, content);
  refuseOnErrors(source.findings);
  // Through JSON, so that aliases of one anchor become separate values.
  const wanted = JSON.parse(JSON.stringify(isRecord(source.data) ? source.data : {})) as Record<string, unknown>;
  for (const edit of edits) setIn(wanted, edit);

  const decoded = decode(content);
  const moved = edits.reduce((text, { from, path }) => (from ? moveKey(text, from, path) : text), decoded.text);
  // An alias may not come before its anchor, so lines that were moved may not read any more.
  const bytes =
    (moved === decoded.text ? undefined : rewritten({ ...decoded, text: moved }, wanted)) ??
    rewritten(decoded, wanted, source.data);
  if (bytes) return bytes;
  const path = edits[0]?.path ?? [];
  const message = `${path.join('.')} cannot be edited without changing something else in ${file}; write out the anchors and aliases that it uses, and save the file as UTF-8`;
  throw new Refusal([errorAt('cannot-edit', { id: file, at: { source, path } }, message)]);
}

/** Changes no byte that the edits do not need, and proves each result by reading it back. */
export function applyEdits(files: Files, edits: readonly Edit[]): Writes {
  const writes = new Map<string, Uint8Array>();
  for (const [file, ofFile] of groupBy(edits, (edit) => edit.file)) {
    const content = files.get(file) ?? utf8('');
    if (!isReadable(content)) throw new Refusal([...readSource(file, content).findings]);
    const edited = editFile(file, content, ofFile);
    if (Buffer.compare(edited, content) !== 0) writes.set(file, edited);
  }
  return writes;
}

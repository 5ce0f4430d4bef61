import {
  decode,
  encode,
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
import { patchYaml, sameYaml } from './yaml/patch';
import { parseData, readSource } from './yaml/source';

/** Sets the key at `path`, making the file and the mappings above it as needed. `undefined` removes the key. */
export interface Edit {
  file: string;
  path: KeyPath;
  value: unknown;
  /** A key that has to be in the file already. */
  within?: KeyPath;
}

export function editOf({ at }: Subject, keys: KeyPath, value: unknown): Edit {
  return { file: at.source.file, path: [...at.path, ...keys], value, within: at.path };
}

function setIn(data: Record<string, unknown>, { file, path, value, within = [] }: Edit): void {
  if (
    within.reduce<unknown>((inner, step) => (isRecord(inner) ? ownValue(inner, String(step)) : undefined), data) ===
    undefined
  ) {
    const message = `${within.join('.')} has to be edited, but this branch's ${file} does not have it; merge the base into this branch`;
    throw new Refusal([errorAt('cannot-edit', wholeFile(file), message)]);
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

/** A mapping that loses its last key reads back as empty. */
function withoutEmptyMappings(data: unknown): unknown {
  if (!isRecord(data)) return data;
  const entries = Object.entries(data)
    .map(([key, value]) => [key, withoutEmptyMappings(value)] as const)
    .filter(([, value]) => value != null);
  return entries.length > 0 ? Object.fromEntries(entries) : null;
}

function editFile(file: string, content: Uint8Array, edits: readonly Edit[]): Uint8Array {
  const source = readSource(file, content);
  refuseOnErrors(source.findings);
  // Through JSON, so that aliases of one anchor become separate values.
  const wanted = JSON.parse(JSON.stringify(isRecord(source.data) ? source.data : {})) as Record<string, unknown>;
  for (const edit of edits) setIn(wanted, edit);

  const decoded = decode(content);
  let [bytes, data] = [content, source.data];
  // Editing an anchored value changes its aliases too; a further round gives them back their own values.
  for (let round = 0; round < 3; round++) {
    try {
      bytes = encode({ ...decoded, text: patchYaml(decode(bytes).text, data, wanted) });
      data = parseData(decode(bytes).text);
    } catch {
      break;
    }
    if (sameYaml(data, wanted) || sameYaml(withoutEmptyMappings(data), withoutEmptyMappings(wanted))) return bytes;
  }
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

import { createHash } from 'node:crypto';
import { errorAt, isReadable, listSome, normalText, wholeFile, type Files, type Finding } from '@cadastre/ground';

export const WASM_FILE: string = 'policy.wasm';
/** JSON, but not named so: OPA would load a .json file as data. */
export const LOCK_FILE: string = 'policy.lock';
export const ENTRY_POINT: string = 'main/findings';

export interface RuleInfo {
  description: string;
  /** The type of each setting, by name. */
  settings: Record<string, string>;
}

/** What a build records beside the WASM. */
export interface Lock {
  opa: string;
  wasm: string;
  sources: Record<string, string>;
  rules: Record<string, RuleInfo>;
}

export interface PolicyPack {
  wasm: Uint8Array;
  rules: ReadonlyMap<string, RuleInfo>;
}

export function digest(content: string | Uint8Array): string {
  return createHash('sha256').update(content).digest('hex');
}

/** The Rego of a policies folder, the same however it was saved. */
export function regoSources(folder: Files, withTests = false): Map<string, string> {
  const paths = [...folder.keys()]
    .filter((path) => path.endsWith('.rego') && (withTests || !path.endsWith('_test.rego')))
    .sort();
  return new Map(
    paths
      .map((path) => [path, folder.get(path)] as const)
      .map(([path, content]) => [path, isReadable(content) ? normalText(content) : '']),
  );
}

function readLock(folder: Files): Lock | undefined {
  const content = folder.get(LOCK_FILE);
  try {
    const lock = JSON.parse(isReadable(content) ? normalText(content) : '') as Lock;
    const rulesRead = Object.values(lock.rules).every((rule) =>
      Object.values(rule.settings).every((type) => typeof type === 'string'),
    );
    return rulesRead && Object.keys(lock.sources).length > 0 ? lock : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Opens a policies folder, unless its compiled file is not what its sources were built into.
 * A base is opened with `accept`: its last build still judges, or no change could ever repair it.
 */
export function openPack(folder: Files, options: { stale?: 'accept' } = {}): PolicyPack | Finding {
  const stale = (file: string, why: string): Finding =>
    errorAt('policy-stale', wholeFile(`policies/${file}`), `${why}; run "cadastre policy build" and commit the result`);
  const [wasm, lock] = [folder.get(WASM_FILE), readLock(folder)];
  if (!isReadable(wasm)) return stale(WASM_FILE, `policies/${WASM_FILE} is missing`);
  if (!lock) return stale(LOCK_FILE, `policies/${LOCK_FILE} is missing or damaged`);
  if (digest(wasm) !== lock.wasm) return stale(WASM_FILE, `policies/${WASM_FILE} is not the file that was built`);
  const sources = regoSources(folder);
  const changed = [...new Set([...sources.keys(), ...Object.keys(lock.sources)])].filter(
    (path) => digest(sources.get(path) ?? '') !== lock.sources[path],
  );
  if (changed[0] && !options.stale)
    return stale(changed[0], `policies/${WASM_FILE} no longer matches its sources (${listSome(changed)})`);
  return { wasm, rules: new Map(Object.entries(lock.rules)) };
}

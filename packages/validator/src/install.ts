// Whether `npm ci` would install the tool. Every workflow begins with it, so a change that breaks it could not be repaired.
import { createHash } from 'node:crypto';
import { posix } from 'node:path';
import { gunzipSync } from 'node:zlib';
import {
  errorAt,
  isReadable,
  isRecord,
  normalText,
  ownValue,
  sameContent,
  sameData,
  warningAt,
  wholeFile,
  type Content,
  type Finding,
  type Position,
} from '@cadastre/ground';
import { JsonMistake, parseJson } from '@cadastre/ground/json';
import { positionsIn } from '@cadastre/registry';
import { parseTar } from 'nanotar';
import satisfies from 'semver/functions/satisfies';
import validRange from 'semver/ranges/valid';

export const MANIFEST_FILE: string = 'package.json';
export const PACKAGE_LOCK_FILE: string = 'package-lock.json';
/** Npm takes this instead, if it is there. */
export const SHRINKWRAP_FILE: string = 'npm-shrinkwrap.json';
export const TOOL_ENTRY: string = 'node_modules/cadastre';

export type Json = Record<string, unknown>;
type Read = (path: string) => Content | undefined;

const REINSTALL = `run "npm install" and commit ${PACKAGE_LOCK_FILE}`;
const UNPACKED_BYTES = 256 * 2 ** 20;

export function jsonIn(content: Content | undefined): Json | undefined {
  try {
    const data: unknown = isReadable(content) && JSON.parse(normalText(content));
    return isRecord(data) ? data : undefined;
  } catch {
    return undefined;
  }
}

export function recordAt(data: Json | undefined, key: string): Json {
  const value = data && ownValue(data, key);
  return isRecord(value) ? value : {};
}

/** The path that a `file:` dependency names. */
export function localPath(spec: unknown): string | undefined {
  const path = /^(?:file:|(?=\.\.?\/))(.+)$/.exec(String(spec))?.[1];
  return path && posix.normalize(path);
}

export function integrityOf(bytes: Uint8Array, algorithm = 'sha512'): string {
  return `${algorithm}-${createHash(algorithm).update(bytes).digest('base64')}`;
}

const broken = (file: string, message: string): Finding => errorAt('install', wholeFile(file), message);

/** The lock's entry that a package in `folder` gets for a name, as Node would find it. */
function entryFor(packages: Json, folder: string, name: string): Json | undefined {
  const entry = ownValue(packages, posix.join(folder, 'node_modules', name));
  if (isRecord(entry)) return entry;
  return folder === '' ? undefined : entryFor(packages, folder.includes('/') ? posix.dirname(folder) : '', name);
}

function mismatch(entry: Json | undefined, spec: string): string | undefined {
  if (!entry) return 'lacks it';
  if (entry.link) return undefined;
  if (localPath(spec))
    return localPath(entry.resolved) === localPath(spec) ? undefined : `has ${String(entry.resolved)}`;
  const fits = !validRange(spec) || satisfies(String(entry.version), spec, { includePrerelease: true, loose: true });
  return fits ? undefined : `has ${String(entry.version)}`;
}

/** What a package's dependency has to satisfy. Where that takes npm to work out, anything will do. */
function overridden(manifest: Json, name: string, declared: unknown): string {
  const overrides = recordAt(manifest, 'overrides');
  const plain = ownValue(overrides, name);
  if (typeof plain === 'string') return plain;
  // A package's own paths are not relative to the registry.
  return JSON.stringify(overrides).includes(`"${name}`) || localPath(declared) ? '*' : String(declared);
}

function* unmetDependencies(manifest: Json, packages: Json): Iterable<Finding> {
  const isNeeded = ([name]: [string, unknown]): boolean =>
    !recordAt(recordAt(manifest, 'peerDependenciesMeta'), name).optional;
  const peers = Object.fromEntries(Object.entries(recordAt(manifest, 'peerDependencies')).filter(isNeeded));
  const lists = ['dependencies', 'optionalDependencies', 'devDependencies'].map((list) => recordAt(manifest, list));
  const ofRoot: Json = Object.assign(peers, ...lists);
  const installed = Object.keys(packages).filter((folder) => folder !== '');
  for (const folder of ['', ...installed]) {
    const wanted = folder === '' ? ofRoot : recordAt(recordAt(packages, folder), 'dependencies');
    for (const [name, declared] of Object.entries(wanted)) {
      const spec = folder === '' ? String(declared) : overridden(manifest, name, declared);
      const problem = mismatch(entryFor(packages, folder, name), spec);
      const needs = `${folder || MANIFEST_FILE} needs ${name} ${spec}`;
      if (problem)
        yield broken(
          PACKAGE_LOCK_FILE,
          `${needs}, but the lock file ${problem}, so "npm ci" cannot be relied on; ${REINSTALL}`,
        );
    }
  }
}

function isPackage(tarball: Uint8Array): boolean {
  try {
    const files = parseTar(gunzipSync(tarball, { maxOutputLength: UNPACKED_BYTES }), { metaOnly: true });
    return files.some(({ name }) => /^[^/]+\/package\.json$/.test(name));
  } catch {
    return false;
  }
}

function tarballProblem(path: string, integrity: unknown, read: Read): string | undefined {
  if (path.startsWith('../') || path.startsWith('/'))
    return 'is outside the repository; run "cadastre upgrade --vendor"';
  const content = read(path);
  if (!content) return `is not in git; commit it, with "git add --force ${path}" if .gitignore hides it`;
  if (!isReadable(content)) return content.problem;
  const recorded = String(integrity).match(/\bsha(1|256|384|512)-\S+/g) ?? [];
  if (recorded.length > 0 && !recorded.some((hash) => hash === integrityOf(content, hash.split('-')[0])))
    return `is not the file that ${PACKAGE_LOCK_FILE} records; put it back, or replace it with "cadastre upgrade"`;
  return isPackage(content) ? undefined : 'is not an npm package; replace it with "cadastre upgrade"';
}

function* badTarballs(packages: Json, read: Read): Iterable<Finding> {
  for (const { resolved, integrity, link } of Object.values(packages).filter(isRecord)) {
    const path = link ? undefined : localPath(resolved);
    const problem = path && tarballProblem(path, integrity, read);
    if (path && problem) yield broken(PACKAGE_LOCK_FILE, `"npm ci" would fail, as ${path} ${problem}`);
  }
}

export function declaredTool(manifest: Json | undefined): unknown {
  return recordAt(manifest, 'dependencies').cadastre ?? recordAt(manifest, 'devDependencies').cadastre;
}

/** Where the parser stops. */
export function syntaxErrorIn(content: Content | undefined): Position | undefined {
  if (!isReadable(content)) return undefined;
  const text = normalText(content);
  try {
    parseJson(text);
    return undefined;
  } catch (error) {
    if (!(error instanceof JsonMistake)) throw error;
    return positionsIn(text)(error.offset);
  }
}

function unusable(file: string, content: Content | undefined, remedy: string): Finding {
  const problem = content ? 'not a JSON object' : 'not in git';
  const message = `${file} is ${problem}, so "npm ci" would fail in every workflow; ${remedy}`;
  return errorAt('install', wholeFile(file, syntaxErrorIn(content)), message);
}

/** `needsTool`: the workflows run it from node_modules/. */
export function checkInstall(read: Read, needsTool: boolean): Finding[] {
  const lockFile = read(SHRINKWRAP_FILE) ? SHRINKWRAP_FILE : PACKAGE_LOCK_FILE;
  const [manifest, lock] = [jsonIn(read(MANIFEST_FILE)), jsonIn(read(lockFile))];
  if (!manifest) return [unusable(MANIFEST_FILE, read(MANIFEST_FILE), 'mend it, or put it back as it was')];
  if (!lock) return [unusable(lockFile, read(lockFile), `run "npm install" and commit ${lockFile}`)];
  if (needsTool && declaredTool(manifest) === undefined)
    return [
      broken(MANIFEST_FILE, `${MANIFEST_FILE} does not depend on cadastre, which every workflow runs; put that back`),
    ];
  // The format of npm 6 has no flat list to hold against.
  if (lock.lockfileVersion === 1) return [];
  const packages = recordAt(lock, 'packages');
  if (!sameData(manifest.workspaces, recordAt(packages, '').workspaces))
    return [
      broken(
        PACKAGE_LOCK_FILE,
        `the lock file has other workspaces than ${MANIFEST_FILE}, so "npm ci" would fail; ${REINSTALL}`,
      ),
    ];
  return [...unmetDependencies(manifest, packages), ...badTarballs(packages, read)];
}

const ONLY_NPM_KNOWS = ['overrides', 'workspaces', 'devEngines', 'engines', 'os', 'cpu', 'libc'];
const INSTALL_SCRIPTS = ['preinstall', 'install', 'postinstall', 'prepublish', 'preprepare', 'prepare', 'postprepare'];

/** Names what a change does to the install that only running it would test. */
export function untestedInstall(before: Read, after: Read): Finding[] {
  const [old, now] = [before, after].map((read) => jsonIn(read(MANIFEST_FILE)));
  const changedIn = (keys: readonly string[], a?: Json, b?: Json): string[] =>
    keys.filter((key) => !sameData(a?.[key], b?.[key]));
  const changed = [
    ...changedIn(ONLY_NPM_KNOWS, old, now),
    ...changedIn(INSTALL_SCRIPTS, recordAt(old, 'scripts'), recordAt(now, 'scripts')).map(
      (name) => `the script ${name}`,
    ),
    ...(sameContent(before('.npmrc'), after('.npmrc')) ? [] : ['.npmrc']),
  ];
  const message = `this changes ${changed.join(', ')}, which the review cannot test; if "npm ci" fails once it is merged, no workflow runs, so try that before you approve`;
  return changed.length > 0 ? [warningAt('install', wholeFile(MANIFEST_FILE), message)] : [];
}

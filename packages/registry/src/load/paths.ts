import {
  errorAt,
  isReadable,
  isRecord,
  nearest,
  wholeFile,
  type Files,
  type Finding,
  type Tree,
} from '@cadastre/ground';
import { AWS_REGIONS, REGION_PATTERN } from '../aws-facts';
import { NAME_PATTERN, NAME_RULE } from '../schema/scalars';
import { readSource } from '../yaml/source';

export const NETWORK_FILE: string = 'environments/network.yaml';
const DATA_FOLDERS = ['environments', 'accounts'];
const YAML = /\.ya?ml$/i;

export function stemOf(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1).replace(YAML, '');
}

/** The path under which a YAML file exists, with either extension, or else the one to create it under. */
export function yamlPath(files: Files, path: string): string {
  const short = path.replace(/\.yaml$/, '.yml');
  return files.has(short) && !files.has(path) ? short : path;
}

export function modulesFolder(setting: unknown): string {
  const parts = typeof setting === 'string' ? setting.split('/').filter((part) => part && part !== '.') : [];
  return parts.length === 0 || parts.includes('..') ? 'modules' : parts.join('/');
}

const isRegistryName = (stem: string): boolean => stem === 'network' || stem === 'account' || REGION_PATTERN.test(stem);

/** Reads the registry's files, and those that look like misplaced ones. */
export function readRegistryFiles(tree: Tree): Files {
  const strays = tree
    .top()
    .filter((name) =>
      YAML.test(name) ? isRegistryName(stemOf(name)) : /^(accounts?|environments?|envs?)$/i.test(name),
    );
  const files = new Map(tree.read([...new Set([...DATA_FOLDERS, 'policies', ...strays])]));
  const path = yamlPath(files, NETWORK_FILE);
  const content = files.get(path);
  const data = content && readSource(path, content).data;
  for (const [file, bytes] of tree.read([modulesFolder(isRecord(data) ? data.modules : undefined)]))
    files.set(file, bytes);
  return files;
}

export interface Sorted {
  /** File by stage name, `network` included. */
  stages: Map<string, string>;
  /** By folder, then file by stem. */
  accounts: Map<string, Map<string, string>>;
  findings: Finding[];
}

function homeOf(stem: string): string {
  if (stem === 'network') return NETWORK_FILE;
  return isRegistryName(stem)
    ? `accounts/<account>/${stem}.yaml`
    : `accounts/<account>/<region>.yaml or environments/${stem}.yaml`;
}

/** Why a file is not where a registry would read it; nothing if it is, or is none of the registry's business. */
function misplacement(path: string, [top = '', ...rest]: string[]): string | undefined {
  const stem = stemOf(path);
  if (!YAML.test(path)) {
    const bare = stem.replace(/\.(json|txt|ya?ml\.txt|yam|yaml?[a-z]|ymal)$/i, '');
    const meant = DATA_FOLDERS.includes(top) && (isRegistryName(bare) || /\.ya?ml\.txt$/i.test(stem));
    return meant ? `is not read under this name; rename it to ${bare}.yaml` : undefined;
  }
  if (!DATA_FOLDERS.includes(top))
    return isRegistryName(stem) ? `is in the wrong folder; move it to ${homeOf(stem)}` : undefined;
  const atHome =
    top === 'accounts'
      ? rest.length === 2 && stem !== 'network'
      : rest.length === 1 && (stem === 'network' || !isRegistryName(stem));
  if (!atHome) return `is in the wrong folder; move it to ${homeOf(stem)}`;
  const name = top === 'accounts' ? (rest[0] ?? '') : stem;
  if (!NAME_PATTERN.test(name)) return `is under "${name}", which is not ${NAME_RULE}`;
  if (top === 'accounts' && !isRegistryName(stem))
    return `is named after no region; rename it to ${nearest(stem, ['account', ...AWS_REGIONS]) ?? '<region>'}.yaml`;
  return undefined;
}

/** Gives each file its role. A file that was meant to be read is never skipped in silence. */
export function sortFiles(files: Files, modules: string): Sorted {
  const sorted: Sorted = { stages: new Map(), accounts: new Map(), findings: [] };
  const refuse = (path: string, why: string): void =>
    void sorted.findings.push(errorAt('misplaced-file', wholeFile(path), `${path} ${why}`));
  for (const path of [...files.keys()].sort()) {
    const parts = path.split('/');
    const [top = '', folder = ''] = parts;
    if (parts.at(-1)?.startsWith('.') || top === 'policies' || path.startsWith(`${modules}/`)) continue;
    const content = files.get(path);
    const problem =
      !content || isReadable(content) || YAML.test(path) || /\.md$/.test(path)
        ? misplacement(path, parts)
        : content.problem;
    if (problem) refuse(path, problem);
    if (problem || !YAML.test(path) || !DATA_FOLDERS.includes(top)) continue;
    if (top === 'accounts' && !sorted.accounts.has(folder)) sorted.accounts.set(folder, new Map());
    const byStem = (top === 'accounts' && sorted.accounts.get(folder)) || sorted.stages;
    const twin = byStem.get(stemOf(path));
    if (twin) refuse(path, `and ${twin} are the same file twice; merge them into one`);
    else byStem.set(stemOf(path), path);
  }
  return sorted;
}

import { posix } from 'node:path';
import { errorAt, isRecord, Refusal, sameData, wholeFile, type Files } from '@cadastre/ground';
import { sameExpr, type Expr } from '../hcl/expression';
import { fromBare, fromJson } from '../hcl/parser';
import { bodiesOf, isTerraformFile, readDeclarations, type Body, type Declarations, type Parsings } from './blocks';

/** One version of a module. */
export interface ModuleSource {
  /** The module's folder as messages name it. */
  label: string;
  /** The files at and under a path from that folder. The path may lead out of it. */
  read(path: string): Files;
}

export interface Terraform extends Declarations {
  /** From the root module's folder. */
  path: string;
  source: ModuleSource;
  /** The local modules that it calls, by the call's address. */
  children: Map<string, Terraform>;
}

/** The blocks of one type, by what follows the type in their address. */
export function blocksOf({ named }: Declarations, type: string): Map<string, Body> {
  return new Map(
    [...named].flatMap(([address, body]) =>
      address.startsWith(`${type}.`) ? [[address.slice(type.length + 1), body]] : [],
    ),
  );
}

export function exprOf(body: Body | undefined, key: string): Expr | undefined {
  return body && key in body ? fromJson(body[key]) : undefined;
}

export function isSet(body: Body, key: string): boolean {
  return String(body[key]) === 'true';
}

/** Arguments that hold references, which the JSON form writes as plain strings. */
const BARE = new Set([
  'depends_on',
  'provider',
  'providers',
  'ignore_changes',
  'replace_triggered_by',
  'iterator',
  'when',
  'on_failure',
]);

function canonical(json: unknown, bare: boolean): unknown {
  if (Array.isArray(json))
    return json.length === 1 && isRecord(json[0])
      ? canonical(json[0], bare)
      : json.map((item) => canonical(item, bare));
  if (!isRecord(json))
    return bare && typeof json === 'string' && /^[\w$]/.test(json) && !json.includes(' ')
      ? fromBare(json)
      : fromJson(json);
  const entries = Object.entries(bodiesOf(json)[0] ?? {}).sort(([a], [b]) => (a < b ? -1 : 1));
  return entries.map(([key, item]) => [fromJson(key), canonical(item, bare || BARE.has(key))]);
}

/** Whether two bodies say the same, in either syntax, apart from some keys. */
export function sameBody(a: unknown, b: unknown, ...except: string[]): boolean {
  if (sameData(a, b)) return true;
  const of = (body: unknown): Expr =>
    canonical(
      isRecord(body) ? Object.fromEntries(Object.entries(body).filter(([key]) => !except.includes(key))) : body,
      false,
    ) as Expr;
  return sameExpr(of(a), of(b));
}

/** The folder that a call in the folder `from` names, unless its source is remote. */
export function calledFolder(from: string, { source }: Body): string | undefined {
  return /^\.\.?(\/|$)/.test(String(source))
    ? posix.join(from, String(source), '.').replace(/(.)\/$/, '$1')
    : undefined;
}

/** A module with the local modules that it calls. `loaded` makes a folder that is called twice be parsed once. */
export async function loadTerraform(
  source: ModuleSource,
  path: string,
  parsings: Parsings,
  loaded: Map<string, Terraform | undefined> = new Map(),
): Promise<Terraform> {
  const label = posix.join(source.label, path);
  const known = loaded.get(path);
  if (known) return known;
  const files = source.read(path);
  const problem = loaded.has(path)
    ? 'calls itself'
    : [...files.keys()].some(isTerraformFile)
      ? undefined
      : 'has no .tf files';
  if (problem)
    throw new Refusal([errorAt('hcl', wholeFile(label), `the module in ${label} ${problem}; check its path`)]);
  loaded.set(path, undefined);
  const module = {
    ...(await readDeclarations(files, label, parsings)),
    path,
    source,
    children: new Map<string, Terraform>(),
  };
  for (const [name, call] of blocksOf(module, 'module')) {
    const folder = calledFolder(path, call);
    if (folder) module.children.set(`module.${name}`, await loadTerraform(source, folder, parsings, loaded));
  }
  loaded.set(path, module);
  return module;
}

/** The module and all that it calls, each with its address as a prefix. */
export function* treeOf(module: Terraform, prefix = ''): Iterable<[prefix: string, module: Terraform]> {
  yield [prefix, module];
  for (const [address, child] of module.children) yield* treeOf(child, `${prefix}${address}.`);
}

import { dateOf, filesUnder, type Files } from '@cadastre/ground';
import { diskTree } from '@cadastre/ground/disk';

/** All that a command knows of the world outside. */
export interface Host {
  /** The registry's folder. */
  root: string;
  /** The folder that Cadastre itself is installed in. */
  home: string;
  env: NodeJS.ProcessEnv;
  now(): Date;
}

export function todayOn(host: Host): string {
  return dateOf(host.now());
}

export function builtInPolicies(host: Host): Files {
  return filesUnder(diskTree(host.home).read(['policies']), 'policies');
}

/** A registry's own policies folder, or the built-in one if it has none. */
export function policiesOf(host: Host, files: Files): Files {
  const own = filesUnder(files, 'policies');
  return files.has('policies') || [...own.keys()].some((path) => /\.(rego|wasm|lock)$/.test(path))
    ? own
    : builtInPolicies(host);
}

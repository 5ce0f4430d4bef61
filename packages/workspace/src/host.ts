import { dateOf } from '@cadastre/ground';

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

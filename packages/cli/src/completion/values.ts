// What the value of a flag or an argument can be.
import { ownValue } from '@cadastre/ground';
import type { Argument, Option } from '@commander-js/extra-typings';
import type { NameKind } from './names';

export interface Values {
  words?: readonly string[];
  names?: readonly NameKind[];
  refs?: boolean;
  /** Left to the shell, which knows how to quote them. */
  paths?: 'files' | 'folders';
}

/** By a flag, such as `--env`, or by a placeholder, such as `<file>`. */
export type Completes = Readonly<Record<string, Values>>;

/** Those that mean the same in every command. */
const USUAL: Completes = {
  '<file>': { paths: 'files' },
  '<files>': { paths: 'files' },
  '<dir>': { paths: 'folders' },
  '<ref>': { refs: true },
  '<account>': { names: ['accounts'] },
  '<region>': { names: ['regions'] },
  '<environment>': { names: ['stages'] },
  '<module>': { names: ['modules'] },
  '--out': { paths: 'files' },
  '--env': { names: ['stages'] },
  '--environment': { names: ['stages'] },
  '--account': { names: ['accounts'] },
  '--unit': { names: ['units'] },
  '--pool': { names: ['pools'] },
  '--layout': { names: ['layouts'] },
};

function keysOf(taker: Option | Argument): string[] {
  if (!('flags' in taker)) return [`<${taker.name()}>`];
  const placeholder = /[<[]([^>\].]+)/.exec(taker.flags)?.[1];
  return [`--${taker.name()}`, `<${placeholder}>`];
}

/** Nothing for free text, such as a number or a new name. */
export function valuesOf(taker: Option | Argument, own: Completes = {}): Values | undefined {
  if (taker.argChoices) return { words: taker.argChoices };
  const known = { ...USUAL, ...own };
  return keysOf(taker)
    .map((key) => ownValue(known, key))
    .find(Boolean);
}

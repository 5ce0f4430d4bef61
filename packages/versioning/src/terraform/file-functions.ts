// The functions that read a module's own files.
import { posix } from 'node:path';
import { filesUnder, isReadable, normalText } from '@cadastre/ground';
import { Evaluator } from '../hcl/evaluate';
import { globMatcher } from '../hcl/libraries';
import { fromJson } from '../hcl/parser';
import { bind, type Bindings, type Scope } from '../hcl/scope';
import { derived, entriesOf, fail, isMapping, sequence, type Mapping, type Value } from '../hcl/value';
import type { Terraform } from './module';

export const READS_FILES = /^(file\w*|templatefile)\(\)$/;

/** Where the root module is taken to be installed. Any other path is the caller's. */
const HOME = '.terraform/modules/module';

export const folderOf = ({ path }: Terraform): string => posix.join(HOME, path);

function rendered(text: string, variables: Mapping, scope: Scope): Value {
  const bindings = entriesOf(variables).reduce<Bindings | undefined>(
    (outer, [name, value]) => bind(outer, name, value),
    undefined,
  );
  const resolve = (root: string): Value => fail(`the template is not given ${root}`);
  try {
    return new Evaluator({ ...scope, resolve }).value(fromJson(text), bindings);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    return fail(`the template cannot be parsed: ${error.message}`);
  }
}

/** `stamp` goes into the term of a file that cannot be told, and differs between two versions if that file might. */
export function callOnFiles(
  { source }: Terraform,
  name: string,
  args: readonly Value[],
  scope: Scope,
  stamp: string,
): Value | undefined {
  if (!READS_FILES.test(name)) return undefined;
  const [file, second] = args;
  if (typeof file !== 'string') return derived(name, [stamp, ...args], { fallible: true });
  const path = file.startsWith(HOME) ? posix.join('.', file.slice(HOME.length)).replace(/(.)\/$/, '$1') : undefined;
  // An example's own files are the caller's too.
  if (path === undefined || /^(\.\.|examples?|tests?)(\/|$)/.test(path)) return derived(name, args, { fallible: true });

  const files = source.read('.');
  if (name === 'fileset()') {
    if (typeof second !== 'string' || second === '') return derived(name, [stamp, ...args]);
    const inside = [...(path === '.' ? files : filesUnder(files, path)).keys()];
    const matches = globMatcher(second, { dot: true });
    return sequence(
      'set',
      inside.filter((each) => matches(each)),
    );
  }
  const content = files.get(path);
  if (name === 'fileexists()') return content !== undefined;
  if (content === undefined) fail(`there is no file ${path}`, path);
  if (!isReadable(content)) return derived(name, [stamp, ...args], { fallible: true });
  const text = normalText(content);
  if (name === 'templatefile()' && isMapping(second)) return rendered(text, second, scope);
  return name === 'file()' ? text : derived(name, [text, ...args.slice(1)], { origin: path, form: 'text' });
}

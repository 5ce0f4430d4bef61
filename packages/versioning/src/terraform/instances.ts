import { isRecord, sameData } from '@cadastre/ground';
import { evaluate, UNKNOWN, type Lookup } from '../hcl/evaluate';
import { argsOf, type Expr } from '../hcl/expression';
import type { Body } from './blocks';
import { defaultOf } from './interface';
import { exprOf, type Terraform } from './module';
import { convert, REJECTED, typeOf } from './types';

export type Mode = 'single' | 'count' | 'for_each';
export type Key = string | number;

/** A block within the calls that lead to it. */
export interface Site {
  module: Terraform;
  body: Body;
  /** The call of its module, unless that is the root. */
  caller?: Site;
}

/** What a caller gives the root module. */
type Inputs = ReadonlyMap<string, unknown>;

export function modeOf(body: Body): Mode {
  return 'count' in body ? 'count' : 'for_each' in body ? 'for_each' : 'single';
}

export function repetitionOf(body: Body): Expr | undefined {
  return exprOf(body, 'count') ?? exprOf(body, 'for_each');
}

function keysOf(value: unknown): Key[] | undefined {
  if (isRecord(value)) return Object.keys(value).sort();
  if (Array.isArray(value)) return value.includes(UNKNOWN) ? undefined : value.map(String).sort();
  return typeof value === 'number' && value >= 0 && value <= 1000
    ? Array.from({ length: value }, (_, i) => i)
    : undefined;
}

/** Every key that a block can have whatever the caller gives, if the expression spells them out. */
export function possibleKeys(expr: Expr | undefined): Key[] | undefined {
  const branches = argsOf(expr, '?')?.slice(1).map(possibleKeys);
  if (!branches) return expr && keysOf(evaluate(expr));
  return branches.includes(undefined) ? undefined : [...new Set(branches.flatMap((keys) => keys ?? []))];
}

function valueOf(variable: Body, given: unknown): unknown {
  const value = convert(given === undefined ? defaultOf(variable) : given, typeOf(variable));
  return value === undefined || value === REJECTED ? UNKNOWN : value;
}

/** `used` collects the root's variables that the result depends on. */
function lookupIn({ module, caller }: Pick<Site, 'module' | 'caller'>, inputs: Inputs, used: Set<string>): Lookup {
  const locals = new Map<string, unknown>();
  const lookup: Lookup = (root, name) => {
    const body = module.named.get(`${root === 'var' ? 'variable' : 'local'}.${name}`);
    if (!body) return UNKNOWN;
    if (root === 'local') {
      // Marked first, so that locals which refer to each other end as unknown.
      if (!locals.has(name)) locals.set(name, UNKNOWN).set(name, evaluate(exprOf(body, 'value') as Expr, lookup));
      return locals.get(name);
    }
    if (!caller) used.add(name);
    const argument = exprOf(caller?.body, name);
    const given = caller ? argument && evaluate(argument, lookupIn(caller, inputs, used)) : inputs.get(name);
    return given === undefined && !('default' in body) ? UNKNOWN : valueOf(body, given);
  };
  return lookup;
}

function instancesAt(site: Site, inputs: Inputs = new Map(), used: Set<string> = new Set()): Key[] | undefined {
  const expr = repetitionOf(site.body);
  return expr ? keysOf(evaluate(expr, lookupIn(site, inputs, used))) : [0];
}

export function isOffByDefault(site: Site): boolean {
  return instancesAt(site)?.length === 0 || (site.caller !== undefined && isOffByDefault(site.caller));
}

/** Values that turn a feature on and off, as far as a variable's type suggests any. */
function samplesOf(variable: Body | undefined): unknown[] {
  const [type, usual] = variable ? [typeOf(variable).is, defaultOf(variable)] : ['', undefined];
  if (type === 'bool' || typeof usual === 'boolean') return [true, false];
  if (type === 'list' || type === 'set' || Array.isArray(usual)) return [['a'], []];
  if (type === 'map' || isRecord(usual)) return [{ a: 'a' }, {}];
  return type === 'number' ? [1, 0] : type === 'string' || typeof usual === 'string' ? ['a', ''] : [];
}

const rootOf = (site: Site): Terraform => (site.caller ? rootOf(site.caller) : site.module);

/** A new variable whose default gives some unchanged caller other instances, where another value of it would not. */
export function disruptiveVariable(before: Site, after: Site, added: ReadonlySet<string>): string | undefined {
  const used = new Set<string>();
  instancesAt(after, new Map(), used);
  const suspects = [...used].filter((name) => added.has(name));
  if (suspects.length === 0) return undefined;
  instancesAt(before, new Map(), used);

  const samples = (name: string): unknown[] => samplesOf(rootOf(after).named.get(`variable.${name}`));
  const known = [...used].filter((name) => !added.has(name));
  const baselines: Inputs[] = [new Map(), new Map(known.map((name) => [name, samples(name)[0]]))];
  const callers = baselines.flatMap((inputs) => [
    inputs,
    ...known.flatMap((name) => samples(name).map((value) => new Map(inputs).set(name, value))),
  ]);
  for (const inputs of callers) {
    const [was, is] = [instancesAt(before, inputs), instancesAt(after, inputs)];
    if (!was || !is || sameData(was, is)) continue;
    const culprit = suspects.find((name) =>
      samples(name).some((value) => sameData(was, instancesAt(after, new Map(inputs).set(name, value)))),
    );
    if (culprit) return culprit;
  }
  return undefined;
}

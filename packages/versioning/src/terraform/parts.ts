import { weakly } from '@cadastre/ground';
import { argsOf, childrenOf, constantOf, ITEM, rootedName, type Expr } from '../hcl/expression';
import { fromBare } from '../hcl/parser';
import type { Terraform } from './module';
import { lifecycleOf, programOf } from './program';

/** A name that an expression takes from its module. */
export interface Reference {
  /** Such as `var.name`, `aws_vpc.main` or `data.aws_region.here`. */
  to: string;
  /** What it reads of each instance, where that is one attribute. */
  attribute?: string;
  /** It stands where an error might be passed over. */
  guarded: boolean;
  /** It stands in the content of a dynamic block. */
  inDynamic: boolean;
  /** It stands within `nonsensitive`. */
  isCleared: boolean;
}

/** The smallest piece of a module that is evaluated by itself. */
export interface Part {
  /** The variable, local, output or block that it belongs to. */
  owner: string;
  /** An argument's name, one of the two below, or nothing for the value of any other owner. */
  aspect: string;
  exprs: Expr[];
}

export const INSTANCES = '#';
export const CONDITIONS = '?';

export const idOf = (owner: string, aspect = ''): string => (aspect ? `${owner}/${aspect}` : owner);

const BUILT_IN = ['each', 'count', 'self', 'path', 'terraform', ITEM.name];
const CLEARS = new Set(['nonsensitive()', 'issensitive()']);
const GUARDS = new Set(['try()', 'can()', '?']);

/** The steps of `a.b[0].c` after `a`, with nothing for a key that is computed. */
function stepsOf(expr: Expr): { start: Expr; steps: (string | number | undefined)[]; keys: Expr[] } {
  const [on, key] = argsOf(expr, 'get') ?? [];
  if (!on || !key) return { start: expr, steps: [], keys: [] };
  const { start, steps, keys } = stepsOf(on);
  const constant = constantOf(key);
  return {
    start,
    steps: [...steps, typeof constant === 'string' || typeof constant === 'number' ? constant : undefined],
    keys: [...keys, key],
  };
}

/** Of two steps that are both text, the first could be an attribute or the key of an instance. */
function attributeIn([first, second]: readonly (string | number | undefined)[]): string | undefined {
  if (typeof first === 'string') return typeof second === 'string' ? undefined : first;
  return typeof second === 'string' ? second : undefined;
}

interface Context extends Pick<Reference, 'guarded' | 'inDynamic' | 'isCleared'> {
  bound: readonly string[];
}

/** `splatted` is the attribute that a splat around the expression reads. */
function collect(expr: Expr, context: Context, found: Reference[], splatted?: string): void {
  const { bound, ...flags } = context;
  const { start, steps, keys } = stepsOf(expr);
  if (start.is === 'name' && steps.length > 0 && !bound.includes(start.name)) {
    const length = start.name === 'data' || start.name === 'ephemeral' ? 2 : 1;
    const to = [start.name, ...steps.slice(0, length)].join('.');
    found.push({ to, attribute: steps.length === length ? splatted : attributeIn(steps.slice(length)), ...flags });
    for (const key of keys) collect(key, context, found);
  } else if (expr.is === 'loop') {
    collect(expr.source, context, found);
    for (const part of childrenOf(expr).slice(1))
      collect(part, { ...flags, bound: [...bound, ...expr.names], guarded: true }, found);
  } else if (expr.is === 'apply' && expr.name === 'splat') {
    const [source, each] = expr.args as [Expr, Expr];
    collect(source, context, found, rootedName(each)?.[1]);
    collect(each, context, found);
  } else if (expr.is === 'apply' && expr.name === 'dynamic') {
    const [iterator, source, content] = expr.args as [Expr, Expr, Expr];
    collect(source, context, found);
    collect(
      content,
      { ...flags, bound: [...bound, String(constantOf(iterator))], guarded: true, inDynamic: true },
      found,
    );
  } else {
    const name = expr.is === 'apply' ? expr.name : '';
    const inner = {
      ...context,
      guarded: flags.guarded || GUARDS.has(name),
      isCleared: flags.isCleared || CLEARS.has(name),
    };
    for (const child of childrenOf(expr)) collect(child, inner, found);
  }
}

export const referencesOf: (expr: Expr) => Reference[] = weakly((expr: Expr) => {
  const found: Reference[] = [];
  collect(expr, { bound: BUILT_IN, guarded: false, inDynamic: false, isCleared: false }, found);
  return found;
});

export const partsOf: (module: Terraform) => Map<string, Part> = weakly((module: Terraform) => {
  const { variables, locals, outputs, blocks } = programOf(module);
  const parts = new Map<string, Part>();
  const add = (owner: string, aspect: string, exprs: Expr[]): void => {
    if (aspect !== CONDITIONS || exprs.length > 0) parts.set(idOf(owner, aspect), { owner, aspect, exprs });
  };
  for (const [name, { conditions }] of variables) {
    add(`var.${name}`, '', []);
    add(`var.${name}`, CONDITIONS, conditions);
  }
  for (const [name, expr] of locals) add(`local.${name}`, '', [expr]);
  for (const [name, { value, conditions }] of outputs) {
    add(`output.${name}`, '', [value]);
    add(`output.${name}`, CONDITIONS, conditions);
  }
  for (const [name, block] of blocks) {
    add(name, INSTANCES, block.repetition ? [block.repetition] : []);
    add(name, CONDITIONS, block.conditions);
    for (const [argument, expr] of block.arguments) add(name, argument, [expr]);
  }
  return parts;
});

/** What blocks wait for without reading it. No value comes of these, so they are no parts to evaluate. */
export const orderingOf: (module: Terraform) => Part[] = weakly((module: Terraform) =>
  [...programOf(module).blocks.values()].map((block) => {
    const listed = [[block.body.depends_on ?? []].flat(), lifecycleOf(block, 'replace_triggered_by')].flat();
    return { owner: block.name, aspect: '', exprs: listed.map(fromBare) };
  }),
);

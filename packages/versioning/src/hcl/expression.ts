import { compareText } from '@cadastre/ground';

/** An expression as a tree, so that comments, spacing, commas and redundant `${}` make no difference. */
export type Expr =
  | { is: 'value'; value: string | number | boolean | null }
  | { is: 'name'; name: string }
  | { is: 'object'; entries: [key: Expr, value: Expr][] }
  /**
   * `name` is an operator, a function such as `min()`, or one of `get`, `splat`, `tuple`, `template`, `expand` and
   * `dynamic`.
   */
  | { is: 'apply'; name: string; args: Expr[] }
  | Loop;

/** A `for` expression. With a `key` it makes an object. */
export interface Loop {
  is: 'loop';
  names: [key: string, item: string];
  source: Expr;
  key?: Expr;
  item: Expr;
  grouped?: boolean;
  condition?: Expr;
}

/** In the second argument of a splat, each member of the first. */
export const ITEM: Expr & { is: 'name' } = { is: 'name', name: '*' };

export const value = (of: string | number | boolean | null): Expr => ({ is: 'value', value: of });
export const apply = (name: string, ...args: Expr[]): Expr => ({ is: 'apply', name, args });
export const loop = (parts: Omit<Loop, 'is'>): Expr => ({ is: 'loop', ...parts });

/** The order of an object's keys means nothing. */
export function objectOf(entries: [Expr, Expr][]): Expr {
  const sortKey = (key: Expr): string => (key.is === 'value' ? String(key.value) : JSON.stringify(key));
  return { is: 'object', entries: entries.sort(([a], [b]) => compareText(sortKey(a), sortKey(b))) };
}

export function sameExpr(a: Expr | undefined, b: Expr | undefined): boolean {
  return a === b || JSON.stringify(a) === JSON.stringify(b);
}

export function argsOf(expr: Expr | undefined, name: string): Expr[] | undefined {
  return expr?.is === 'apply' && expr.name === name ? expr.args : undefined;
}

export function constantOf(expr: Expr | undefined): string | number | boolean | null | undefined {
  return expr?.is === 'value' ? expr.value : undefined;
}

export function childrenOf(expr: Expr): Expr[] {
  if (expr.is === 'apply') return expr.args;
  if (expr.is === 'object') return expr.entries.flat();
  return expr.is === 'loop' ? [expr.source, expr.key, expr.item, expr.condition].filter((part) => !!part) : [];
}

/** The expression and all that is in it. */
export function walk(expr: Expr, all: Expr[] = []): Expr[] {
  all.push(expr);
  for (const child of childrenOf(expr)) walk(child, all);
  return all;
}

/** `var.x` as `['var', 'x']`. */
export function rootedName(expr: Expr): [root: string, name: string] | undefined {
  const [on, key] = argsOf(expr, 'get') ?? [];
  return on?.is === 'name' && key?.is === 'value' ? [on.name, String(key.value)] : undefined;
}

/** The `x` of `var.x`, for the root `var`. */
export function referenceTo(root: string, expr: Expr): string | undefined {
  const [found, name] = rootedName(expr) ?? [];
  return found === root ? name : undefined;
}

import { isRecord, ownValue, sameData } from '@cadastre/ground';
import { referenceTo, type Expr } from '@cadastre/versioning';

/** What cannot be known from the declarations. It is never guessed. */
export const UNKNOWN: unique symbol = Symbol('unknown');

/** Gives the value of `var.name` or `local.name`. */
export type Lookup = (root: 'var' | 'local', name: string) => unknown;

const itemsOf = (of: unknown): unknown[] | undefined =>
  Array.isArray(of) ? of : isRecord(of) ? Object.values(of) : undefined;
const numeric = (operate: (a: number, b: number) => unknown) => (a: unknown, b: unknown) =>
  operate(Number(a), Number(b));
const same = (of: unknown): unknown => of;

/** The operators and functions that counts and pool definitions are commonly made of. Each gets known arguments. */
const FUNCTIONS = new Map<string, (...args: unknown[]) => unknown>(
  Object.entries({
    '!': (a: unknown) => a === false || a === 'false',
    '==': sameData,
    '!=': (a: unknown, b: unknown) => !sameData(a, b),
    '<': numeric((a, b) => a < b),
    '>': numeric((a, b) => a > b),
    '<=': numeric((a, b) => a <= b),
    '>=': numeric((a, b) => a >= b),
    '+': numeric((a, b) => a + b),
    '-': numeric((a, b) => a - b),
    '*': numeric((a, b) => a * b),
    get: (on: unknown, key: unknown) => {
      const found = typeof on === 'object' && on ? ownValue(on as Record<string, unknown>, String(key)) : undefined;
      return found === undefined ? UNKNOWN : found;
    },
    template: (...parts: unknown[]) => parts.join(''),
    'length()': (of: unknown) => (typeof of === 'string' ? of.length : (itemsOf(of)?.length ?? UNKNOWN)),
    'max()': (...numbers: unknown[]) => Math.max(...numbers.map(Number)),
    'min()': (...numbers: unknown[]) => Math.min(...numbers.map(Number)),
    'contains()': (list: unknown, item: unknown) =>
      Array.isArray(list) && !list.includes(UNKNOWN) ? list.some((other) => sameData(other, item)) : UNKNOWN,
    'lookup()': (on: unknown, key: unknown, otherwise: unknown = UNKNOWN) =>
      !isRecord(on) ? UNKNOWN : Object.hasOwn(on, String(key)) ? on[String(key)] : otherwise,
    'concat()': (...lists: unknown[]) => lists.flat(),
    'merge()': (...maps: unknown[]) => Object.assign({}, ...maps),
    'keys()': (of: unknown) => (isRecord(of) ? Object.keys(of).sort() : UNKNOWN),
    'toset()': (of: unknown) => (Array.isArray(of) ? [...new Set(of)] : UNKNOWN),
    'tolist()': same,
    'tomap()': same,
    'try()': same,
  }),
);

const truthOf = (of: unknown): boolean | undefined =>
  of === true || of === 'true' ? true : of === false || of === 'false' ? false : undefined;

function applyOperator(name: string, args: readonly Expr[], of: (expr: Expr) => unknown): unknown {
  const values = (name === 'try()' ? args.slice(0, 1) : args).map(of);
  const [first, second] = values.map(truthOf);
  if (name === 'tuple') return values;
  if (name === '?') return first === undefined ? UNKNOWN : values[first ? 1 : 2];
  if (name === '&&' || name === '||') {
    const decisive = name === '||';
    return first === decisive || second === decisive
      ? decisive
      : first === undefined || second === undefined
        ? UNKNOWN
        : !decisive;
  }
  const known = FUNCTIONS.get(name);
  return known && !values.includes(UNKNOWN) ? known(...values) : UNKNOWN;
}

/** The value as JSON data, with UNKNOWN wherever it cannot be told. */
export function evaluate(expr: Expr, lookup: Lookup = () => UNKNOWN): unknown {
  const of = (inner: Expr): unknown => evaluate(inner, lookup);
  if (expr.is === 'value') return expr.value;
  if (expr.is === 'name' || expr.is === 'loop') return UNKNOWN;
  if (expr.is === 'object') {
    const keys = expr.entries.map(([key]) => of(key));
    return keys.includes(UNKNOWN)
      ? UNKNOWN
      : Object.fromEntries(expr.entries.map(([, item], i) => [String(keys[i]), of(item)]));
  }
  for (const root of ['var', 'local'] as const) {
    const name = referenceTo(root, expr);
    if (name !== undefined) return lookup(root, name);
  }
  return applyOperator(expr.name, expr.args, of);
}

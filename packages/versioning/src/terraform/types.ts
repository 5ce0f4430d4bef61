import { isRecord, ownValue, sameData } from '@cadastre/ground';
import { evaluate } from '../hcl/evaluate';
import { argsOf, fromBare, type Expr } from '../hcl/expression';
import { because, toReview, type Reason } from '../reason';
import type { Body } from './blocks';

interface Attribute {
  type: Type;
  optional: boolean;
  default: unknown;
}

export type Type =
  | { is: 'any' | 'string' | 'number' | 'bool' }
  | { is: 'list' | 'set' | 'map'; of: Type }
  | { is: 'tuple'; items: Type[] }
  | { is: 'object'; attributes: Map<string, Attribute> };

const ANY: Type = { is: 'any' };

function readType(expr: Expr | undefined): Type {
  const name = expr?.is === 'name' ? expr.name : expr?.is === 'apply' ? expr.name.replace('()', '') : '';
  const [inner] = expr?.is === 'apply' ? expr.args : [];
  if (name === 'any' || name === 'string' || name === 'number' || name === 'bool') return { is: name };
  if (name === 'list' || name === 'set' || name === 'map') return { is: name, of: inner ? readType(inner) : ANY };
  if (name === 'tuple') return { is: 'tuple', items: (argsOf(inner, 'tuple') ?? []).map(readType) };
  if (name !== 'object' || inner?.is !== 'object') throw new SyntaxError(`"${name}" is not a type`);
  const attributes = inner.entries.map(([key, declared]): [string, Attribute] => {
    const [type, fallback] = argsOf(declared, 'optional()') ?? [];
    return [
      String(evaluate(key)),
      { type: readType(type ?? declared), optional: type !== undefined, default: fallback ? evaluate(fallback) : null },
    ];
  });
  return { is: 'object', attributes: new Map(attributes) };
}

export function typeOf(variable: Body): Type {
  return variable.type === undefined ? ANY : readType(fromBare(variable.type));
}

export const REJECTED: unique symbol = Symbol('rejected');

/** A value as Terraform converts it to a type, with the defaults of optional attributes filled in. */
export function convert(value: unknown, type: Type): unknown {
  if (value === null || typeof value === 'symbol' || type.is === 'any') return value;
  const all = (items: unknown[]): unknown[] | typeof REJECTED => (items.includes(REJECTED) ? REJECTED : items);
  const record = (entries: [string, unknown][]): unknown =>
    entries.some(([, item]) => item === REJECTED) ? REJECTED : Object.fromEntries(entries);
  switch (type.is) {
    case 'string':
      return typeof value === 'object' ? REJECTED : String(value);
    case 'number':
      return typeof value === 'number' || (typeof value === 'string' && value !== '' && !Number.isNaN(Number(value)))
        ? Number(value)
        : REJECTED;
    case 'bool':
      return value === true || value === 'true' ? true : value === false || value === 'false' ? false : REJECTED;
    case 'list':
    case 'set': {
      const items = Array.isArray(value) ? all(value.map((item) => convert(item, type.of))) : REJECTED;
      return items === REJECTED || type.is === 'list'
        ? items
        : [...new Map(items.map((item) => [JSON.stringify(item), item]))]
            .sort(([a], [b]) => (a < b ? -1 : 1))
            .map(([, item]) => item);
    }
    case 'tuple':
      return Array.isArray(value) && value.length === type.items.length
        ? all(type.items.map((item, i) => convert(value[i], item)))
        : REJECTED;
    case 'map':
      return isRecord(value)
        ? record(Object.entries(value).map(([key, item]) => [key, convert(item, type.of)]))
        : REJECTED;
    case 'object':
      if (!isRecord(value)) return REJECTED;
      return record(
        [...type.attributes].map(([key, attribute]) => [
          key,
          attribute.optional || Object.hasOwn(value, key)
            ? convert(ownValue(value, key) ?? attribute.default, attribute.type)
            : REJECTED,
        ]),
      );
  }
}

/** How two values of one type differ: not at all, only by nulls or the form of emptiness, or in earnest. */
function distance(a: unknown, b: unknown, type: Type): 0 | 1 | 2 {
  if (sameData(a, b)) return 0;
  if (a === null || b === null) return 1;
  if (typeof a !== 'object' || typeof b !== 'object')
    return typeof a !== 'object' && typeof b !== 'object' && String(a) === String(b) ? 1 : 2;
  const [left, right] = [a, b] as Record<string, unknown>[] as [Record<string, unknown>, Record<string, unknown>];
  if (Object.keys({ ...left, ...right }).length === 0) return 1;
  if (Array.isArray(a) !== Array.isArray(b) || (Array.isArray(a) && a.length !== (b as unknown[]).length)) return 2;
  // An attribute that the old type did not have is an addition, whatever it defaults to.
  const keys = type.is === 'object' ? [...type.attributes.keys()] : Object.keys({ ...left, ...right });
  const inner = (key: string): Type =>
    type.is === 'object' ? (type.attributes.get(key)?.type ?? ANY) : 'of' in type ? type.of : ANY;
  return Math.max(
    0,
    ...keys
      .map(
        (key) =>
          distance(ownValue(left, key) ?? null, ownValue(right, key) ?? null, inner(key)) +
          (type.is === 'map' && Object.hasOwn(left, key) !== Object.hasOwn(right, key) ? 2 : 0),
      )
      .map((d) => Math.min(d, 2)),
  ) as 0 | 1 | 2;
}

/** What a caller who leaves a value out gets, before and after. */
export function compareDefaults(
  subject: string,
  before: unknown,
  after: unknown,
  oldType: Type,
  newType: Type,
): Reason[] {
  const as = (value: unknown, type: Type): unknown =>
    convert(value, type) === REJECTED ? value : convert(value, type);
  const gap = distance(as(as(before, oldType), newType), as(after, newType), oldType);
  const show = (value: unknown): string => (JSON.stringify(value) ?? 'an expression').slice(0, 60);
  const message = `changes its default from ${show(before)} to ${show(after)}`;
  // With the same text, only the default of an optional attribute differs, and that has its own reason.
  if (gap === 0 || sameData(before, after)) return [];
  return [gap === 2 ? because('major', subject, message) : toReview('minor', subject, message)];
}

function* compareAttributes(
  subject: string,
  before: Map<string, Attribute>,
  after: Map<string, Attribute>,
): Iterable<Reason> {
  for (const [name, was] of before) {
    const [path, is] = [`${subject}.${name}`, after.get(name)];
    if (!is) {
      yield because('major', path, "is removed, so callers' values are discarded");
      continue;
    }
    if (was.optional !== is.optional)
      yield is.optional ? because('minor', path, 'becomes optional') : because('major', path, 'becomes required');
    else yield* compareDefaults(path, was.default, is.default, was.type, is.type);
    yield* compareTypes(path, was.type, is.type);
  }
  for (const [name, { optional }] of after) {
    if (!before.has(name))
      yield because(
        optional ? 'minor' : 'major',
        `${subject}.${name}`,
        `is added as ${optional ? 'an optional' : 'a required'} attribute`,
      );
  }
}

export function* compareTypes(subject: string, before: Type, after: Type): Iterable<Reason> {
  const change = `from ${before.is} to ${after.is}`;
  const members =
    before.is === 'tuple'
      ? before.items
      : before.is === 'object'
        ? [...before.attributes.values()].map(({ type }) => type)
        : 'of' in before
          ? [before.of]
          : [];
  const isKeyed = ({ is }: Type): boolean => is === 'map' || is === 'object';
  if (before.is === 'object' && after.is === 'object')
    yield* compareAttributes(subject, before.attributes, after.attributes);
  else if (before.is === 'tuple' && after.is === 'tuple' && before.items.length === after.items.length) {
    for (const [i, item] of before.items.entries())
      yield* compareTypes(`${subject}[${i}]`, item, after.items[i] ?? ANY);
  } else if ('of' in after && members.length > 0 && isKeyed(before) === isKeyed(after)) {
    if (before.is !== after.is)
      yield toReview(
        'minor',
        subject,
        `changes ${change}; old values still convert, but order and repeats may not survive`,
      );
    for (const member of members) yield* compareTypes(`${subject}[*]`, member, after.of);
  } else if (before.is === after.is && members.length === 0 && after.is !== 'tuple') return;
  else if (before.is === 'any')
    yield toReview('minor', subject, `gets a type, ${after.is}, which callers' values may not have`);
  else if (after.is === 'any' || (after.is === 'string' && (before.is === 'number' || before.is === 'bool')))
    yield because('minor', subject, `widens ${change}`);
  else yield because('major', subject, `changes ${change}, which rejects old values`);
}

/** The names of all attributes in a type, at any depth. */
export function attributeNames(type: Type): string[] {
  if (type.is === 'object')
    return [...type.attributes].flatMap(([name, attribute]) => [name, ...attributeNames(attribute.type)]);
  return type.is === 'tuple' ? type.items.flatMap(attributeNames) : 'of' in type ? attributeNames(type.of) : [];
}

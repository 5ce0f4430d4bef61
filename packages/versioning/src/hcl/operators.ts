import { asNumber, asText, asWhole, notKnown, orDerived } from './coerce';
import { brief, kindOf } from './display';
import {
  derived,
  fail,
  isMapping,
  isPrimitive,
  isSequence,
  isUnknown,
  membersOf,
  termOf,
  type Unknown,
  type Value,
} from './value';

/** A list never equals a tuple, nor a number its digits. */
export function equal(a: Value, b: Value): boolean {
  if (isUnknown(a) || isUnknown(b)) {
    const [open, other] = (isUnknown(a) ? [a, b] : [b, a]) as [Unknown, Value];
    if (open.term === termOf(other)) return true;
    if (open.isGiven && other === null) return false;
    return open.form && (other === null || other === '') ? false : notKnown();
  }
  if (isPrimitive(a) || isPrimitive(b)) return a === b;
  const [left, right] = [membersOf(a), membersOf(b)];
  if (left.length !== right.length || isSequence(a) !== isSequence(b)) return false;
  if (isMapping(a) && isMapping(b) && a.keys.some((key, i) => key !== b.keys[i])) return false;
  if (a.loose || b.loose) notKnown();
  return a.is === b.is && left.every((member, i) => equal(member, right[i] ?? null));
}

/** Terraform's numbers are far more exact than these, so that 0.1 + 0.2 is 0.3. */
const rounded = (of: Value): Value =>
  typeof of === 'number' && !Number.isInteger(of) ? Number(of.toPrecision(15)) : of;
const numeric = (operate: (a: number, b: number) => Value) => (a: Value, b: Value) =>
  rounded(operate(asNumber(a), asNumber(b)));

export const OPERATORS: ReadonlyMap<string, (a: Value, b: Value) => Value> = new Map(
  Object.entries({
    '==': equal,
    '!=': (a: Value, b: Value) => !equal(a, b),
    '<': numeric((a, b) => a < b),
    '>': numeric((a, b) => a > b),
    '<=': numeric((a, b) => a <= b),
    '>=': numeric((a, b) => a >= b),
    '+': numeric((a, b) => a + b),
    '-': numeric((a, b) => a - b),
    '*': numeric((a, b) => a * b),
    '/': numeric((a, b) => (b === 0 ? notKnown() : a / b)),
    '%': numeric((a, b) => (b === 0 ? a : a % b)),
  }),
);

/** Attributes that are text, and never empty, in every provider. */
const ALWAYS_TEXT = new Set(['id', 'arn', 'json']);

function memberOfUnknown(on: Unknown, key: Value): Value {
  if (typeof key !== 'string' || on.form !== 'object') return derived('get', [on, key], { fallible: true });
  const given = on.attribute?.(key);
  if (given !== undefined) return given;
  const form = ALWAYS_TEXT.has(key) ? 'text' : undefined;
  return derived('get', [on, key], { origin: `${on.origin}.${key}`, isReference: true, form });
}

function memberOfKnown(on: Value, key: Value): Value {
  if (isMapping(on)) {
    const found = on.at(asText(key));
    return found === undefined ? fail(`there is no key ${brief(key)}`, asText(key)) : found;
  }
  if (!isSequence(on) || on.is === 'set' || (typeof key === 'string' && !/^\d+$/.test(key)))
    fail(`${kindOf(on)} has no ${typeof key === 'string' ? 'attribute' : 'element'} ${brief(key)}`);
  const found = on.items[asWhole(key)];
  return found === undefined ? fail(`there is no element ${brief(key)} among ${on.items.length}`) : found;
}

/** `on.key` or `on[key]`. */
export function memberOf(on: Value, key: Value): Value {
  return isUnknown(on) ? memberOfUnknown(on, key) : orDerived('get', [on, key], () => memberOfKnown(on, key), true);
}

/** Adjacent known parts are joined, so that two spellings of one text get one term. */
export function concatenate(parts: readonly Value[]): Value {
  const pieces: (string | Unknown)[] = [];
  for (const part of parts) {
    const [last, piece] = [pieces.at(-1), isUnknown(part) ? part : asText(part)];
    if (typeof last === 'string' && typeof piece === 'string') pieces[pieces.length - 1] = last + piece;
    else if (piece !== '') pieces.push(piece);
  }
  if (pieces.length <= 1) return pieces[0] ?? '';
  const isFilled = pieces.some((piece) => typeof piece === 'string' || piece.form === 'text');
  return derived('template', pieces, { form: isFilled ? 'text' : undefined });
}

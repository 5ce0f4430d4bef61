// A value as an operator or a function needs it, with the conversions that Terraform makes unasked.
import { brief, kindOf } from './display';
import { derived, fail, isMapping, isSequence, isUnknown, type Mapping, type Value } from './value';

/** Thrown where an unknown value is needed, so that each function need not ask. */
const NOT_KNOWN = Symbol('not known');

export function notKnown(): never {
  throw NOT_KNOWN;
}

/** The result of `compute`, or a term for the operation if that needs something unknown. */
export function orDerived(operation: string, args: readonly Value[], compute: () => Value, fallible?: true): Value {
  try {
    return compute();
  } catch (error) {
    if (error !== NOT_KNOWN) throw error;
    return derived(operation, args, fallible && { fallible });
  }
}

function refuse(of: Value, needed: string): never {
  if (isUnknown(of) && of.form !== 'object') notKnown();
  const isMisspelt = typeof of === 'string' && /number|bool/.test(needed);
  return fail(`${isMisspelt ? brief(of) : kindOf(of)} stands where ${needed} is needed`, isMisspelt ? of : undefined);
}

export function asText(of: Value = null): string {
  return typeof of === 'object' ? refuse(of, 'a string') : String(of);
}

export function asNumber(of: Value = null): number {
  if (typeof of === 'number') return of;
  return typeof of === 'string' && /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(of)
    ? Number(of)
    : refuse(of, 'a number');
}

export function asWhole(of: Value = null): number {
  const number = asNumber(of);
  return Number.isInteger(number) ? number : fail(`${number} stands where a whole number is needed`);
}

export function asBool(of: Value = null): boolean {
  if (of === true || of === 'true' || of === '1') return true;
  return of === false || of === 'false' || of === '0' ? false : refuse(of, 'a bool');
}

export function asItems(of: Value = null): readonly Value[] {
  return isSequence(of) ? of.items : refuse(of, 'a list');
}

/** For what needs an order, which a set has not. */
export function asList(of: Value = null): readonly Value[] {
  return isSequence(of) && of.is === 'set' ? refuse(of, 'a list') : asItems(of);
}

export function asMapping(of: Value = null): Mapping {
  if (isUnknown(of)) notKnown();
  return isMapping(of) ? of : refuse(of, 'a map');
}

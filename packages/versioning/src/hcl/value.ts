import { hash } from 'node:crypto';
import { compareText, weakly } from '@cadastre/ground';

export type Primitive = string | number | boolean | null;

interface Collection {
  /** How many values it holds, at any depth. */
  weight: number;
  /** Terraform may have converted it to another of its kind, by a type that cannot be seen here. */
  loose?: boolean;
}

export interface Sequence extends Collection {
  is: 'tuple' | 'list' | 'set';
  items: readonly Value[];
}

export interface Mapping extends Collection {
  is: 'object' | 'map';
  /** In order. */
  keys: readonly string[];
  /** A function, so that a module's outputs are evaluated one at a time. */
  at(key: string): Value | undefined;
}

/** What only a provider knows, or what is computed from that. It is never guessed, but two with one term are equal. */
export interface Unknown {
  is: 'unknown';
  term: string;
  /** What it comes from, for messages. */
  origin: string;
  /** Text is never empty, and neither is ever null. */
  form?: 'text' | 'object';
  /** It stands for whatever a caller gives, other than null. */
  isGiven?: boolean;
  /** It is read as it stands from a data source, a resource or a remote module. */
  isReference?: boolean;
  /** Computing it may fail, so that `try` could pass over it. */
  fallible?: boolean;
  /** The attributes that a resource's own arguments give. */
  attribute?(name: string): Value | undefined;
}

export type Value = Primitive | Sequence | Mapping | Unknown;

/** An error that Terraform would report. It is no `Error`, since `try` meets thousands and a stack costs time. */
export class Failure {
  /** The declaration that it arose in. */
  subject?: string;

  constructor(
    readonly message: string,
    readonly kind: 'expression' | 'type' | 'condition' = 'expression',
    /** The text that is to blame, where other text might have done. */
    readonly text?: string,
  ) {}
}

/** Evaluation was given up, as too large or too long. */
export class Exhausted extends RangeError {
  constructor() {
    super('a value is too large to evaluate');
  }
}

export const HEAVIEST = 50_000;

export const isUnknown = (of: Value | undefined): of is Unknown => typeof of === 'object' && of?.is === 'unknown';
export const isSequence = (of: Value | undefined): of is Sequence => typeof of === 'object' && !!of && 'items' in of;
export const isMapping = (of: Value | undefined): of is Mapping => typeof of === 'object' && !!of && 'keys' in of;
export const isPrimitive = (of: Value | undefined): of is Primitive =>
  of === null || (typeof of !== 'object' && of !== undefined);

export function fail(message: string, text?: string): never {
  throw new Failure(message, 'expression', text);
}

/** The value, or the failure to compute it. */
export function attempt<T>(compute: () => T): T | Failure {
  try {
    return compute();
  } catch (error) {
    if (error instanceof Failure) return error;
    throw error;
  }
}

export const weightOf = (of: Value): number => (isSequence(of) || isMapping(of) ? of.weight : 1);

function weigh(members: Iterable<Value>): number {
  let weight = 1;
  for (const member of members) weight += weightOf(member);
  if (weight > HEAVIEST) throw new Exhausted();
  return weight;
}

function inSetOrder(a: Value, b: Value): number {
  if (typeof a === 'number' && typeof b === 'number') return a - b;
  return typeof a === 'string' && typeof b === 'string' ? compareText(a, b) : compareText(termOf(a), termOf(b));
}

export function withoutRepeats(items: readonly Value[]): Value[] {
  return [...new Map(items.map((item) => [termOf(item), item])).values()];
}

export function sequence(is: Sequence['is'], items: readonly Value[]): Sequence {
  return { is, items: is === 'set' ? withoutRepeats(items).sort(inSetOrder) : items, weight: weigh(items) };
}

export function mapping(is: Mapping['is'], entries: Iterable<readonly [string, Value]>): Mapping {
  const values = new Map(entries);
  return { is, keys: [...values.keys()].sort(), at: (key) => values.get(key), weight: weigh(values.values()) };
}

export function entriesOf(of: Mapping): [string, Value][] {
  return of.keys.map((key) => [key, of.at(key) ?? null]);
}

export function membersOf(of: Value): readonly Value[] {
  return isSequence(of) ? of.items : isMapping(of) ? of.keys.map((key) => of.at(key) ?? null) : [];
}

export const isEmptyCollection = (of: Value | undefined): boolean =>
  (isSequence(of) || isMapping(of)) && membersOf(of).length === 0;

const shortened = (term: string): string => (term.length > 200 ? hash('sha256', term, 'base64') : term);

const termOfCollection = weakly((of: Sequence | Mapping): string => {
  const members = isSequence(of)
    ? of.items.map(termOf)
    : entriesOf(of).map(([key, member]) => `${JSON.stringify(key)}=${termOf(member)}`);
  return shortened(`${of.is}(${members.join()})`);
});

/** Text that is the same for two values exactly if they are known to be the same. */
export function termOf(of: Value): string {
  return isPrimitive(of) ? JSON.stringify(of) : isUnknown(of) ? of.term : termOfCollection(of);
}

export function firstUnknown(of: Value): Unknown | undefined {
  if (isUnknown(of)) return of;
  for (const member of membersOf(of)) {
    const found = firstUnknown(member);
    if (found) return found;
  }
  return undefined;
}

/** The result of an operation that cannot be carried out. */
export function derived(operation: string, args: readonly Value[], more: Partial<Unknown> = {}): Unknown {
  const cause = args.map(firstUnknown).find(Boolean);
  return {
    is: 'unknown',
    term: shortened(`${operation}(${args.map(termOf).join()})`),
    origin: cause?.origin ?? operation,
    fallible: args.some((arg) => isUnknown(arg) && arg.fallible),
    ...more,
  };
}

export function named(name: string, more: Partial<Unknown> = {}): Unknown {
  return { is: 'unknown', term: name, origin: name, ...more };
}

import { asWhole } from '../hcl/coerce';
import { kindOf } from '../hcl/display';
import { iteratorOf } from '../hcl/loops';
import { bind, type Bindings } from '../hcl/scope';
import {
  derived,
  entriesOf,
  fail,
  firstUnknown,
  isMapping,
  isSequence,
  isUnknown,
  mapping,
  type Unknown,
  type Value,
} from '../hcl/value';
import type { Block } from './program';

const MOST_INSTANCES = 2000;

/** The key and the value of each instance. */
export function repetitionOf({ mode }: Block, of: Value): Unknown | (readonly [string | number, Value])[] {
  if (isUnknown(of)) return of;
  if (mode === 'count') {
    const count = asWhole(of);
    if (count < 0) fail(`count is ${count}`);
    return count > MOST_INSTANCES
      ? derived('count', [count], { origin: `a count above ${MOST_INSTANCES}` })
      : Array.from({ length: count }, (_, i) => [i, i]);
  }
  if (isMapping(of)) return entriesOf(of);
  if (!isSequence(of) || (of.is !== 'set' && !of.loose)) fail(`for_each is ${kindOf(of)}, and not a map or a set`);
  if (firstUnknown(of)) return derived('set', of.items);
  return of.items.map((item) =>
    typeof item === 'string' ? [item, item] : fail(`for_each is a set that holds ${kindOf(item)}`),
  );
}

/** What `count` or `each` stands for in one instance. */
export function bindingsOf({ mode }: Block, key: Value, member: Value): Bindings {
  return mode === 'count'
    ? bind(undefined, 'count', mapping('object', [['index', key]]))
    : bind(undefined, 'each', iteratorOf([key, member]));
}

import { groupBy } from '@cadastre/ground';
import { asText, orDerived } from './coerce';
import { kindOf } from './display';
import type { Evaluator } from './evaluate';
import { constantOf, type Expr, type Loop } from './expression';
import { bind, type Bindings } from './scope';
import { derived, entriesOf, fail, isMapping, isSequence, isUnknown, mapping, sequence, type Value } from './value';

type Pair = readonly [key: Value, member: Value];

/** One pair stands for all the members of an unknown collection. */
export function pairsOf(source: Value): Pair[] {
  if (isUnknown(source)) return [[derived('key', [source]), derived('item', [source])]];
  if (isMapping(source)) return entriesOf(source);
  if (!isSequence(source)) return fail(`${kindOf(source)} cannot be looped over`);
  return source.items.map((item, i) => [source.is === 'set' ? item : i, item]);
}

/** What `each`, or a dynamic block's iterator, stands for. */
export function iteratorOf([key, member]: Pair): Value {
  return mapping('object', [
    ['key', key],
    ['value', member],
  ]);
}

export function evaluateObject(evaluator: Evaluator, entries: [Expr, Expr][], bindings?: Bindings): Value {
  const pairs = entries.map((entry) => entry.map((part) => evaluator.value(part, bindings)));
  const build = (): Value =>
    mapping(
      'object',
      pairs.map(([key, member = null]) => [asText(key), member]),
    );
  return orDerived('object', pairs.flat(), build);
}

function objectFrom(pairs: readonly Pair[], grouped: boolean | undefined): Value {
  const entries = [...groupBy(pairs, ([key]) => asText(key))].map(([key, group]): [string, Value] => {
    const members = group.map(([, member]) => member);
    if (grouped) return [key, sequence('tuple', members)];
    return members.length > 1 ? fail(`a for expression gives the key "${key}" twice`) : [key, members[0] ?? null];
  });
  return mapping('object', entries);
}

export function evaluateLoop(evaluator: Evaluator, expr: Loop, bindings?: Bindings): Value {
  const source = evaluator.value(expr.source, bindings);
  const doubts: Value[] = isUnknown(source) ? [source] : [];
  const kept: Pair[] = [];
  for (const [key, member] of pairsOf(source)) {
    evaluator.scope.spend();
    const inner = bind(bind(bindings, expr.names[0], key), expr.names[1], member);
    const wanted = expr.condition ? evaluator.truth(expr.condition, inner) : true;
    if (wanted === false) continue;
    if (wanted !== true) doubts.push(kept.length, wanted);
    const isSure = wanted === true && !isUnknown(source);
    const of = (part?: Expr): Value => (isSure ? evaluator.value(part, inner) : evaluator.perhaps(part, inner));
    kept.push([of(expr.key), of(expr.item)]);
  }
  evaluator.scope.took(expr, Math.min(kept.length, 2));
  if (doubts.length > 0 && kept.length > 0) return derived(expr.key ? 'for{}' : 'for[]', [...doubts, ...kept.flat()]);
  if (expr.key) return orDerived('for{}', kept.flat(), () => objectFrom(kept, expr.grouped));
  return sequence(
    'tuple',
    kept.map(([, member]) => member),
  );
}

/** A dynamic block, as the list of the blocks that it makes. */
export function evaluateDynamic(evaluator: Evaluator, expr: Expr & { is: 'apply' }, bindings?: Bindings): Value {
  const [iterator, each, content] = expr.args;
  const source = evaluator.value(each, bindings);
  const inner = pairsOf(source).map((pair) => bind(bindings, String(constantOf(iterator)), iteratorOf(pair)));
  evaluator.scope.took(expr, Math.min(inner.length, 2));
  if (isUnknown(source)) return derived('for[]', [source, evaluator.perhaps(content, inner[0])]);
  return sequence(
    'tuple',
    inner.map((bound) => evaluator.value(content, bound)),
  );
}

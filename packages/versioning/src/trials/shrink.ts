import { entriesOf, isMapping, isSequence, mapping, sequence, type Value } from '../hcl/value';

/** Leaves out all that can go while `holds` is true of the rest: in halves first, since few items tend to matter. */
export function fewest<T>(items: readonly T[], holds: (rest: T[]) => boolean): T[] {
  const gone = new Set<number>();
  const rest = (from = 0, to = 0): T[] => items.filter((_, i) => !gone.has(i) && (i < from || i >= to));
  const drop = (from: number, to: number): void => {
    if (holds(rest(from, to))) for (let i = from; i < to; i++) gone.add(i);
    else if (to - from > 1) {
      const middle = Math.ceil((from + to) / 2);
      drop(middle, to);
      drop(from, middle);
    }
  };
  if (items.length > 0) drop(0, items.length);
  return rest();
}

function smallestMembers<K>(
  all: readonly (readonly [K, Value])[],
  build: (entries: (readonly [K, Value])[]) => Value,
  holds: (value: Value) => boolean,
): Value {
  const entries = fewest(all, (rest) => holds(build(rest)));
  for (const [i, [key, member]] of entries.entries())
    entries[i] = [key, smallest(member, (less) => holds(build(entries.with(i, [key, less]))))];
  return build(entries);
}

/** The value without the members, at any depth, that `holds` can do without. */
export function smallest(of: Value, holds: (value: Value) => boolean): Value {
  if (isMapping(of)) return smallestMembers(entriesOf(of), (entries) => mapping(of.is, entries), holds);
  if (!isSequence(of)) return of;
  return smallestMembers(
    [...of.items.entries()],
    (entries) =>
      sequence(
        of.is,
        entries.map(([, item]) => item),
      ),
    holds,
  );
}

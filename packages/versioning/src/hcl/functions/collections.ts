import type { Functions } from '.';
import { asBool, asItems, asList, asMapping, asText, asWhole, notKnown } from '../coerce';
import { brief } from '../display';
import { equal, memberOf } from '../operators';
import { unify } from '../unify';
import {
  derived,
  entriesOf,
  Exhausted,
  fail,
  firstUnknown,
  HEAVIEST,
  isEmptyCollection,
  isMapping,
  isSequence,
  isUnknown,
  mapping,
  membersOf,
  sequence,
  termOf,
  withoutRepeats,
  type Value,
} from '../value';

const list = (items: readonly Value[]): Value => sequence('list', items);
const kind = (of: Value): string => (isSequence(of) || isMapping(of) ? of.is : '');
const isEmpty = (of: Value): boolean => of === null || isEmptyCollection(of);
const known = (of: Value): Value => (firstUnknown(of) ? notKnown() : of);

/** Adding nothing to an unknown collection leaves its term as it is, so that an unused feature changes nothing. */
function unknownSum(name: string, parts: readonly Value[]): Value | undefined {
  const filled = parts.filter((part) => !isEmpty(part));
  if (!filled.some(isUnknown)) return undefined;
  return filled.length === 1 ? filled[0] : derived(name, filled);
}

function concat(...parts: Value[]): Value {
  const sum = unknownSum('concat', parts);
  if (sum) return sum;
  const items = parts.flatMap((part) => asList(part));
  return sequence(parts.every((part) => kind(part) === 'list') ? 'list' : 'tuple', items);
}

function merge(...parts: Value[]): Value {
  const sum = unknownSum('merge', parts);
  if (sum) return sum;
  const given = parts.filter((part) => part !== null).map((part) => asMapping(part));
  return mapping(
    parts.length > 0 && parts.every((part) => kind(part) === 'map') ? 'map' : 'object',
    given.flatMap(entriesOf),
  );
}

function flattened(of: Value): Value[] {
  return asItems(of).flatMap((item) => {
    if (isUnknown(item) && !item.form) notKnown();
    return isSequence(item) ? flattened(item) : [item];
  });
}

/** The first that passes. Those before it that are unknown leave the result in doubt. */
function firstFilled(name: string, all: readonly Value[], isFilled: (of: Value) => boolean): Value {
  const candidates = all.filter((each) => isUnknown(each) || isFilled(each));
  const sure = candidates.findIndex((each) => !isUnknown(each) || each.form);
  const possible = sure < 0 ? candidates : candidates.slice(0, sure + 1);
  return possible.length > 1 ? derived(name, possible) : (possible[0] ?? fail('every argument is null or empty'));
}

function lookup(on: Value, key: Value, otherwise?: Value): Value {
  if (otherwise === undefined || (isUnknown(on) && on.form)) return memberOf(on, key);
  // The same term as `try(on[key], otherwise)`.
  if (isUnknown(on)) return derived('try', [memberOf(on, key), otherwise], { fallible: false });
  const found = asMapping(on).at(asText(key));
  return found === undefined ? otherwise : found;
}

function setproduct(...all: Value[]): Value {
  const factors = all.map((each) => unify(asItems(each)));
  if (factors.reduce((size, { length }) => size * length, 1) > HEAVIEST) throw new Exhausted();
  const rows = factors.reduce<Value[][]>(
    (sofar, items) => sofar.flatMap((row) => items.map((item) => [...row, item])),
    [[]],
  );
  return sequence(
    all.some((each) => kind(each) === 'set') ? 'set' : 'list',
    rows.map((row) => sequence('tuple', row)),
  );
}

/** The members of the first set for which `isKept` holds, given whether each of the others has them. */
function sifted(all: readonly Value[], isKept: (isInOthers: boolean[]) => boolean): Value {
  const [first = null, ...others] = unify(all.map((each) => sequence('set', asItems(known(each)))));
  const terms = others.map((other) => new Set(asItems(other).map(termOf)));
  return sequence(
    'set',
    asItems(first).filter((item) => isKept(terms.map((set) => set.has(termOf(item))))),
  );
}

export const COLLECTIONS: Functions = {
  alltrue: (of) => asItems(of).every((item) => item !== null && asBool(item)),
  anytrue: (of) => asItems(of).some((item) => item !== null && asBool(item)),
  chunklist(of, size) {
    const items = unify(asItems(of));
    const each = asWhole(size) || items.length;
    if (each < 0) fail('the size is negative');
    const starts = items.flatMap((_, i) => (i % each === 0 ? [i] : []));
    return list(starts.map((start) => list(items.slice(start, start + each))));
  },
  coalesce: (...all) =>
    firstFilled('coalesce', all.some((each) => kind(each)) ? all : unify(all), (of) => of !== null && of !== ''),
  coalescelist: (...all) => firstFilled('coalescelist', all, (of) => of !== null && asList(of).length > 0),
  compact(of) {
    const filled = asItems(of).filter((item) => item !== null && item !== '');
    if (filled.some((item) => isUnknown(item) && !item.form)) return derived('compact', filled);
    return list(filled.map((item) => (isUnknown(item) ? item : asText(item))));
  },
  concat,
  contains: (of, item = null) =>
    item === null ? fail('the value is null') : asItems(of).some((other) => equal(other, item)),
  distinct: (of) => list(withoutRepeats(unify(asItems(of)))),
  element(of, index) {
    const items = asList(of);
    if (items.length === 0) fail('the list is empty');
    // What a negative index does depends on Terraform's version.
    return asWhole(index) < 0 ? notKnown() : (items[asWhole(index) % items.length] ?? null);
  },
  flatten: (of) => sequence('tuple', flattened(of)),
  index(of, item = null) {
    const found = asList(of).findIndex((other) => equal(other, item));
    return found < 0 ? fail(`${brief(item)} is not in the list`, typeof item === 'string' ? item : undefined) : found;
  },
  keys: (of) => sequence(kind(of) === 'map' ? 'list' : 'tuple', asMapping(of).keys),
  length(of) {
    if (isUnknown(of)) notKnown();
    return typeof of === 'string' ? [...of].length : isMapping(of) ? of.keys.length : asItems(of).length;
  },
  // `list` and `map` are Terraform 0.12's.
  list: (...all) => list(unify(all)),
  lookup,
  map: (...all) =>
    mapping(
      'map',
      all.flatMap((key, i) => (i % 2 === 0 ? [[asText(key), all[i + 1] ?? null] as const] : [])),
    ),
  merge,
  nonsensitive: (of) => of,
  one(of) {
    const [first = null, ...more] = asItems(of);
    return more.length > 0 ? fail('there is more than one element') : first;
  },
  reverse: (of) => sequence(kind(of) === 'tuple' ? 'tuple' : 'list', asItems(of).toReversed()),
  setintersection: (...all) => sifted(all, (isIn) => isIn.every(Boolean)),
  setproduct,
  setsubtract: (...all) => sifted(all, ([isIn]) => !isIn),
  setunion: (...all) => sequence('set', unify(all.flatMap((each) => asItems(each)))),
  slice(of, from, to) {
    const [items, start, end] = [asList(of), asWhole(from), asWhole(to)];
    if (start < 0 || start > end || end > items.length) fail(`${start} to ${end} is outside a list of ${items.length}`);
    return sequence(kind(of) === 'list' ? 'list' : 'tuple', items.slice(start, end));
  },
  sort: (of) =>
    list(
      asItems(of)
        .map((item) => asText(item))
        .sort(),
    ),
  tolist: (of) => (of === null ? null : list(unify(asItems(of)))),
  tomap(of) {
    if (of === null) return null;
    const { keys } = asMapping(of);
    const members = unify(membersOf(of));
    return mapping(
      'map',
      keys.map((key, i) => [key, members[i] ?? null]),
    );
  },
  toset: (of) => (of === null ? null : sequence('set', unify(asItems(of)))),
  values: (of) => sequence(kind(of) === 'map' ? 'list' : 'tuple', membersOf(asMapping(of))),
  zipmap(keys, values) {
    const [names, members] = [asItems(keys), asList(values)];
    if (names.length !== members.length) fail(`there are ${names.length} keys for ${members.length} values`);
    return mapping(
      kind(values) === 'list' ? 'map' : 'object',
      names.map((name, i) => [asText(name), members[i] ?? null]),
    );
  },
};

// Single changes to a caller's inputs.
import { entriesOf, isMapping, isSequence, mapping, membersOf, sequence, termOf, type Value } from '../hcl/value';
import type { Clues } from './edits';
import type { Sampler } from './samples';
import { constantsOf, shapeOf, type Place } from './shape';
import type { Inputs } from './trial';

/** In a path, the first member of a collection. */
const FIRST = Symbol('first');
type Path = readonly (string | typeof FIRST)[];

export interface Variation {
  variable: string;
  path: Path;
  /** Nothing, to leave it out. */
  value: Value | undefined;
  /** Such as a null, an empty text or a repeated member that nothing in the old version suggests. Few callers give one. */
  farFetched: boolean;
  /** An edit names its variable or attribute. */
  isNamed: boolean;
}

/** It shows a change of case, and fails most patterns. */
const UNTIDY = 'Web_1';
const LARGEST_SAMPLE = 20;
const LONGEST_TEXT = 300;
const FEWEST_CHOICES = 3;
const MOST_CONSTANTS = 24;

const around = (numbers: readonly number[]): number[] => numbers.flatMap((number) => [number, number + 1, number - 1]);

function textsFor(place: Place, sampler: Sampler, { texts, numbers }: Clues): Value[] {
  const isMeasured = place.uses.some((use) => use?.marks.has('measured'));
  const lengths = isMeasured
    ? around(numbers).filter((length) => Number.isInteger(length) && length > 0 && length <= LONGEST_TEXT)
    : [];
  // A module that compares it with nothing has no use for the text in its own expressions.
  const isExamined =
    constantsOf(place).some((each) => each !== null && each !== '') ||
    place.uses.some((use) => use?.marks.has('compared'));
  return [
    // Not the text of another member, since few callers repeat one.
    sampler.sample(place, false, 9),
    sampler.text(place.name, 9),
    sampler.invent(UNTIDY),
    ...lengths.map((length) => sampler.invent('x'.repeat(length))),
    ...(isExamined ? texts : []),
  ];
}

function collectionsFor(place: Place, sampler: Sampler, { numbers }: Clues): Value[] {
  const sizes = [2, 0, 1, 3, ...numbers.flatMap((number) => [number, number + 1])].filter(
    (size) => Number.isInteger(size) && size >= 0 && size <= LARGEST_SAMPLE,
  );
  const suggested = place.uses.flatMap((use) => [...(use?.key?.constants ?? []), ...(use?.fields.keys() ?? [])]);
  const keys = [...new Set([sampler.invent(UNTIDY), ...suggested])].filter((key) => typeof key === 'string');
  const [member = null] = membersOf(sampler.collection(place, 1, false));
  return [
    ...[...new Set(sizes)].map((size) => sampler.collection(place, size, false)),
    sampler.collection(place, 2, true),
    ...(shapeOf(place).is === 'map' ? keys.map((key) => mapping('object', [[key, member]])) : []),
  ];
}

function valuesFor(place: Place, sampler: Sampler, clues: Clues): Value[] {
  const constants = constantsOf(place).slice(0, MOST_CONSTANTS);
  const ofType = <T>(type: string): T[] => [place.usual, ...constants].filter((each) => typeof each === type) as T[];
  switch (shapeOf(place).is) {
    case 'bool':
      return [true, false];
    case 'number':
      return [0, 1, 2, 3, ...around([...ofType<number>('number'), ...clues.numbers]).filter((number) => number >= 0)];
    case 'string':
      return [...ofType<string>('string'), ...textsFor(place, sampler, clues)];
    case 'list':
    case 'map':
      return collectionsFor(place, sampler, clues);
    default:
      return [sampler.sample(place, true), sampler.sample(place, false)];
  }
}

function* variationsAt(
  variable: string,
  path: Path,
  place: Place,
  sampler: Sampler,
  clues: Clues,
): Iterable<Variation> {
  const shape = shapeOf(place);
  const values = new Map(valuesFor(place, sampler, clues).map((value) => [termOf(value), value]));
  const isExpected = (value: Value): boolean =>
    place.usual === value || !!place.uses[0]?.constants.has(value as null | string);
  // Where the old version picks among several words, a word that only the new one knows is a new feature.
  const choices = [...(place.uses[0]?.constants ?? [])].filter((each) => typeof each === 'string' && each !== '');
  const isNewChoice = (value: Value): boolean =>
    choices.length >= FEWEST_CHOICES && typeof value === 'string' && !isExpected(value) && clues.edited.has(value);
  const at = { variable, path, isNamed: clues.edited.has(place.name) };
  if (place.optional) yield { ...at, value: undefined, farFetched: false };
  for (const value of values.values()) if (value !== '') yield { ...at, value, farFetched: isNewChoice(value) };
  const isTested = (value: null | ''): boolean => isExpected(value) || constantsOf(place).includes(value);
  if (isTested(null) || place.optional) yield { ...at, value: null, farFetched: !isExpected(null) };
  if (shape.is === 'string' && (isTested('') || path.length === 0))
    yield { ...at, value: '', farFetched: !isExpected('') };
  if (shape.is === 'list') {
    const member = sampler.sample(shape.member, false);
    yield { ...at, value: sequence('tuple', [member, member]), farFetched: true };
  }
  if ('member' in shape && shape.member) yield* variationsAt(variable, [...path, FIRST], shape.member, sampler, clues);
  for (const field of shape.is === 'record' ? shape.fields : [])
    if (clues.words.has(field.name) || place.uses.some((use) => use?.isUsedWhole()))
      yield* variationsAt(variable, [...path, field.name], field, sampler, clues);
}

/** The changes worth trying, those to what an edit names first. */
export function variationsOf(places: readonly Place[], sampler: Sampler, clues: Clues): Variation[] {
  const all = places.flatMap((place) => [...variationsAt(place.name, [], place, sampler, clues)]);
  const rank = ({ farFetched, isNamed }: Variation): number => Number(farFetched) * 2 + Number(!isNamed);
  return all.sort((a, b) => rank(a) - rank(b));
}

/** The value as it is if the path leads nowhere. */
function changedAt(of: Value | undefined, [step, ...rest]: Path, value: Value | undefined): Value | undefined {
  if (step === undefined) return value;
  if (isSequence(of) && step === FIRST && of.items.length > 0)
    return sequence(of.is, of.items.with(0, changedAt(of.items[0], rest, value) ?? null));
  const key = step === FIRST && isMapping(of) ? of.keys[0] : step;
  if (!isMapping(of) || typeof key !== 'string') return of;
  const member = changedAt(of.at(key), rest, value);
  const others = entriesOf(of).filter(([name]) => name !== key);
  return mapping('object', member === undefined ? others : [...others, [key, member]]);
}

export function withInput(inputs: Inputs, variable: string, value: Value | undefined): Inputs {
  const changed = new Map(inputs);
  if (value === undefined) changed.delete(variable);
  else changed.set(variable, value);
  return changed;
}

export function varied(inputs: Inputs, { variable, path, value }: Variation): Inputs {
  return withInput(inputs, variable, changedAt(inputs.get(variable), path, value));
}

// The values worth trying at one place in an input.
import { mapping, membersOf, named, type Value } from '../hcl/value';
import type { Clues } from './edits';
import type { Sampler } from './samples';
import { constantsOf, shapeOf, type Place } from './shape';

/** It shows a change of case, and fails most patterns. */
const UNTIDY = 'Web_1';
const LARGEST_SAMPLE = 20;
const LONGEST_TEXT = 300;
const MOST_CONSTANTS = 24;

const around = (numbers: readonly number[]): number[] => numbers.flatMap((number) => [number, number + 1, number - 1]);

function textsFor(place: Place, sampler: Sampler, { texts, numbers, fragments, hangsOnText }: Clues): Value[] {
  const isMeasured = fragments.length > 0 || place.uses.some((use) => use?.marks.has('measured'));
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
    ...fragments.map((fragment) => sampler.invent(`${fragment}a${fragment}b${fragment}`)),
    // Any text at all, so that the terms of the two versions are compared.
    ...(hangsOnText ? [named(place.name, { origin: `any ${place.name}`, isGiven: true })] : []),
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

export function valuesFor(place: Place, sampler: Sampler, clues: Clues): Value[] {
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

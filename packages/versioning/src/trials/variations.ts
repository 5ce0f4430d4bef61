// Single changes to a caller's inputs.
import { entriesOf, isMapping, isSequence, mapping, sequence, termOf, type Value } from '../hcl/value';
import { valuesFor } from './choices';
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
  /**
   * Such as a null, an empty text or a repeated member that nothing in the old version suggests. Few callers give one.
   */
  farFetched: boolean;
  /** An edit names its variable or attribute. */
  isNamed: boolean;
}

const FEWEST_CHOICES = 3;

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
  const at = { variable, path, isNamed: clues.edited.has(place.name) || (clues.hangsOnText && shape.is === 'string') };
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

import { listSome } from '@cadastre/ground';
import { brief } from '../hcl/display';
import { convert, memberType, type Type } from '../hcl/type';
import {
  attempt,
  Failure,
  isMapping,
  isPrimitive,
  isSequence,
  membersOf,
  termOf,
  type Sequence,
  type Value,
} from '../hcl/value';
import { because, toReview, type Reason } from '../reason';
import type { Use } from './flows';

interface Difference {
  /** `slight` is by a null or the form of emptiness, and `entry` is a new key of a lookup table. */
  weight: 'earnest' | 'slight' | 'entry';
  text: string;
}

/** Only ever asked for one key at a time, so that a further key changes nothing for those who do not ask for it. */
function isLookupTable(use: Use | undefined, size: number): boolean {
  if (!use || use.marks.has('looped') || use.marks.has('passedOn') || use.marks.has('measured')) return false;
  return use.marks.has('indexed') || size > 0;
}

function* differencesOfLists(path: string, a: Sequence, b: Sequence, type: Type, use?: Use): Iterable<Difference> {
  const missingFrom = (other: Sequence) => (item: Value) => !other.items.some((each) => termOf(each) === termOf(item));
  const [lost, gained] = [a.items.filter(missingFrom(b)), b.items.filter(missingFrom(a))];
  const at = path && `${path} `;
  if (a.items.length === b.items.length && (lost.length > 0 || gained.length > 0) && a.is !== 'set') {
    for (const [i, item] of a.items.entries())
      yield* differences(`${path}[${i}]`, item, b.items[i] ?? null, memberType(type), use?.member);
    return;
  }
  for (const item of lost) yield { weight: 'earnest', text: `${at}loses ${brief(item)}` };
  for (const item of gained) yield { weight: 'earnest', text: `${at}gains ${brief(item)}` };
  if (lost.length + gained.length === 0)
    yield { weight: 'earnest', text: `${at}has its elements reordered or repeated` };
}

function* differences(path: string, a: Value, b: Value, type: Type, use?: Use): Iterable<Difference> {
  if (termOf(a) === termOf(b)) return;
  const at = path && `${path} `;
  if (isMapping(a) && isMapping(b)) {
    // An attribute that the old type did not have is an addition, whatever it defaults to.
    const keys = type.is === 'object' ? type.attributes.keys() : new Set([...a.keys, ...b.keys]);
    for (const key of keys) {
      const [was, is] = [a.at(key), b.at(key)];
      const isEntry = was === undefined && !use?.fields.has(key) && isLookupTable(use, a.keys.length);
      // Without a type, keys that are not looped over are attributes, and a new one is much like a new variable.
      const isSetting = was === undefined && type.is === 'any' && a.keys.length > 0 && !use?.marks.has('looped');
      const inner = use?.marks.has('passedOn') ? use : (use?.fields.get(key) ?? use?.member);
      if (was !== undefined && is !== undefined)
        yield* differences(`${path}.${key}`, was, is, memberType(type, key), inner);
      else if (type.is !== 'map' && (was ?? is ?? null) === null)
        yield { weight: 'slight', text: `${at}has ${key} as null or not at all` };
      else
        yield {
          weight: isEntry ? 'entry' : isSetting ? 'slight' : 'earnest',
          text: `${at}${was === undefined ? 'gains' : 'loses'} the key ${key}`,
        };
    }
  } else if (isSequence(a) && isSequence(b)) yield* differencesOfLists(path, a, b, type, use);
  else {
    const isAlike =
      isPrimitive(a) && isPrimitive(b)
        ? String(a) === String(b)
        : [a, b].every((each) => !isPrimitive(each) && membersOf(each).length === 0);
    yield {
      weight: a === null || b === null || isAlike ? 'slight' : 'earnest',
      text: `${at}from ${brief(a)} to ${brief(b)}`,
    };
  }
}

function converted(of: Value, type: Type): Value {
  const result = attempt(() => convert(of, type));
  return result instanceof Failure ? of : result;
}

/** What a caller who leaves a value out gets, before and after, element by element. */
export function* compareDefaults(
  subject: string,
  [before, after]: [Value, Value],
  [oldType, newType]: [Type, Type],
  use?: Use,
): Iterable<Reason> {
  // With the same text, only the default of an optional attribute differs, and that has its own reason.
  if (termOf(before) === termOf(after)) return;
  const found = [
    ...differences('', converted(converted(before, oldType), newType), converted(after, newType), oldType, use),
  ];
  for (const weight of ['earnest', 'slight', 'entry'] as const) {
    const texts = found.filter((each) => each.weight === weight).map(({ text }) => text);
    if (texts.length === 0) continue;
    const what = `${texts[0]?.startsWith('from ') ? '' : ':'} ${listSome(texts, 5)}`;
    if (weight === 'earnest') yield because('major', subject, `changes its default${what}`);
    else if (weight === 'slight') yield toReview('minor', subject, `changes its default${what}`);
    else yield because('minor', subject, `is a lookup table whose default grows${what}`);
  }
}

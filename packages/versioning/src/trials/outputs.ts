import { brief, kindOf, written } from '../hcl/display';
import {
  firstUnknown,
  isEmptyCollection,
  isMapping,
  isSequence,
  isUnknown,
  membersOf,
  termOf,
  type Value,
} from '../hcl/value';
import { unlessFailing } from './failures';
import { breaks, doubtful, type Probe, type Sighting } from './sighting';

type Difference = Omit<Sighting, 'topic'>;

/** What callers can do with a value. A set has no index, and a list cannot be a `for_each`. */
function shapeOf(of: Value): string | undefined {
  if (isUnknown(of)) return of.form && { text: 'single', object: 'keyed' }[of.form];
  if (isSequence(of)) return of.is === 'set' ? 'set' : 'list';
  return of === null ? undefined : isMapping(of) ? 'keyed' : 'single';
}

function changesShape(was: Value, is: Value): boolean {
  const [from, to] = [shapeOf(was), shapeOf(is)];
  if (is === null) return membersOf(was).length > 0;
  if (!from || !to || from === to) return false;
  // Callers who get nothing have nothing to look up.
  return isSequence(was) && isSequence(is)
    ? !was.loose && !is.loose && !isEmptyCollection(was)
    : !(isEmptyCollection(was) && isEmptyCollection(is));
}

function* differences(subject: string, was: Value, is: Value): Iterable<Difference> {
  if (termOf(was) === termOf(is)) return;
  if (changesShape(was, is))
    yield { ...breaks, kind: 'shape', subject, text: `changes from ${kindOf(was)} to ${kindOf(is)}` };
  else if (isMapping(was) && isMapping(is)) {
    for (const key of was.keys) {
      const member = is.at(key);
      if (member === undefined) yield { ...breaks, kind: 'shape', subject, text: `loses the key ${key}` };
      else yield* differences(`${subject}.${key}`, was.at(key) ?? null, member);
    }
    const gained = is.keys.find((key) => was.at(key) === undefined);
    if (gained !== undefined)
      yield { bump: 'minor', review: false, kind: 'key', subject, text: `gains the key ${gained}` };
  } else if (isSequence(was) && isSequence(is) && was.items.length > 0 && is.items.length > 0) {
    if (was.items.length !== is.items.length)
      yield {
        ...doubtful,
        kind: 'value',
        subject,
        text: `goes from ${was.items.length} to ${is.items.length} elements`,
      };
    for (const [i, item] of was.items.slice(0, is.items.length).entries())
      yield* differences(`${subject}[${i}]`, item, is.items[i] ?? null);
  } else if (isUnknown(was) && was.form === 'object' && isMapping(is))
    yield { ...breaks, kind: 'shape', subject, text: `was all of ${was.origin}, and now has only some keys` };
  else if (written(was) !== written(is) || shapeOf(was) !== shapeOf(is))
    yield { ...doubtful, kind: 'value', subject, text: `changes from ${brief(was)} to ${brief(is)}` };
  else if (firstUnknown(is))
    yield {
      ...doubtful,
      kind: 'value',
      subject,
      text: `may change: it cannot be evaluated, since it depends on ${firstUnknown(is)?.origin}`,
    };
}

/** For an output of the root that both versions have. */
export function outputProbe(name: string): Probe {
  const topic = `output.${name}`;
  let isSeen = false;
  const compare = (was: Value, is: Value): Sighting[] => {
    isSeen = true;
    return [...differences(topic, was, is)].map((difference) => ({ ...difference, topic }));
  };
  const text = 'is affected by an edit, but no caller was found for which it can be evaluated';
  return {
    parts: [topic],
    look: ({ old, next }) =>
      unlessFailing(
        () => old.output(name),
        () => next.output(name),
        compare,
      ),
    unseen: () => (isSeen ? undefined : { ...doubtful, topic, kind: 'unseen', subject: topic, text }),
  };
}

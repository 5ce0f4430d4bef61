import { listSome } from '@cadastre/ground';
import { ANY, type Attribute, type Type } from '../hcl/type';
import { because, toReview, type Reason } from '../reason';
import { compareDefaults } from './defaults';
import type { Use } from './flows';

/** What the old and the new version do with a value. */
export type Uses = readonly [Use | undefined, Use | undefined];

const fieldIn = (uses: Uses, name: string): Uses => [uses[0]?.fields.get(name), uses[1]?.fields.get(name)];
const memberIn = (uses: Uses): Uses => [uses[0]?.member, uses[1]?.member];

function* compareAttributes(
  subject: string,
  before: Map<string, Attribute>,
  after: Map<string, Attribute>,
  uses: Uses,
): Iterable<Reason> {
  for (const [name, was] of before) {
    const [path, is] = [`${subject}.${name}`, after.get(name)];
    if (!is) {
      yield because('major', path, "is removed, so callers' values are discarded");
      continue;
    }
    if (was.optional !== is.optional)
      yield is.optional ? because('minor', path, 'becomes optional') : because('major', path, 'becomes required');
    else yield* compareDefaults(path, [was.default, is.default], [was.type, is.type], uses[1]?.fields.get(name));
    yield* compareTypes(path, was.type, is.type, fieldIn(uses, name));
  }
  for (const [name, { optional }] of after) {
    const path = `${subject}.${name}`;
    if (before.has(name)) continue;
    if (!optional) yield because('major', path, 'is added as a required attribute');
    else if (uses[0]?.fields.has(name))
      yield toReview(
        'minor',
        path,
        'is added as an optional attribute; it was read before, and values that were discarded now take effect',
      );
    else if (uses[1]?.marks.has('passedOn') || uses[1]?.marks.has('shown'))
      yield toReview('minor', path, 'is added as an optional attribute, to an object that is passed on whole');
    else yield because('minor', path, 'is added as an optional attribute');
  }
}

/** A map that was only ever read for some keys loses nothing by becoming an object of those. */
function* compareMapToObject(
  subject: string,
  member: Type,
  after: Map<string, Attribute>,
  uses: Uses,
): Iterable<Reason> {
  const [use] = uses;
  const dropped = [...(use?.fields.keys() ?? [])].filter((name) => !after.has(name));
  const demanded = [...after].filter(
    ([name, { optional }]) => !optional && !use?.fields.get(name)?.marks.has('required'),
  );
  if (!use || use.isUsedWhole())
    yield because('major', subject, 'changes from map to object, which discards other keys');
  else if (dropped.length > 0)
    yield because('major', subject, `changes from map to object, and discards ${listSome(dropped)}`);
  else if (demanded.length > 0)
    yield because(
      'major',
      subject,
      `changes from map to object, and now requires ${listSome(demanded.map(([name]) => name))}`,
    );
  else {
    // A map of strings was the way to pass numbers and bools too.
    const narrowed = [...after]
      .filter(([name, { type }]) => use.fields.has(name) && type.is !== member.is)
      .map(([name]) => name);
    const message = 'changes from map to an object of the keys that it was read for';
    yield narrowed.length > 0 && member.is !== 'any'
      ? toReview('minor', subject, `${message}, with another type for ${listSome(narrowed)}`)
      : because('minor', subject, message);
  }
}

/** A value keeps the type that its caller wrote, or gets another, and both show in `for_each` and in comparisons. */
function widened(subject: string, change: string, use: Use | undefined): Reason {
  const isFelt = (each: Use | undefined, mark: 'repeats' | 'compared'): boolean =>
    !!each && (each.marks.has(mark) || [each.member, ...each.fields.values()].some((inner) => isFelt(inner, mark)));
  const feeds = isFelt(use, 'repeats') ? 'for_each' : isFelt(use, 'compared') ? 'a comparison' : undefined;
  return feeds
    ? toReview('minor', subject, `widens ${change}, and feeds ${feeds}`)
    : because('minor', subject, `widens ${change}`);
}

function membersOf(type: Type): Type[] {
  if (type.is === 'object') return [...type.attributes.values()].map((attribute) => attribute.type);
  return type.is === 'tuple' ? type.items : 'of' in type ? [type.of] : [];
}

export function* compareTypes(subject: string, before: Type, after: Type, uses: Uses): Iterable<Reason> {
  const change = `from ${before.is} to ${after.is}`;
  const members = membersOf(before);
  const isKeyed = ({ is }: Type): boolean => is === 'map' || is === 'object';
  if (before.is === 'object' && after.is === 'object')
    yield* compareAttributes(subject, before.attributes, after.attributes, uses);
  else if (before.is === 'map' && after.is === 'object')
    yield* compareMapToObject(subject, before.of, after.attributes, uses);
  else if (before.is === 'tuple' && after.is === 'tuple' && before.items.length === after.items.length) {
    for (const [i, item] of before.items.entries())
      yield* compareTypes(`${subject}[${i}]`, item, after.items[i] ?? ANY, memberIn(uses));
  } else if ('of' in after && members.length > 0 && isKeyed(before) === isKeyed(after)) {
    if (before.is !== after.is)
      yield toReview(
        'minor',
        subject,
        `changes ${change}; old values still convert, but order and repeats may not survive`,
      );
    for (const member of members) yield* compareTypes(`${subject}[*]`, member, after.of, memberIn(uses));
  } else if (before.is === after.is && members.length === 0 && after.is !== 'tuple') return;
  else if (before.is === 'any')
    yield toReview('minor', subject, `gets a type, ${after.is}, which callers' values may not have`);
  else if (after.is === 'any' || (after.is === 'string' && (before.is === 'number' || before.is === 'bool')))
    yield widened(subject, change, uses[1]);
  else yield because('major', subject, `changes ${change}, which rejects old values`);
}

/** The keys that no type declares: one that was read, and is no longer, is as good as a removed attribute. */
export function* compareKeysRead(subject: string, [was, is]: Uses): Iterable<Reason> {
  if (!was || !is) return;
  const isUndeclared = was.type.is === 'any' || was.type.is === 'map';
  const newType = is.type;
  for (const name of was.fields.keys()) {
    const isDiscarded = newType.is === 'object' && !newType.attributes.has(name);
    const isUnread = !is.fields.has(name) && !is.isUsedWhole();
    if (isUndeclared && (isUnread || isDiscarded) && !(was.type.is === 'map' && isDiscarded))
      yield because('major', `${subject}.${name}`, "is no longer read, so callers' values are discarded");
    else if (!is.marks.has('passedOn')) yield* compareKeysRead(`${subject}.${name}`, fieldIn([was, is], name));
  }
  if (!is.marks.has('passedOn')) yield* compareKeysRead(`${subject}[*]`, memberIn([was, is]));
}

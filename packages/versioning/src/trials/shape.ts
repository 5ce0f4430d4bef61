// What an input looks like: by its type, or where that says `any`, by its use.
import { weakly } from '@cadastre/ground';
import { ANY, memberType, type Type } from '../hcl/type';
import { isMapping, isSequence, membersOf, type Primitive, type Value } from '../hcl/value';
import type { Kind, Use } from '../terraform/flows';

/** One place in an input. */
export interface Place {
  /** The variable or attribute that it is, or is a member of. */
  name: string;
  /** In the old version and in the new. */
  types: readonly [Type, Type];
  uses: readonly [Use | undefined, Use | undefined];
  /** What it is when it is left out. */
  usual?: Value;
  optional: boolean;
}

export type Shape =
  | { is: 'bool' | 'number' | 'string' | 'anything' }
  | { is: 'list' | 'map'; member: Place }
  | { is: 'tuple'; members: Place[] }
  /** With a `member`, keys of the caller's own choosing are read too. */
  | { is: 'record'; fields: Place[]; member?: Place };

function kindOf(of: Value | undefined): Kind | undefined {
  if (isSequence(of)) return 'list';
  if (isMapping(of)) return 'map';
  if (typeof of === 'boolean') return 'bool';
  return typeof of === 'number' ? 'number' : typeof of === 'string' ? 'string' : undefined;
}

function kindOfType({ is }: Type): Kind | undefined {
  return is === 'any' ? undefined : is === 'set' || is === 'tuple' ? 'list' : is === 'object' ? 'map' : is;
}

export function constantsOf({ uses }: Place): Primitive[] {
  return [...new Set(uses.flatMap((use) => [...(use?.constants ?? [])]))];
}

function fieldOf({ types: [old, next], uses, usual }: Place, name: string): Place {
  const declared = old.is === 'object' ? old.attributes.get(name) : undefined;
  const read = uses[0]?.fields.get(name);
  const useOf = (use: Use | undefined): Use | undefined => use?.fields.get(name) ?? use?.member;
  return {
    name,
    types: [memberType(old, name), memberType(next, name)],
    uses: [useOf(uses[0]), useOf(uses[1])],
    usual: declared?.optional ? declared.default : isMapping(usual) ? usual.at(name) : undefined,
    optional: declared ? declared.optional : read !== undefined && !read.marks.has('required'),
  };
}

function memberOf({ name, types, uses, usual }: Place, type = memberType(types[0])): Place {
  const [example] = type.is === 'any' ? membersOf(usual ?? null) : [];
  return {
    name,
    types: [type, memberType(types[1])],
    uses: [uses[0]?.member, uses[1]?.member],
    usual: example,
    optional: false,
  };
}

/**
 * The keys of a value without an object type are those that the old version reads. A caller has no reason to give
 * others.
 */
function keyedShape(place: Place): Shape {
  const [[old, next], [use]] = [place.types, place.uses];
  // What it passes on unread has, for all that is known, the attributes that the new type requires.
  const demanded =
    next.is === 'object' && old.is === 'any' && (!use?.fields.size || use.isUsedWhole())
      ? [...next.attributes].filter(([, { optional }]) => !optional).map(([name]) => name)
      : [];
  const names = [...new Set([...(use?.fields.keys() ?? []), ...demanded])];
  return names.length > 0
    ? { is: 'record', fields: names.map((name) => fieldOf(place, name)), member: use?.member && memberOf(place) }
    : { is: 'map', member: memberOf(place) };
}

/** The new type is believed, except where the old version plainly takes a collection and the new one does not. */
function inferredKind(place: Place): Kind | undefined {
  const [use, newUse] = place.uses;
  if (use?.fields.size) return 'map';
  const byLoops = use?.member && (use.key && use.marks.has('repeats') ? 'map' : 'list');
  const byUse = kindOf(place.usual) ?? use?.kind ?? byLoops;
  const byNewType = kindOfType(place.types[1]);
  const isCollection = (kind: Kind | undefined): boolean => kind === 'list' || kind === 'map';
  if (isCollection(byUse) && !isCollection(byNewType)) return byUse;
  return byNewType ?? byUse ?? constantsOf(place).map(kindOf).find(Boolean) ?? newUse?.kind;
}

export const shapeOf: (place: Place) => Shape = weakly((place: Place): Shape => {
  const [old, next] = place.types;
  if (old.is === 'object')
    return { is: 'record', fields: [...old.attributes.keys()].map((name) => fieldOf(place, name)) };
  if (old.is === 'tuple') return { is: 'tuple', members: old.items.map((item) => memberOf(place, item)) };
  if (old.is === 'string' && (next.is === 'number' || next.is === 'bool')) return { is: next.is };
  const kind = kindOfType(old) ?? inferredKind(place);
  if (kind === 'map') return keyedShape(place);
  return kind === 'list' ? { is: 'list', member: memberOf(place) } : { is: kind ?? 'anything' };
});

export const NOWHERE: Omit<Place, 'name'> = { types: [ANY, ANY], uses: [undefined, undefined], optional: false };

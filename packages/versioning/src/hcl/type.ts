import { weakly } from '@cadastre/ground';
import { asBool, asItems, asMapping, asNumber, asText } from './coerce';
import { evaluateConstant } from './evaluate';
import { argsOf, constantOf, type Expr } from './expression';
import { unify } from './unify';
import { fail, isUnknown, mapping, membersOf, sequence, type Mapping, type Sequence, type Value } from './value';

export interface Attribute {
  type: Type;
  optional: boolean;
  default: Value;
}

export type Type =
  | { is: 'any' | 'string' | 'number' | 'bool' }
  | { is: 'list' | 'set' | 'map'; of: Type }
  | { is: 'tuple'; items: Type[] }
  | { is: 'object'; attributes: Map<string, Attribute> };

export const ANY: Type = { is: 'any' };

export function readType(expr: Expr | undefined): Type {
  const name = expr?.is === 'name' ? expr.name : expr?.is === 'apply' ? expr.name.replace('()', '') : '';
  const [inner] = expr?.is === 'apply' ? expr.args : [];
  if (name === 'any' || name === 'string' || name === 'number' || name === 'bool') return { is: name };
  if (name === 'list' || name === 'set' || name === 'map') return { is: name, of: inner ? readType(inner) : ANY };
  if (name === 'tuple') return { is: 'tuple', items: (argsOf(inner, 'tuple') ?? []).map(readType) };
  if (name !== 'object' || inner?.is !== 'object') throw new SyntaxError(`"${name}" is not a type`);
  const attributes = inner.entries.map(([key, declared]): [string, Attribute] => {
    const [type, fallback] = argsOf(declared, 'optional()') ?? [];
    const usual = fallback ? evaluateConstant(fallback) : null;
    return [
      String(constantOf(key)),
      { type: readType(type ?? declared), optional: type !== undefined, default: usual },
    ];
  });
  return { is: 'object', attributes: new Map(attributes) };
}

function convertMembers(members: readonly Value[], type: Type): Value[] {
  const converted = members.map((member) => convert(member, type));
  return type.is === 'any' ? unify(converted) : converted;
}

// Callers that are tried one after the other share most of their values.
const converterTo = weakly((type: Type) => weakly((of: Sequence | Mapping) => converted(of, type)));

/** A value as Terraform converts it to a type, with the defaults of optional attributes filled in. */
export function convert(of: Value, type: Type): Value {
  if (of === null || isUnknown(of)) return of;
  return typeof of === 'object' ? converterTo(type)(of) : converted(of, type);
}

function converted(of: Value, type: Type): Value {
  switch (type.is) {
    case 'any':
      return of;
    case 'string':
      return asText(of);
    case 'number':
      return asNumber(of);
    case 'bool':
      return asBool(of);
    case 'list':
    case 'set':
      return sequence(type.is, convertMembers(asItems(of), type.of));
    case 'tuple': {
      const items = asItems(of);
      if (items.length !== type.items.length) fail(`a tuple of ${type.items.length} is needed`);
      return sequence(
        'tuple',
        type.items.map((item, i) => convert(items[i] ?? null, item)),
      );
    }
    case 'map': {
      const { keys } = asMapping(of);
      const members = convertMembers(membersOf(of), type.of);
      return mapping(
        'map',
        keys.map((key, i) => [key, members[i] ?? null]),
      );
    }
    case 'object': {
      const given = asMapping(of);
      const attributes = [...type.attributes].map(([key, attribute]): [string, Value] => {
        const member = given.at(key);
        if (member === undefined && !attribute.optional) fail(`the attribute ${key} is required`, key);
        return [key, convert(member ?? attribute.default, attribute.type)];
      });
      return mapping('object', attributes);
    }
  }
}

/** The names of all attributes in a type, at any depth. */
export function attributeNames(type: Type): string[] {
  if (type.is === 'object')
    return [...type.attributes].flatMap(([name, attribute]) => [name, ...attributeNames(attribute.type)]);
  return type.is === 'tuple' ? type.items.flatMap(attributeNames) : 'of' in type ? attributeNames(type.of) : [];
}

/** The type of a collection's members, or of one attribute. */
export function memberType(type: Type, key?: string): Type {
  if (type.is === 'object') return type.attributes.get(key ?? '')?.type ?? ANY;
  return 'of' in type ? type.of : ANY;
}

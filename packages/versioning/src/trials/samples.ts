// Values that a caller might give.
import { hash } from 'node:crypto';
import { entriesOf, isMapping, isSequence, isUnknown, mapping, named, sequence, type Value } from '../hcl/value';
import { NOWHERE, shapeOf, type Place } from './shape';

/** Out of order, so that a list and a set of them differ. */
const LETTERS = 'bacedgfihkjmlonqpsrutwvyxz';
const letterOf = (index: number): string =>
  (LETTERS[index % LETTERS.length] ?? '').repeat(1 + Math.floor(index / LETTERS.length));

/** Text of the form that a name suggests. Two names get different text, so that a swap of them shows. */
function textFor(name: string, index: number): string {
  const own = parseInt(hash('sha256', name).slice(0, 2), 16);
  if (/ipv6.*(cidr|block)/.test(name)) return `2001:db8:${(own * 256 + index + 1).toString(16)}::/56`;
  if (/(cidr|cidr_block|range|address_space)$/.test(name) && index === 0) return `10.${own}.0.0/16`;
  if (/(cidrs?|cidr_blocks?|subnets|ranges?|address_(space|prefix(es)?))$/.test(name))
    return `10.${own}.${index % 256}.0/24`;
  if (/(^|_)arns?$/.test(name)) return `arn:aws:service:us-east-1:111122223333:${name}/${letterOf(index)}`;
  if (/(^|_)(azs?|zones?)$/.test(name)) return `us-east-1${letterOf(index)}`;
  return `${name.split('_').slice(-2).join('-')}-${letterOf(index)}`;
}

export class Sampler {
  /** The text that nothing in the module suggested, and that a real caller may never give. */
  private readonly madeUp = new Set<string>();

  isMadeUp(text: string): boolean {
    return text !== '' && [...this.madeUp].some((own) => text.includes(own) || own.split(/[:/]/).includes(text));
  }

  invent(text: string): string {
    this.madeUp.add(text);
    return text;
  }

  text(name: string, index: number): string {
    return this.invent(textFor(name, index));
  }

  keyOf({ uses: [use] }: Place, index: number): string {
    const listed = [...(use?.key?.listed ?? [])].filter((each) => typeof each === 'string');
    return listed[index] ?? this.invent(`key-${letterOf(index)}`);
  }

  /** A list or a map of so many members. */
  collection(place: Place, size: number, full: boolean, first = 0): Value {
    const shape = shapeOf(place);
    if (shape.is !== 'list' && shape.is !== 'map') return this.sample(place, full, first);
    const members = Array.from({ length: size }, (_, i) => this.sample(shape.member, full, first + i));
    return shape.is === 'list'
      ? sequence('tuple', members)
      : mapping(
          'object',
          members.map((member, i) => [this.keyOf(place, i), member]),
        );
  }

  /**
   * A `full` one has every switch on and everything given that may be left out. `index` tells members of one
   * collection apart.
   */
  sample(place: Place, full: boolean, index = 0): Value {
    const shape = shapeOf(place);
    const { name, usual, uses } = place;
    const listed = (type: string): Value | undefined => {
      const all = [...(uses[0]?.listed ?? [])].filter((each) => typeof each === type);
      return all[index % all.length];
    };
    const kept = place.optional && usual ? usual : undefined;
    switch (shape.is) {
      case 'bool':
        return true;
      case 'number':
        return kept ?? listed('number') ?? 2 + index;
      case 'string':
        return kept ?? listed('string') ?? this.text(name, index);
      case 'anything':
        return named(`${name}${index || ''}`, { origin: `any ${name}`, isGiven: true });
      case 'tuple':
        return sequence(
          'tuple',
          shape.members.map((member, i) => this.sample(member, full, index + i)),
        );
      case 'record': {
        const fields = shape.fields.filter(({ optional }) => full || !optional);
        const entries = fields.map((field) => [field.name, this.sample(field, full, index)] as const);
        const other =
          full && shape.member ? [[this.keyOf(place, 0), this.sample(shape.member, full, index)] as const] : [];
        return mapping('object', [...other, ...entries]);
      }
      default:
        return this.collection(place, 1, full, index);
    }
  }

  /** Puts a sample wherever a value is unknown. With `anyAsText`, also where nothing tells what belongs there. */
  filled(of: Value, place: Place, anyAsText: boolean, index = 0): Value {
    const shape = shapeOf(place);
    if (isUnknown(of)) {
      if (shape.is !== 'anything') return this.collection(place, 3, false, index);
      return anyAsText || of.form === 'text' ? this.text(place.name, index) : of;
    }
    const [fields, member] = [shape.is === 'record' ? shape.fields : [], 'member' in shape ? shape.member : undefined];
    const inner = (name = place.name): Place =>
      fields.find((field) => field.name === name) ?? member ?? { ...NOWHERE, name };
    if (isSequence(of))
      return sequence(
        of.is,
        of.items.map((item, i) => this.filled(item, inner(), anyAsText, index + i)),
      );
    return isMapping(of)
      ? mapping(
          of.is,
          entriesOf(of).map(([key, member], i) => [
            key,
            this.filled(member, inner(key), anyAsText, 'member' in shape ? index + i : index),
          ]),
        )
      : of;
  }
}

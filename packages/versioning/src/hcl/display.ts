import { isRecord } from '@cadastre/ground';
import { entriesOf, isMapping, isPrimitive, isSequence, mapping, sequence, type Primitive, type Value } from './value';

/** Such as "a list" or "null". */
export function kindOf(of: Value): string {
  if (isPrimitive(of)) return of === null ? 'null' : `a ${typeof of === 'boolean' ? 'bool' : typeof of}`;
  if (of.is === 'unknown') return of.form === 'text' ? 'a string' : of.form === 'object' ? 'an object' : 'a value';
  return of.is === 'object' ? 'an object' : `a ${of.is}`;
}

/** In Terraform's syntax. What is unknown is named by its origin, in angle brackets. */
export function written(of: Value): string {
  if (isPrimitive(of)) return JSON.stringify(of);
  if (isSequence(of)) return `[${of.items.map(written).join(', ')}]`;
  if (!isMapping(of)) return `<${of.isReference || of.isGiven || of.origin === of.term ? '' : 'from '}${of.origin}>`;
  const entries = entriesOf(of).map(
    ([key, member]) => `${/^[a-z_][\w-]*$/i.test(key) ? key : JSON.stringify(key)} = ${written(member)}`,
  );
  return entries.length > 0 ? `{ ${entries.join(', ')} }` : '{}';
}

export function brief(of: Value, most = 60): string {
  const text = written(of);
  return text.length > most ? `${text.slice(0, most)}...` : text;
}

/** Whatever is unknown becomes null. */
export function toData(of: Value): unknown {
  if (isPrimitive(of)) return of;
  if (isSequence(of)) return of.items.map(toData);
  return isMapping(of) ? Object.fromEntries(entriesOf(of).map(([key, member]) => [key, toData(member)])) : null;
}

export function fromData(data: unknown): Value {
  if (Array.isArray(data)) return sequence('tuple', data.map(fromData));
  if (!isRecord(data)) return data as Primitive;
  return mapping(
    'object',
    Object.entries(data).map(([key, member]) => [key, fromData(member)]),
  );
}

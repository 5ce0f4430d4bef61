import { compareText } from '@cadastre/ground';
import { entriesOf, isMapping, isSequence, isUnknown, mapping, sequence, termOf, type Value } from '../hcl/value';

function unquoted(text: string): Value {
  if (text === 'true' || text === 'false') return text === 'true';
  return /^-?(0|[1-9]\d{0,14})$/.test(text) && text !== '-0' ? Number(text) : text;
}

/**
 * What a provider makes of an argument: it converts types, most of its lists are sets, and an empty value is as good
 * as none.
 */
export function essenceOf(of: Value | undefined): Value {
  if (of === undefined || of === null || of === '') return null;
  if (isUnknown(of)) return of;
  if (isSequence(of)) {
    // A nested block says something by being there, even if it is empty.
    const items = of.items.flatMap((item) => essenceOf(item) ?? (isMapping(item) ? mapping('object', []) : []));
    return items.length > 0
      ? sequence(
          'tuple',
          items.sort((a, b) => compareText(termOf(a), termOf(b))),
        )
      : null;
  }
  if (!isMapping(of)) return typeof of === 'string' ? unquoted(of) : of;
  const entries = entriesOf(of).map(([key, member]) => [key, essenceOf(member)] as const);
  const filled = entries.filter(([, member]) => member !== null);
  return filled.length > 0 ? mapping('object', filled) : null;
}

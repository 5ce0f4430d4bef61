import { asBool, asText, asWhole, notKnown } from '../coerce';
import { concatenate } from '../operators';
import { fail, isUnknown, type Value } from '../value';

function formatted(verb: string, of: Value): Value {
  const [, zeros, width = '0', letter] = /^%(0?)(\d{1,3})?([sdvt])$/.exec(verb) ?? notKnown();
  if (isUnknown(of) && width === '0') return of;
  if (zeros && typeof of === 'number' && of < 0) notKnown();
  if (letter === 'v' && typeof of === 'object') notKnown();
  const text = letter === 'd' ? String(asWhole(of)) : letter === 't' ? String(asBool(of)) : asText(of);
  return text.padStart(Number(width), zeros || ' ');
}

/** The plain verbs, with a width. It gives the same term as the template that says the same. */
export function format(pattern: Value, ...args: Value[]): Value {
  const left = [...args];
  const pieces = asText(pattern).split(/(%[^a-z%]*[a-z%])/i);
  if (pieces.some((piece) => /^%.*\[/.test(piece))) notKnown();
  const parts = pieces.map((piece, i) => {
    if (i % 2 === 0) return piece;
    if (piece === '%%') return '%';
    return left.length > 0 ? formatted(piece, left.shift() ?? null) : fail('there are too few arguments');
  });
  return left.length > 0 ? fail('there are too many arguments') : concatenate(parts);
}

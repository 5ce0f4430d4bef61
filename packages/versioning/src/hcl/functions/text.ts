import type { Functions } from '.';
import { asItems, asText, asWhole, notKnown } from '../coerce';
import { concatenate } from '../operators';
import { fail, isSequence, isUnknown, sequence, type Value } from '../value';
import { format } from './format';
import { matchesOf, replaceMatches } from './patterns';

const list = (items: readonly Value[]): Value => sequence('list', items);

function formatlist(pattern: Value, ...args: Value[]): Value {
  if (args.some((arg) => isUnknown(arg) && !arg.form)) notKnown();
  const [length = 1, other] = new Set(args.filter(isSequence).map(({ items }) => items.length));
  if (other !== undefined) fail('the lists differ in length');
  const row = (i: number): Value[] => args.map((arg) => (isSequence(arg) ? (arg.items[i] ?? null) : arg));
  return list(Array.from({ length }, (_, i) => format(pattern, ...row(i))));
}

function replace(of: Value, search: Value, replacement: Value): Value {
  const [text, old, next] = [asText(of), asText(search), asText(replacement)];
  const isPattern = old.length > 1 && old.startsWith('/') && old.endsWith('/');
  return isPattern ? replaceMatches(old.slice(1, -1), text, next) : text.replaceAll(old, () => next);
}

function substr(of: Value, offset: Value, length: Value): Value {
  // Terraform gives the whole rest for it, against its own documentation.
  if (asWhole(offset) < 0 && asWhole(length) === 0) notKnown();
  const rest = [...asText(of)].slice(asWhole(offset));
  return (asWhole(length) < 0 ? rest : rest.slice(0, asWhole(length))).join('');
}

function trim(of: Value, characters: Value): Value {
  const [text, cut] = [[...asText(of)], asText(characters)];
  const isKept = (character: string): boolean => !cut.includes(character);
  return text.slice(Math.max(text.findIndex(isKept), 0), text.findLastIndex(isKept) + 1).join('');
}

export const TEXT: Functions = {
  chomp: (of) => asText(of).replace(/[\r\n]+$/, ''),
  endswith: (of, end) => asText(of).endsWith(asText(end)),
  format,
  formatlist,
  join(separator, ...lists) {
    const items = lists.flatMap((each) => asItems(each));
    const between = asText(separator);
    return concatenate(items.flatMap((item, i) => (i === 0 ? [item] : [between, item])));
  },
  lower: (of) => asText(of).toLowerCase(),
  regex: (pattern, of) => matchesOf(asText(pattern), asText(of))[0] ?? fail('the pattern does not match', asText(of)),
  regexall: (pattern, of) => list(matchesOf(asText(pattern), asText(of))),
  replace,
  split: (separator, of) => list(asText(of).split(asText(separator))),
  startswith: (of, start) => asText(of).startsWith(asText(start)),
  strcontains: (of, part) => asText(of).includes(asText(part)),
  substr,
  title: (of) => asText(of).replace(/\b[a-z]/g, (letter) => letter.toUpperCase()),
  tostring: (of) => (of === null || isUnknown(of) ? of : asText(of)),
  trim,
  trimprefix: (of, start) => asText(of).slice(asText(of).startsWith(asText(start)) ? asText(start).length : 0),
  trimspace: (of) => asText(of).trim(),
  trimsuffix(of, end) {
    const [text, suffix] = [asText(of), asText(end)];
    return text.endsWith(suffix) ? text.slice(0, text.length - suffix.length) : text;
  },
  upper: (of) => asText(of).toUpperCase(),
};

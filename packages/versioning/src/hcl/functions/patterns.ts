// Terraform's patterns are RE2's. JavaScript's own differ in syntax, and a module could make them run for ever.
import { memoize } from '@cadastre/ground';
import { notKnown } from '../coerce';
import { RE2JS, RE2JSException, type Matcher } from '../libraries';
import { mapping, sequence, type Value } from '../value';

const compiled = memoize((pattern: string): RE2JS | undefined => {
  try {
    return RE2JS.compile(pattern);
  } catch (error) {
    if (error instanceof RE2JSException) return undefined;
    throw error;
  }
});

function captured(expression: RE2JS, matcher: Matcher): Value {
  const names = Object.keys(expression.namedGroups());
  if (names.length > 0)
    return mapping(
      'object',
      names.map((name) => [name, matcher.group(name)]),
    );
  const groups = Array.from({ length: expression.groupCount() }, (_, i) => matcher.group(i + 1));
  return groups.length > 0 ? sequence('tuple', groups) : matcher.group(0);
}

/** As in Go, an empty match right after another is none. */
function* eachMatch(expression: RE2JS, text: string): Iterable<Matcher> {
  let lastEnd = -1;
  for (const matcher = expression.matcher(text); matcher.find(); lastEnd = matcher.end())
    if (matcher.end() !== lastEnd) yield matcher;
}

/** Each match as `regex` gives it: the text, or its groups. */
export function matchesOf(pattern: string, text: string): Value[] {
  const expression = compiled(pattern) ?? notKnown();
  return Array.from(eachMatch(expression, text), (matcher) => captured(expression, matcher));
}

export function replaceMatches(pattern: string, text: string, replacement: string): string {
  const expression = compiled(pattern) ?? notKnown();
  let [result, done] = ['', 0];
  for (const matcher of eachMatch(expression, text)) {
    const group = (name: string): string => {
      const index = /^\d+$/.test(name) ? Number(name) : (expression.namedGroups()[name] ?? Infinity);
      return index <= expression.groupCount() ? (matcher.group(index) ?? '') : '';
    };
    const filled = replacement.replace(/\$(?:\$|\{(\w+)\}|(\w+))/g, (_, braced?: string, bare?: string) => {
      const name = braced ?? bare;
      return name === undefined ? '$' : group(name);
    });
    result += text.slice(done, matcher.start()) + filled;
    done = matcher.end();
  }
  return result + text.slice(done);
}

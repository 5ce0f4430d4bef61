import {
  decode,
  errorAt,
  isReadable,
  LIMITS,
  messageOf,
  warningAt,
  wholeFile,
  type Content,
  type Finding,
  type KeyPath,
  type Locator,
  type Position,
} from '@cadastre/ground';
import { constructFromEvents, FAILSAFE_SCHEMA, mergeTag, nullCoreTag, parseEvents, YAMLException } from 'js-yaml';
import { offsetOf, parseSyntax, positionsIn } from './syntax';

// Every scalar stays the text that was typed: 012345678901 keeps its zero, and NO is not false.
const SCHEMA = FAILSAFE_SCHEMA.withTags(nullCoreTag, mergeTag);

/** A YAML file as plain data: mappings, lists, strings and nulls. */
export interface Source extends Locator {
  /** Undefined when the file cannot be read. */
  readonly data: unknown;
  readonly findings: readonly Finding[];
}

const TOO_MANY = `it has more than the limit of ${LIMITS.yamlValues} values; split it`;

/** Each of these marks comes with a value of its own, so counting them finds a huge file before the parser's memory does. */
function checkMarks(text: string): void {
  const counts = new Map<string, number>();
  for (const [mark] of text.matchAll(/"[^"\n]*"|'[^'\n]*'|#.*|,|:(?=\s)|(?<!\S)-(?=\s)/g)) {
    if (mark.length === 1) counts.set(mark, (counts.get(mark) ?? 0) + 1);
  }
  const countOf = (mark: string): number => counts.get(mark) ?? 0;
  if (Math.max(countOf(','), countOf(':') + countOf('-')) > LIMITS.yamlValues) throw new Error(TOO_MANY);
}

/** Aliases make a few lines stand for billions of values, or for themselves. */
function checkExpansion(data: unknown, mayHaveAliases: boolean): void {
  let count = 0;
  const visit = (value: unknown, depth: number): void => {
    if (++count > LIMITS.yamlValues || depth > LIMITS.yamlDepth) {
      const expanded = `its aliases expand past the limit of ${LIMITS.yamlValues} values, ${LIMITS.yamlDepth} levels deep`;
      throw new Error(mayHaveAliases ? expanded : TOO_MANY);
    }
    if (typeof value !== 'object' || value === null) return;
    if (Object.hasOwn(value, '__proto__')) throw new Error('"__proto__" cannot be a key; choose another name');
    for (const child of Object.values(value)) visit(child, depth + 1);
  };
  visit(data, 0);
}

/** Throws on text that is not one YAML document within the limits. */
export function parseData(text: string): unknown {
  const isLong = text.length > LIMITS.yamlValues;
  if (isLong) checkMarks(text);
  const events = parseEvents(text, { maxDepth: LIMITS.yamlDepth });
  const documents = constructFromEvents(events, {
    source: text,
    schema: SCHEMA,
    maxAliases: LIMITS.yamlAliases,
    maxTotalMergeKeys: LIMITS.yamlValues,
  }).filter((document) => document !== null);
  if (documents.length > 1) throw new Error('it holds several YAML documents; remove the "---" line between them');
  const data = documents[0] ?? {};
  if (isLong || /[*\\]|__proto__/.test(text)) checkExpansion(data, text.includes('*'));
  return data;
}

function explain(file: string, text: string, error: unknown): Finding {
  const positionOf = positionsIn(text);
  const at = (offset: number, rule: string, message: string): Finding =>
    errorAt(rule, wholeFile(file, positionOf(offset)), message);
  const marker = /^(<{7}|>{7})( |$)|^={7}$/m.exec(text);
  if (marker)
    return at(
      marker.index,
      'merge-conflict',
      'merge-conflict markers are left here; resolve the conflict and remove them',
    );
  if (!(error instanceof YAMLException)) {
    const offset = messageOf(error).includes('__proto__')
      ? text.indexOf('__proto__')
      : text.search(/(?<=\S[\s]*\n)---/);
    return at(Math.max(offset, 0), 'yaml', `${file} cannot be read: ${messageOf(error)}`);
  }
  const offset = error.mark?.position ?? 0;
  const line = text.split(/\r\n?|\n/)[positionOf(offset).line - 1] ?? '';
  if (/duplicate/.test(error.reason)) {
    const key = /^["']?([^:"'\r\n]*)/.exec(text.slice(offset, offset + 200))?.[1] ?? '';
    return at(offset, 'duplicate-key', `"${key}" is given twice; remove or rename one`);
  }
  const bare = /(?::\s+|^\s*-\s+|[[,]\s*)([@`%][^\s,\]}]*)/.exec(line)?.[1];
  if (bare) return at(offset, 'yaml', `a value that starts with ${bare[0]} needs quotes: write "${bare}"`);
  if (/^ *\t/.test(line)) return at(offset, 'yaml', 'YAML is indented with spaces; replace the tab');
  if (/max|exceed/i.test(error.reason))
    return at(offset, 'yaml', `past a limit: ${error.reason}; flatten or split the file`);
  return at(
    offset,
    'yaml',
    `not valid YAML: ${error.reason}; check the indentation, colons and quotes here and on the line before`,
  );
}

/** Finds keys in `content`, which is parsed for positions only when the first is asked for. */
function locatorFor(file: string, content: Uint8Array): Locator {
  let find: ((path: KeyPath) => Position) | undefined;
  const prepare = (): ((path: KeyPath) => Position) => {
    const { text } = decode(content);
    const root = parseSyntax(text);
    const positionOf = positionsIn(text);
    return (path) => positionOf(offsetOf(root, path));
  };
  return { file, locate: (path) => (find ??= prepare())(path) };
}

/** `shown` is the version of the file that the reader has open, if that is not `content`. */
export function readSource(file: string, content: Content, shown: Content = content): Source {
  const failed = (finding: Finding): Source => ({ ...wholeFile(file).at.source, data: undefined, findings: [finding] });
  if (!isReadable(content)) return failed(errorAt('unreadable', wholeFile(file), `${file} ${content.problem}`));
  const { text, encoding } = decode(content);
  try {
    const data = parseData(text);
    const guessed = encoding === 'windows-1252' && /[^ -~]/.test(JSON.stringify(data));
    const message = `${file} is not UTF-8 and was read as Windows-1252; save it as UTF-8 if its accented letters come out wrong`;
    if (shown !== content && isReadable(shown)) parseSyntax(decode(shown).text);
    const { locate } = locatorFor(file, isReadable(shown) ? shown : content);
    return { file, locate, data, findings: guessed ? [warningAt('encoding', wholeFile(file), message)] : [] };
  } catch (error) {
    return failed(explain(file, text, error));
  }
}

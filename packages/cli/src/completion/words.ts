// A command line as far as the cursor, in words. Quotes are removed, and nothing is expanded or run.

export interface Typed {
  /** The whole words after the name of the program. */
  before: string[];
  /** The word at the cursor, which may be empty. */
  current: string;
}

/** A quote may still be open at the cursor. */
const QUOTED = /\\([^]?)|'([^']*)'?|"((?:\\[^]|[^"])*)"?/g;
const WORD = new RegExp(`(?:${QUOTED.source}|[^\\s\\\\'"])+`, 'g');
const ASSIGNMENT = /^\w+=/;

function unquote(word: string): string {
  return word.replace(
    QUOTED,
    (_, escaped?: string, single?: string, double?: string) =>
      escaped ?? single ?? double?.replace(/\\([\\"$`])/g, '$1') ?? '',
  );
}

export function splitLine(line: string): Typed {
  const joined = line.replaceAll('\\\n', '');
  const matches = [...joined.matchAll(WORD)];
  const words = matches.map(([word]) => unquote(word));
  const last = matches.at(-1);
  const endsInWord = last !== undefined && last.index + last[0].length === joined.length;
  const current = endsInWord ? (words.pop() ?? '') : '';
  const program = words.findIndex((word) => !ASSIGNMENT.test(word));
  return { before: words.slice(program + 1), current };
}

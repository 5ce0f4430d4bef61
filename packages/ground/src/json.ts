import { printParseErrorCode, visit } from 'jsonc-parser';
import { LIMITS } from './limits';
import { pastingSlipOn } from './pasted';

/** Its message has the remedy, and never quotes the text, which may hold secrets. */
export class JsonMistake extends Error {
  constructor(
    readonly offset: number,
    message: string,
  ) {
    super(message);
  }
}

/** Where each outermost object or list ends. Whatever walks the data later recurses, so the depth is bounded here. */
function endsOfDocuments(text: string): number[] {
  const ends: number[] = [];
  let depth = 0;
  let inString = false;
  for (let at = 0; at < text.length; at++) {
    const char = text[at];
    if (inString && char === '\\') at++;
    else if (char === '"') inString = !inString;
    else if (inString) continue;
    else if (char === '{' || char === '[') depth++;
    else if ((char === '}' || char === ']') && --depth === 0) ends.push(at + 1);
    if (depth > LIMITS.nesting)
      throw new JsonMistake(at, `it is nested past the limit of ${LIMITS.nesting} levels; flatten it`);
  }
  return ends;
}

/** `JSON.parse` does not say where for every mistake. */
function throwFirstMistake(text: string, start: number, end: number): never {
  const onError = (code: number, within: number): never => {
    const offset = start + within;
    const [line = ''] = text.slice(text.lastIndexOf('\n', offset - 1) + 1).split('\n', 1);
    const what = printParseErrorCode(code).replace(/(?<=[a-z])(?=[A-Z])/g, ' ');
    throw new JsonMistake(offset, pastingSlipOn(line) ?? `${what.toLowerCase()}; correct it`);
  };
  visit(text.slice(start, end), { onError }, { disallowComments: true });
  throw new JsonMistake(start, 'it is not valid JSON; correct it');
}

function parsePart(text: string, start: number, end: number): unknown {
  try {
    return JSON.parse(text.slice(start, end));
  } catch {
    return throwFirstMistake(text, start, end);
  }
}

export function parseJson(text: string): unknown {
  endsOfDocuments(text);
  return parsePart(text, 0, text.length);
}

export interface JsonDocument {
  data: unknown;
  start: number;
  end: number;
}

/** Documents one after the other, as a loop in a shell or jq writes them. */
export function parseJsonDocuments(text: string): JsonDocument[] {
  const bounds = [0, ...endsOfDocuments(text)];
  if (bounds.length === 1 || text.slice(bounds.at(-1)).trim() !== '') bounds.push(text.length);
  return bounds.slice(1).map((end, i) => {
    const start = bounds[i] ?? 0;
    return { data: parsePart(text, start, end), start, end };
  });
}

import {
  errorAt,
  isReadable,
  isRecord,
  LIMITS,
  messageOf,
  normalText,
  pastingSlipOn,
  Refusal,
  wholeFile,
  type Content,
  type Position,
} from '@cadastre/ground';
import { JsonMistake, parseJson } from '@cadastre/ground/json';
import { positionsIn } from '@cadastre/registry';

function unparsable(file: string, position: Position | undefined, why: string): Refusal {
  return new Refusal([errorAt('hcl', wholeFile(file, position), `${file} cannot be parsed: ${why}`)]);
}

/** HashiCorp's parser recurses, and does not survive the end of its stack. */
function checkNesting(file: string, text: string): void {
  // Quotes are on the stack too, since a string holds expressions, and those hold strings.
  const open: string[] = [];
  for (const { 0: token, index } of text.matchAll(/\\.|\$\$\{|%%\{|[$%]\{|["\n[\](){}]/g)) {
    const inString = open.at(-1) === '"';
    if ((inString ? /^["\n]/ : /^[\])}]/).test(token)) open.pop();
    else if ((inString ? /^[$%]\{/ : /^["[({$%]/).test(token)) open.push(token);
    if (open.length > LIMITS.nesting)
      throw unparsable(
        file,
        positionsIn(text)(index),
        `it is nested past the limit of ${LIMITS.nesting} levels; flatten it`,
      );
  }
}

async function parseNative(file: string, text: string): Promise<unknown> {
  checkNesting(file, text);
  try {
    // It takes half a second to load.
    return await (await import('@cdktn/hcl2json')).parse('file', text);
  } catch (error) {
    const [, line = '1', column = '1', detail = messageOf(error)] =
      /file:(\d+),(\d+)[\d,-]*: ([^\]]*?)\.?(?:\]| file:|$)/.exec(messageOf(error)) ?? [];
    const slip = pastingSlipOn(text.split('\n')[Number(line) - 1] ?? '');
    throw unparsable(file, { line: Number(line), column: Number(column) }, slip ?? `${detail}; correct it`);
  }
}

function parseJsonForm(file: string, text: string): unknown {
  try {
    return parseJson(text);
  } catch (error) {
    throw error instanceof JsonMistake ? unparsable(file, positionsIn(text)(error.offset), error.message) : error;
  }
}

/** A file of HCL or its JSON form, as JSON. Expressions come back as `${...}` strings. */
export async function parseHcl(file: string, content: Content): Promise<Record<string, unknown>> {
  if (!isReadable(content)) throw new Refusal([errorAt('unreadable', wholeFile(file), `${file} ${content.problem}`)]);
  const text = normalText(content);
  const data = file.endsWith('.json') ? parseJsonForm(file, text) : await parseNative(file, text);
  if (!isRecord(data)) throw unparsable(file, undefined, 'it is not an object; correct it');
  return data;
}

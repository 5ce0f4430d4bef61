import {
  errorAt,
  isReadable,
  isRecord,
  messageOf,
  normalText,
  Refusal,
  wholeFile,
  type Content,
} from '@cadastre/ground';

/** A file of HCL or its JSON form, as JSON. Expressions come back as `${...}` strings. */
export async function parseHcl(file: string, content: Content): Promise<Record<string, unknown>> {
  if (!isReadable(content)) throw new Refusal([errorAt('unreadable', wholeFile(file), `${file} ${content.problem}`)]);
  const text = normalText(content);
  try {
    // HashiCorp's parser takes half a second to load.
    const data: unknown = file.endsWith('.json')
      ? JSON.parse(text)
      : await (await import('@cdktn/hcl2json')).parse('file', text);
    if (!isRecord(data)) throw new Error('it is not an object');
    return data;
  } catch (error) {
    const [, line = '1', column = '1', detail = messageOf(error)] =
      /file:(\d+),(\d+)[\d,-]*: ([^\]]*?)\.?(?:\]| file:|$)/.exec(messageOf(error)) ?? [];
    throw new Refusal([
      errorAt(
        'hcl',
        wholeFile(file, { line: Number(line), column: Number(column) }),
        `${file} cannot be parsed: ${detail}; correct it`,
      ),
    ]);
  }
}

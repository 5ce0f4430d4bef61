import { hash } from 'node:crypto';
import { CsvError, parse as parseCsv } from 'csv-parse/sync';
import { load as loadYaml, YAMLException } from 'js-yaml';
import type { Functions } from '.';
import { asText, notKnown } from '../coerce';
import { fromData, toData } from '../display';
import { fail, firstUnknown, membersOf, sequence, type Value } from '../value';

/** Plain words, dates, numbers with a leading zero, and merges: YAML's versions disagree about them. */
const AMBIGUOUS_YAML = /(^|[:,[-]\s*)(y|n|yes|no|on|off|0\d+|\d{4}-\d\d-\d\d\S*|<<)\s*($|[:,\]}#])/im;

function decoded(
  of: Value,
  what: string,
  mistake: new (...args: never[]) => Error,
  decode: (text: string) => unknown,
): Value {
  const text = asText(of);
  try {
    return fromData(decode(text) ?? null);
  } catch (error) {
    if (!(error instanceof mistake)) throw error;
    return fail(`the text is not ${what}`, text);
  }
}

const digest = (algorithm: string) => (of: Value) => hash(algorithm, asText(of));

export const ENCODINGS: Functions = {
  base64encode: (of) => Buffer.from(asText(of)).toString('base64'),
  csvdecode: (of) =>
    sequence(
      'list',
      membersOf(decoded(of, 'CSV', CsvError, (text) => parseCsv(text, { columns: true, skip_empty_lines: true }))),
    ),
  jsondecode: (of) => decoded(of, 'JSON', SyntaxError, JSON.parse),
  jsonencode: (of) => (firstUnknown(of) ? notKnown() : JSON.stringify(toData(of))),
  md5: digest('md5'),
  sha1: digest('sha1'),
  sha256: digest('sha256'),
  sha512: digest('sha512'),
  yamldecode: (of) => (AMBIGUOUS_YAML.test(asText(of)) ? notKnown() : decoded(of, 'YAML', YAMLException, loadYaml)),
};

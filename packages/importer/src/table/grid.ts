import { stripVTControlCharacters } from 'node:util';
import { errorAt, LIMITS, messageOf, Refusal, wholeFile } from '@cadastre/ground';
import { parse } from 'csv-parse/sync';
import { readAddresses } from '../addresses';

export interface Row {
  line: number;
  cells: string[];
  /** The format itself marks it as a header. */
  header?: boolean;
}

/** A file or a sheet. */
export interface Grid {
  file: string;
  rows: Row[];
}

export function unreadable(file: string, why: string, line = 1): Refusal {
  return new Refusal([errorAt('unreadable', wholeFile(file, { line, column: 1 }), `${file} ${why}`)]);
}

/** Without the invisible characters that come with pasting, and the apostrophe that keeps a spreadsheet from reading a formula. */
export function cleanCell(text: string): string {
  return stripVTControlCharacters(text.normalize('NFKC'))
    .replace(/[\u200b-\u200f\u2060\ufeff]/g, '')
    .replace(/\s+/g, ' ')
    .trim()
    .replace(/^="(.*)"$/, '$1')
    .replace(/^'(?=[-=+@\d])/, '');
}

const RULE_LINE = /^\s*[|+]?(\s*:?[-=]+:?\s*[|+])+(\s*:?[-=]+:?\s*)?$/;

function markdownRows(lines: readonly string[]): Row[] {
  const plain = (cell: string): string =>
    cleanCell(
      cell
        .replace(/\[([^\]]*)\]\([^)]*\)/g, '$1')
        .replace(/<br\s*\/?>/gi, ' ')
        .replace(/<\/?[a-z]+>|\*\*|`|&nbsp;/gi, ' ')
        .replace(/\\(.)/g, '$1'),
    );
  return lines.flatMap((text, i): Row[] => {
    if (RULE_LINE.test(text)) return [];
    // Prose ends a table.
    if (!text.includes('|')) return [{ line: i + 1, cells: [] }];
    const cells = text
      .trim()
      .replace(/^\||(?<!\\)\|$/g, '')
      .split(/(?<!\\)\|/)
      .map(plain);
    return [
      {
        line: i + 1,
        cells,
        header: RULE_LINE.test(lines[i + 1] ?? '') && cells.every((cell) => readAddresses(cell).length === 0),
      },
    ];
  });
}

function delimitedRows(text: string, delimiter: string, most?: number): Row[] {
  const records = parse(text, {
    delimiter,
    record_delimiter: '\n',
    relax_quotes: true,
    relax_column_count: true,
    ltrim: delimiter !== '\t',
    to: most,
  }) as string[][];
  let line = 1;
  return records.map((cells) => {
    const row = { line, cells: cells.map(cleanCell) };
    line += cells.join('').split('\n').length;
    return row;
  });
}

/** The separator that leaves the most rows with an address in a cell of its own; among equals, the one that gives them most cells. */
function chooseDelimiter(text: string): string | undefined {
  const scored = [',', ';', '\t', '|'].map((delimiter) => {
    let rows: Row[];
    try {
      rows = delimitedRows(text, delimiter, 300);
    } catch {
      // A broken quote says nothing about the separator. The full read reports it.
      rows = text
        .split('\n', 300)
        .map((line) => ({ line: 0, cells: line.split(delimiter).map((cell) => cleanCell(cell.replaceAll('"', ''))) }));
    }
    const good = rows.filter(
      ({ cells }) =>
        cells.length > 1 &&
        cells.some((cell) => /^\W*[\da-f:.]*[:.][\da-f:./ ]+$/i.test(cell) && readAddresses(cell).length > 0),
    );
    return {
      delimiter,
      score: good.length * 1e6 + (good.length > 0 ? good : rows).reduce((sum, { cells }) => sum + cells.length - 1, 0),
    };
  });
  return scored.filter(({ score }) => score > 0).sort((a, b) => b.score - a.score)[0]?.delimiter;
}

export function textGrid(file: string, text: string): Grid {
  if (text.includes('\0')) throw unreadable(file, 'is not text; save it as CSV or xlsx');
  const lines = text.split('\n');
  if (lines.length > LIMITS.entries)
    throw unreadable(file, `has more than the limit of ${LIMITS.entries} rows; split it`);
  if (/\.(md|markdown)$/i.test(file) || lines.some((line) => RULE_LINE.test(line)))
    return { file, rows: markdownRows(lines) };
  const declared = /^"?sep=(.)"?\n/i.exec(text);
  const body = text.replace(declared?.[0] ?? '', declared ? '\n' : '');
  const delimiter = declared?.[1] ?? chooseDelimiter(body);
  // Without a separator, it is a list or has columns lined up with spaces.
  if (!delimiter)
    return {
      file,
      rows: lines.map((line, i) => ({
        line: i + 1,
        cells: line
          .trim()
          .replace(/^"(.*)"$/, '$1')
          .split(/ {2,}|(?<=\/\d+) (?=\D)/)
          .map(cleanCell),
      })),
    };
  try {
    return { file, rows: delimitedRows(body, delimiter) };
  } catch (error) {
    const open = lines.findIndex((line) => line.split('"').length % 2 === 0) + 1;
    throw unreadable(
      file,
      `cannot be read as a table (${messageOf(error).split(':')[0]}); check the quotes`,
      open || 1,
    );
  }
}

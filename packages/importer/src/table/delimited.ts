import { messageOf } from '@cadastre/ground';
import { parse } from 'csv-parse/sync';
import { readAddresses } from '../addresses';
import type { Source } from '../mentions';
import { unreadable } from '../notes';
import { rowOf, type Row } from './cells';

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
    const row = rowOf(line, cells);
    line += cells.join('').split('\n').length;
    return { ...row, lastLine: line - 1 };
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
      rows = text.split('\n', 300).map((line) => rowOf(0, line.replaceAll('"', '').split(delimiter)));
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

/** Without a separator, it is a list or has columns lined up with spaces. */
function alignedRow(line: string, index: number): Row {
  const unquoted = line.trim().replace(/^"(.*)"$/, '$1');
  return rowOf(index + 1, unquoted.split(/ {2,}|(?<=\/\d+) (?=\D)/));
}

/** The rows of CSV and its like. */
export function separatedRows({ file, text }: Source): Row[] {
  const declared = /^"?sep=(.)"?\n/i.exec(text);
  const body = text.replace(declared?.[0] ?? '', declared ? '\n' : '');
  const delimiter = declared?.[1] ?? chooseDelimiter(body);
  if (!delimiter) return text.split('\n').map(alignedRow);
  try {
    return delimitedRows(body, delimiter);
  } catch (error) {
    const open = text.split('\n').findIndex((line) => line.split('"').length % 2 === 0) + 1;
    throw unreadable(
      file,
      `cannot be read as a table (${messageOf(error).split(':')[0]}); check the quotes`,
      open || 1,
    );
  }
}

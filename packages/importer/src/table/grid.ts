import { LIMITS } from '@cadastre/ground';
import { readAddresses } from '../addresses';
import { MARKDOWN_FILE } from '../formats';
import type { Source } from '../mentions';
import { unreadable } from '../notes';
import { filled, hasAddress, type Row } from './cells';
import { namesRole, type Role } from './columns';
import { separatedRows } from './delimited';
import { infobloxTables, isInfoblox } from './infoblox';
import { listIn } from './list';
import { BULLET, markdownRows, RULE_LINE } from './markdown';

export interface Table {
  header?: Row;
  rows: Row[];
  /** The columns that the format itself gives their roles, and those that it says have none. */
  settled?: ReadonlyMap<Role, number[]>;
  ignored?: readonly number[];
  /** Why none of its rows is a block. */
  refusal?: string;
}

/** A file or a sheet. */
export interface Grid {
  file: string;
  tables: Table[];
}

/** A header is a row without addresses that the format marks, that names a column of blocks, or that stands first and has several cells. */
function splitTables(rows: readonly Row[]): Table[] {
  const tables: Table[] = [{ rows: [] }];
  rows.forEach((row, i) => {
    const table = tables.at(-1) as Table;
    if (filled(row).length === 0) return;
    const started = table.rows.some(hasAddress);
    const names = filled(row).filter((cell) => namesRole(cell)).length;
    const afterGap = filled(rows[i - 1] ?? { cells: [] }).length === 0;
    const plausible =
      filled(row).some((cell) => namesRole(cell, 'cidr')) &&
      (names > 1 || (!started && !table.header) || (afterGap && filled(row).length > 1));
    const startsWithTitle =
      filled(row).length === 1 && /\p{L}{3}.* .*[\d:]\/\d/u.test(filled(row)[0] ?? '') && !started && !table.header;
    const isHeader =
      row.header ||
      (!hasAddress(row) &&
        (plausible || (!started && filled(row).length > Math.max(1, table.header ? filled(table.header).length : 0))));
    if (isHeader) tables.push({ header: row, rows: [] });
    else if (!startsWithTitle || !rows.slice(i + 1, i + 6).some((next) => !hasAddress(next) && filled(next).length > 1))
      table.rows.push(row);
  });
  // What stands before a header and has no address is a title.
  return tables.filter(
    ({ header, rows: own }, i) =>
      own.length > 0 && (own.some(hasAddress) || (header?.header ?? i === tables.length - 1)),
  );
}

export function gridOf(file: string, rows: readonly Row[]): Grid {
  return { file, tables: isInfoblox(rows) ? infobloxTables(rows) : splitTables(rows) };
}

function isDocument(file: string, lines: readonly string[]): boolean {
  if (MARKDOWN_FILE.test(file) || lines.some((line) => RULE_LINE.test(line))) return true;
  const withAddress = lines.slice(0, 1000).filter((line) => readAddresses(line).length > 0);
  return withAddress.filter((line) => BULLET.test(line) && !line.includes('\t', 8)).length > withAddress.length / 2;
}

export function textGrid(source: Source): Grid {
  const { file, text } = source;
  if (text.includes('\0')) throw unreadable(file, 'is not text; save it as CSV or xlsx');
  const lines = text.split('\n');
  if (lines.length > LIMITS.entries)
    throw unreadable(file, `has more than the limit of ${LIMITS.entries} rows; split it`);
  return isDocument(file, lines)
    ? { file, tables: [...splitTables(markdownRows(lines)), listIn(text)] }
    : gridOf(file, separatedRows(source));
}

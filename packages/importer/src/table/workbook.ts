import { crc32 } from 'node:zlib';
import { LIMITS, messageOf, Refusal } from '@cadastre/ground';
import { strFromU8, unzipSync, zipSync } from 'fflate';
import readXlsxFile from 'read-excel-file/node';
import type { Source } from '../mentions';
import { unreadable } from '../notes';
import { rowOf, type Row } from './cells';
import { gridOf, type Grid } from './grid';
import { columnIndex, sheetsOf, withMergedCells } from './merged-cells';

const MOST_CELLS = 20_000_000;

/** The reader fills in a sheet's whole rectangle, so one far cell could cost gigabytes. Empty cells and the declared size are dropped first. */
function boundedSheet(file: string, xml: string): string {
  const trimmed = xml
    .replace(/<(\w+:)?(dimension|c|row)\b[^<>]*\/>/g, '')
    .replace(/<(\w+:)?row\b[^<>]*>\s*<\/(\w+:)?row>/g, '');
  let [rows, columns] = [0, 0];
  for (const [, address = ''] of trimmed.matchAll(/<(?:\w+:)?(?:c|row)\b[^<>]*?\br\s*=\s*["']([^"']*)/g)) {
    const [, letters = '', row] = /^([A-Z]*)(\d+)$/.exec(address) ?? [];
    if (!row) throw new Error(`a cell has the address "${address}"`);
    rows = Math.max(rows, Number(row));
    columns = Math.max(columns, columnIndex(letters) + 1);
  }
  if (rows > LIMITS.entries || rows * columns > MOST_CELLS)
    throw unreadable(
      file,
      `has a sheet past the limit of ${LIMITS.entries} rows or ${MOST_CELLS} cells; delete the stray cells, or split it`,
    );
  return trimmed;
}

/** fflate neither checks nor reports checksums, and a damaged part can inflate to other digits. A sound part's checksum is in the archive. */
function isSound(archive: Uint8Array, part: Uint8Array): boolean {
  const checksum = Buffer.alloc(4);
  checksum.writeUInt32LE(crc32(part));
  return Buffer.from(archive.buffer, archive.byteOffset, archive.length).includes(checksum);
}

/** Unzips within the limit, trusting no size beyond the memory that it reserves. */
function boundedParts(file: string, bytes: Uint8Array): Record<string, Uint8Array> {
  let total = 0;
  const parts = unzipSync(bytes, {
    filter({ name, originalSize, size }) {
      if (!/\.(xml|rels)$/.test(name)) return false;
      if ((total += Math.max(originalSize, size)) > LIMITS.workbookBytes)
        throw unreadable(file, `is past the limit of ${LIMITS.workbookBytes / 2 ** 20} MiB once unzipped; split it`);
      return true;
    },
  });
  for (const [name, part] of Object.entries(parts)) {
    if (!isSound(bytes, part)) throw new Error(`${name} in it is damaged`);
    if (name.includes('worksheets/') && name.endsWith('.xml'))
      parts[name] = Buffer.from(boundedSheet(file, strFromU8(part)));
  }
  return parts;
}

/** The notes on cells and the text boxes, each on a line. The reader of sheets does not see them. */
function notesIn(file: string, parts: Record<string, Uint8Array>): Source[] {
  return Object.entries(parts).flatMap(([path, part]) => {
    const name = /^xl\/(?:\w+\/)?((?:comments?|drawing)\d*)\.xml$/.exec(path)?.[1];
    if (!name) return [];
    const ended = strFromU8(part)
      .replace(/\n|<\/a:p>/g, ' ')
      .replace(/<\/(\w+:)?(comment|txBody)>/g, '\n');
    return [{ file: `${file}[${name}]`, text: ended.replace(/<[^<>]*>/g, '') }];
  });
}

/** `texts` has all that is written in the workbook, with a line for each row. */
export async function openWorkbook(file: string, bytes: Uint8Array): Promise<{ grids: Grid[]; texts: Source[] }> {
  try {
    const parts = boundedParts(file, bytes);
    const read = await readXlsxFile(Buffer.from(zipSync(parts, { level: 0 })));
    const textOf = (cell: unknown): string =>
      cell instanceof Date ? cell.toISOString().slice(0, 10) : String(cell ?? '');
    const rowsOf = (data: unknown[][]): Row[] => data.map((cells, i) => rowOf(i + 1, cells.map(textOf)));
    const xml = sheetsOf(parts);
    const sheets = read.map(({ sheet, data }, i) => ({
      name: read.length > 1 ? `${file}[${sheet}]` : file,
      rows: withMergedCells(rowsOf(data), xml[i] ?? ''),
    }));
    const texts = sheets.map(({ name, rows }) => ({
      file: name,
      text: rows.map(({ cells }) => cells.join(',')).join('\n'),
    }));
    return { grids: sheets.map(({ name, rows }) => gridOf(name, rows)), texts: [...texts, ...notesIn(file, parts)] };
  } catch (error) {
    throw error instanceof Refusal
      ? error
      : unreadable(
          file,
          `is not a workbook that can be read (${messageOf(error).slice(0, 100)}); save it again as xlsx or CSV`,
        );
  }
}

import { crc32 } from 'node:zlib';
import { LIMITS, messageOf, Refusal } from '@cadastre/ground';
import { strFromU8, unzipSync, zipSync } from 'fflate';
import readXlsxFile from 'read-excel-file/node';
import { cleanCell, unreadable, type Grid } from './grid';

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
    columns = Math.max(
      columns,
      [...letters].reduce((index, letter) => index * 26 + letter.charCodeAt(0) - 64, 0),
    );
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

/** Unzips within the limit, trusting no size beyond the memory that it reserves, and packs the parts again as they are. */
function bounded(file: string, bytes: Uint8Array): Uint8Array {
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
  return zipSync(parts, { level: 0 });
}

export async function workbookGrids(file: string, bytes: Uint8Array): Promise<Grid[]> {
  try {
    const sheets = await readXlsxFile(Buffer.from(bounded(file, bytes)));
    const textOf = (cell: unknown): string =>
      cell instanceof Date ? cell.toISOString().slice(0, 10) : cleanCell(String(cell ?? ''));
    return sheets.map(({ sheet, data }) => ({
      file: sheets.length > 1 ? `${file}[${sheet}]` : file,
      rows: data.map((cells, i) => ({ line: i + 1, cells: cells.map(textOf) })),
    }));
  } catch (error) {
    throw error instanceof Refusal
      ? error
      : unreadable(
          file,
          `is not a workbook that can be read (${messageOf(error).slice(0, 100)}); save it again as xlsx or CSV`,
        );
  }
}

import { strFromU8 } from 'fflate';
import { hasAddress, rowOf, type Row } from './cells';

type Parts = Record<string, Uint8Array>;

/** From 0, for "A". */
export function columnIndex(letters: string): number {
  return [...letters].reduce((index, letter) => index * 26 + letter.charCodeAt(0) - 64, 0) - 1;
}

const textOf = (parts: Parts, path: string): string => strFromU8(parts[path] ?? new Uint8Array());
const tagsIn = (xml: string, name: string): string[] => xml.match(new RegExp(`<(\\w+:)?${name}\\b[^<>]*>`, 'g')) ?? [];
const attribute = (tag: string, name: string): string => new RegExp(`\\s${name}="([^"]*)"`).exec(tag)?.[1] ?? '';

/** The XML of each sheet, in the workbook's order. */
export function sheetsOf(parts: Parts): string[] {
  const links = tagsIn(textOf(parts, 'xl/_rels/workbook.xml.rels'), 'Relationship');
  const targets = new Map(links.map((link) => [attribute(link, 'Id'), attribute(link, 'Target')]));
  return tagsIn(textOf(parts, 'xl/workbook.xml'), 'sheet').map((sheet) => {
    const target = targets.get(attribute(sheet, '\\w+:id')) ?? '';
    return textOf(parts, target.startsWith('/') ? target.slice(1) : `xl/${target}`);
  });
}

/** An account or a region that is merged down the side of several blocks is that of each. The file has it in the first row only. */
export function withMergedCells(rows: readonly Row[], sheet: string): Row[] {
  const filled = [...rows];
  for (const merge of tagsIn(sheet, 'mergeCell')) {
    const [, letters = '', top, bottom] = /^([A-Z]{1,3})(\d+):[A-Z]+(\d+)$/.exec(attribute(merge, 'ref')) ?? [];
    const column = columnIndex(letters);
    const text = rows[Number(top) - 1]?.typed[column];
    if (!text || hasAddress(rowOf(0, [text]))) continue;
    for (let i = Number(top); i < Math.min(Number(bottom), rows.length); i++) {
      const row = filled[i] as Row;
      if (hasAddress(row) && row.typed[column] === '') filled[i] = rowOf(row.line, row.typed.with(column, text));
    }
  }
  return filled;
}

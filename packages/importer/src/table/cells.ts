import { stripVTControlCharacters } from 'node:util';
import { folded, readAddresses } from '../addresses';

export interface Row {
  line: number;
  /** Where a quoted cell has line breaks. */
  lastLine?: number;
  /** Folded, for recognising what they are. */
  cells: string[];
  /** The same cells as the user wrote them, for what is copied into the registry. */
  typed: string[];
  /** The format itself marks it as a header. */
  header?: boolean;
}

/** On one line, without the invisible characters of pasting and the apostrophe that keeps a spreadsheet from reading a formula. */
function tidied(text: string): string {
  return stripVTControlCharacters(text)
    .replace(/[\u200b\u2060\ufeff]|^[\s\u200e\u200f]+|[\u200e\u200f]+$/g, '')
    .replace(/ ?[\t\n\v\f\r\u2028\u2029]\s*/g, ' ')
    .trim()
    .replace(/^="(.*)"$/, '$1')
    .replace(/^'(?=[-=+@]|[\d.:/ -]+$)|(?<=; ?)'(?=[-=+@])/g, '');
}

export function rowOf(line: number, raw: readonly string[]): Row {
  const typed = raw.map(tidied);
  return { line, typed, cells: typed.map(folded) };
}

export function filled({ cells }: Pick<Row, 'cells'>): string[] {
  return cells.filter(Boolean);
}

export function hasAddress({ cells }: Row): boolean {
  return cells.some((cell) => readAddresses(cell).length > 0);
}

export function quote({ typed }: Row): string {
  return `the row "${typed.filter(Boolean).join(', ').slice(0, 80)}"`;
}

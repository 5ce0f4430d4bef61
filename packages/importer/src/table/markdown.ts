import { readAddresses } from '../addresses';
import { rowOf, type Row } from './cells';

export const RULE_LINE: RegExp = /^\s*[|+]?(\s*:?[-=]+:?\s*[|+])+(\s*:?[-=]+:?\s*)?$/;

/** A bullet, a number, or the branch of a drawn tree. */
export const BULLET: RegExp =
  /^[\s>│|]*?(?:(?:[-*+•◦▪·–]|\d{1,3}[.)])\s+(?![\s|,;])|[├└][─-]*\s*|[|+`\\]-{2,3} +(?![\s|]))/;

const INLINE_TAG = /<\/?(a|b|i|u|s|em|strong|code|kbd|tt|span|sub|sup|del|small)(\s[^<>]*)?>/gi;

/** The text that a reader of the page sees. */
export function plainMarkdown(text: string): string {
  return text
    .replace(/\[([^[\]]*)\]\([^()]*\)/g, '$1')
    .replace(/<br\s*\/?>|&nbsp;/gi, ' ')
    .replace(INLINE_TAG, '')
    .replace(/(?<!\\)(\*\*|`)/g, '')
    .replace(/\\([!-/:-@[-`{-~])/g, '$1');
}

export function isTableLine(text: string): boolean {
  return text.includes('|') && !BULLET.test(text);
}

export function markdownRows(lines: readonly string[]): Row[] {
  return lines.flatMap((text, i): Row[] => {
    if (RULE_LINE.test(text)) return [];
    // Prose ends a table.
    if (!isTableLine(text)) return [rowOf(i + 1, [])];
    const cells = text
      .trim()
      .replace(/^\||(?<!\\)\|$/g, '')
      .split(/(?<!\\)\|/);
    const row = rowOf(i + 1, cells.map(plainMarkdown));
    const isAboveRule = RULE_LINE.test(lines[i + 1] ?? '');
    return [{ ...row, header: isAboveRule && row.cells.every((cell) => readAddresses(cell).length === 0) }];
  });
}

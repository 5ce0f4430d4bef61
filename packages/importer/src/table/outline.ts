import { FENCE } from '@cadastre/ground';
import { BULLET, isTableLine, plainMarkdown } from './markdown';

/** A heading, a bullet or another line of a document, under the one that it belongs to. */
export interface Point {
  line: number;
  text: string;
  isBullet: boolean;
  parent?: Point;
  children: Point[];
}

const HEADING = /^ {0,3}(#{1,6}) +/;
const CODE_FENCE = /\b(hcl|terraform|tf|json|ya?ml|toml|ini|xml|(ba|z)?sh|shell|console|powershell|python|mermaid)\b/i;

/** Blanks what is no part of the plan: comments, and code other than a drawn tree or list. */
function visibleLines(text: string): string[] {
  const uncommented = text.replace(/<!--[\s\S]*?(-->|$)/g, (comment) => comment.replace(/[^\n]/g, ''));
  let fence: string | undefined;
  return uncommented.split('\n').map((line) => {
    if (FENCE.test(line.trimStart())) {
      fence = fence ? undefined : line;
      return '';
    }
    const isCode = fence !== undefined && (CODE_FENCE.test(fence) || /["'=]|\s--\w|^\s*#/.test(line));
    return isCode ? '' : line;
  });
}

/** Headings rank above plain lines, and those above bullets, which rank by their indentation. */
function rankOf(line: string): { rank: number; marker: string } {
  const [heading, hashes = ''] = HEADING.exec(line) ?? [];
  if (heading) return { rank: hashes.length - 10, marker: heading };
  const [bullet] = BULLET.exec(line) ?? [];
  if (bullet) return { rank: bullet.replaceAll('\t', '    ').search(/\S+\s*$/), marker: bullet };
  return { rank: -1, marker: '' };
}

export function outlineOf(text: string): Point[] {
  const root: Point = { line: 0, text: '', isBullet: false, children: [] };
  const open: { rank: number; point: Point }[] = [];
  const points: Point[] = [];
  visibleLines(text).forEach((line, i) => {
    if (line.trim() === '' || isTableLine(line)) return;
    const { rank, marker } = rankOf(line);
    while ((open.at(-1)?.rank ?? -Infinity) >= rank) open.pop();
    const parent = open.at(-1)?.point ?? root;
    const words = plainMarkdown(line.slice(marker.length, 2000)).replace(/^\[[ xX]\] /, '');
    const point = { line: i + 1, text: words.trim(), isBullet: rank >= 0, parent, children: [] };
    parent.children.push(point);
    open.push({ rank, point });
    points.push(point);
  });
  return points;
}

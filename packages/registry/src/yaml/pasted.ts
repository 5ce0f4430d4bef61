import { errorAt, FENCE, FENCE_REMEDY, ODD_SPACE, oddSpaceRemedy, wholeFile, type Finding } from '@cadastre/ground';

const ODD = ODD_SPACE.source;
const KEY = String.raw`(?:^ *(?:- +)?|[{,] *)["']?[\w./-]+["']?`;
/** In the indentation, at a key's colon, or at the end of a value. Elsewhere it is part of somebody's text. */
const MISPLACED = new RegExp(String.raw`${ODD}(?<=^[ -]*${ODD}+|${KEY}:? ?${ODD}+)|${ODD}(?=\s*$)`, 'g');

export interface Pasted {
  findings: Finding[];
  /** The text without them, with all else where it was. */
  repaired: string;
}

/** What pasting from a web page leaves behind. The parser trips over it far from the cause, and nothing shows. */
export function pastingSlips(file: string, text: string): Pasted {
  const findings: Finding[] = [];
  if (!ODD_SPACE.test(text) && !/```|~~~/.test(text)) return { findings, repaired: text };
  const report = (line: number, offset: number, message: string): void =>
    void findings.push(errorAt('yaml', wholeFile(file, { line, column: offset + 1 }), message));
  const lines = text.split(/\r\n?|\n/).map((typed, i) => {
    if (FENCE.test(typed)) {
      report(i + 1, 0, FENCE_REMEDY);
      return '';
    }
    const start = typed.slice(0, 1000).replace(/(^| )#.*/, '');
    const offset = start.search(MISPLACED);
    if (offset < 0) return typed;
    report(i + 1, offset, oddSpaceRemedy(start.charAt(offset)));
    return start.replace(MISPLACED, ' ') + typed.slice(start.length);
  });
  return { findings, repaired: lines.join('\n') };
}

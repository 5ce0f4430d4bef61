/** The line that opens or closes a block of code in Markdown. */
export const FENCE: RegExp = /^ {0,3}(```|~~~)/;

/** What web pages and chats put in place of a space. An editor shows no difference. */
export const ODD_SPACE: RegExp = /[\u00a0\u2000-\u200b\u202f\u205f\u3000]/;

export const FENCE_REMEDY: string = 'this line is a Markdown code fence, which came with pasting; remove it';

export function oddSpaceRemedy(char: string): string {
  const code = char.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
  const name = code === '00A0' || code === '202F' ? 'a no-break space' : 'an unusual space';
  return `${name} (U+${code}) stands here, which looks like a space but is none; type an ordinary one in its place`;
}

/** What pasting has left on the line that a parser stopped at, with the remedy. */
export function pastingSlipOn(line: string): string | undefined {
  const [odd] = ODD_SPACE.exec(line.replace(/"[^"]*"/g, '')) ?? [];
  return FENCE.test(line) ? FENCE_REMEDY : odd && oddSpaceRemedy(odd);
}

/** The most bytes to write, and where the whole can be read. */
export interface Limit {
  bytes: number;
  whole: string;
}

/** Renders with at most this many rows, or not at all. */
export type Section = (most: number) => string;

export function someOf<T>(items: readonly T[], most: number, render: (shown: readonly T[]) => string): string {
  if (items.length === 0) return '';
  return render(items.slice(0, most)) + (items.length > most ? `\n\n…and ${items.length - most} more.` : '');
}

/** Cuts the least important parts first, and the verdict, waivers, errors, deletions and freed ranges last. */
export function fit(
  sections: readonly (readonly [essential: boolean, section: Section])[],
  limit: Limit | undefined,
): string {
  const render = (essential: number, other: number, footer = ''): string =>
    `${[...sections.map(([keep, section]) => (keep ? section(essential) : other > 0 ? section(other) : '')), footer].filter(Boolean).join('\n\n')}\n`;
  let text = render(Infinity, Infinity);
  const attempts = [
    [Infinity, 20],
    [Infinity, 0],
    [200, 0],
    [50, 0],
    [10, 0],
    [1, 0],
  ] as const;
  for (const [essential, other] of attempts) {
    if (!limit || Buffer.byteLength(text) <= limit.bytes) break;
    text = render(essential, other, `This review is too long for a comment. ${limit.whole}`);
  }
  return text;
}

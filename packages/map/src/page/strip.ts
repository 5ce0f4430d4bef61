import { ADDRESS_BITS, blockAt, contains, formatAddress, overlaps, type Cidr } from '@cadastre/cidr';
import { groupBy } from '@cadastre/ground';
import { h } from './dom';
import { contentsOf, type Parcel, type State } from './tree';

export interface StripOptions {
  /** Where a parcel, or a range of the drawn one, leads. Without it, nothing is a link. */
  href?: (parcel: Parcel | undefined, range?: Cidr) => string;
  dimmed?: (parcel: Parcel) => boolean;
}

interface Piece {
  parcel: Parcel;
  cidr: Cidr;
}

/** A strip has 2^7 cells. Smaller blocks that share a cell are drawn as one, which bounds the work however many there are. */
const CELL_BITS = 7;
const MOST_ROWS = 4;

export const STATE_NAMES: Readonly<Record<State | 'free', string>> = {
  pool: 'Pool',
  allocated: 'Allocated',
  reserved: 'Reserved',
  existing: 'Existing',
  held: 'Held',
  quarantined: 'Quarantined',
  free: 'Free',
};

/** The smallest block that holds them all. */
function hull(cidrs: readonly Cidr[]): Cidr | undefined {
  let [block] = cidrs;
  for (const cidr of cidrs)
    while (block && !contains(block, cidr)) block = blockAt(block.family, block.first, block.prefix - 1);
  return block;
}

function piecesOf(parcels: readonly Parcel[], window: Cidr): Piece[] {
  return parcels.flatMap((parcel) =>
    parcel.cidrs
      .filter((cidr) => overlaps(cidr, window))
      .map((cidr) => ({ parcel, cidr: contains(cidr, window) ? window : cidr })),
  );
}

function box(
  window: Cidr,
  cidr: Cidr,
  classes: string,
  label: string,
  href: string | undefined,
  ...content: (Node | string)[]
): HTMLElement {
  const percent = (addresses: bigint): number =>
    Number((addresses * 1_000_000n) / (window.last - window.first + 1n)) / 10_000;
  const style = `left:min(${percent(cidr.first - window.first)}%,100% - 5px);width:${percent(cidr.last - cidr.first + 1n)}%`;
  const tiny = cidr.prefix - window.prefix >= CELL_BITS ? ' tiny' : '';
  // The table below has the same links, so the keyboard need not pass through hundreds of slivers.
  return h(
    href ? 'a' : 'span',
    {
      class: `parcel ${classes}${tiny}`,
      style,
      href,
      title: label,
      'aria-label': href && label,
      tabindex: href && cidr.prefix - window.prefix > 4 ? '-1' : undefined,
    },
    content,
  );
}

function row(window: Cidr, pieces: readonly Piece[], { href, dimmed }: StripOptions): HTMLElement {
  const cell = Math.min(window.prefix + CELL_BITS, ADDRESS_BITS[window.family]);
  const shift = BigInt(ADDRESS_BITS[window.family] - cell);
  const groups = groupBy(pieces, (piece) => (piece.cidr.prefix > cell ? piece.cidr.first >> shift : piece));
  const boxes = [...groups.values()].map((group) => {
    const { parcel, cidr } = group[0] as Piece;
    const looks = `${group.some((piece) => piece.parcel.mark) ? ' marked' : ''}${dimmed && group.every((piece) => dimmed(piece.parcel)) ? ' dimmed' : ''}`;
    if (group.length > 1) {
      const range = hull(group.map((piece) => piece.cidr)) ?? cidr;
      const state = group.every((piece) => piece.parcel.state === parcel.state) ? parcel.state : 'allocated';
      return box(window, range, state + looks, `${group.length} blocks in ${range.text}`, href?.(undefined, range));
    }
    const label = `${parcel.id}, ${parcel.cidrs.map(({ text }) => text).join(', ')}, ${STATE_NAMES[parcel.state].toLowerCase()}${parcel.mark ? `, ${parcel.mark}` : ''}`;
    return box(
      window,
      cidr,
      parcel.state + looks,
      label,
      href?.(parcel),
      h('span', {}, h('b', {}, parcel.name), h('small', {}, cidr.text)),
    );
  });
  return h('div', { class: 'row' }, boxes);
}

/** A parcel's contents within a window, to scale by address, one row for each level. */
export function strip(parcel: Parcel, window: Cidr, title: string, options: StripOptions): HTMLElement {
  const rows: HTMLElement[] = [];
  let pieces = piecesOf(contentsOf(parcel), window);
  do {
    rows.push(row(window, pieces, options));
    // What is too small to have a label has no room to show its inside either.
    pieces = piecesOf(
      [
        ...new Set(pieces.filter(({ cidr }) => cidr.prefix - window.prefix < CELL_BITS).map((piece) => piece.parcel)),
      ].flatMap(({ children }) => children),
      window,
    );
  } while (pieces.length > 0 && rows.length < MOST_ROWS);
  const parts = window.family === 'ipv4' && window.prefix <= 30 ? 4n : 1n;
  const ticks = Array.from({ length: Number(parts) }, (_, i) =>
    h('span', {}, formatAddress(window.family, window.first + ((window.last - window.first + 1n) / parts) * BigInt(i))),
  );
  return h(
    'figure',
    { class: 'strip' },
    h('figcaption', {}, title),
    h('div', { class: 'rows' }, rows),
    h('div', { class: 'axis', 'aria-hidden': 'true' }, ticks),
  );
}

/** The whole of a range and, where its contents are a sliver of it, that sliver enlarged. */
export function strips(parcel: Parcel, window: Cidr, options: StripOptions): HTMLElement[] {
  // A reserved range far away should not keep the rest from being enlarged.
  const used = hull(
    piecesOf(
      contentsOf(parcel).filter(({ state }) => state !== 'reserved'),
      window,
    ).map(({ cidr }) => cidr),
  );
  const enlarged =
    used && used.prefix - window.prefix >= 2
      ? blockAt(used.family, used.first, used.prefix - (contentsOf(parcel).length === 1 ? 1 : 0))
      : undefined;
  return [
    strip(parcel, window, window.text, options),
    ...(enlarged ? [strip(parcel, enlarged, `Enlarged: ${enlarged.text}, the part in use`, options)] : []),
  ];
}

export function legend(withMarks: boolean): HTMLElement {
  const states = [...Object.entries(STATE_NAMES), ...(withMarks ? [['allocated marked', 'In this change']] : [])];
  return h(
    'ul',
    { class: 'legend', 'aria-label': 'Legend' },
    states.map(([state, name]) => h('li', {}, h('span', { class: `swatch ${state}` }), name)),
  );
}

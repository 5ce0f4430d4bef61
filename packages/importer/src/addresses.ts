import { parseAddressOrCidr, parseCidr, rangeToCidrs, type Cidr, type Parsed } from '@cadastre/cidr';

/** An address as a cell has it, with its mask if that is in the same cell. */
export interface Written {
  address: string;
  mask?: string;
  /** The last address, where it is a range. */
  to?: string;
}

export const V4: string = String.raw`\d{1,3}(?:\.\d{1,3}){3}`;
export const V6: string = String.raw`[\da-f]{0,4}(?::[\da-f]{0,4}){2,7}`;
const ADDRESS = new RegExp(
  String.raw`(?<![\w.:])(${V4}|${V6})(?![\w:]|\.\d)(?: ?/ ?(${V4}|\d+)| (?:(?:net)?mask )?(255\.[\d.]+)| ?(?:[-–—]|to) ?(${V4}))?`,
  'gi',
);

export const DEFAULT_ROUTE: string = "it is a default route, which stands for all addresses and is nobody's block";

/** With single spaces, plain digits and letters, and nothing invisible. For recognising text, never for copying it. */
export function folded(text: string): string {
  const plain = /^[ -~]*$/.test(text) ? text : text.normalize('NFKC').replace(/[\u200b-\u200f\u2060\ufeff]/g, '');
  return plain.replace(/\s+/g, ' ').trim();
}

/** VPN clients write it as two halves. */
export function isDefaultRoute({ prefix }: Cidr): boolean {
  return prefix <= 1;
}

/** How every reader takes a block. */
export function parseBlock(text: string): Parsed {
  const parsed = parseCidr(text);
  return parsed.cidr && isDefaultRoute(parsed.cidr) ? { problem: DEFAULT_ROUTE } : parsed;
}

export function readAddresses(cell: string): Written[] {
  // A time of day and a MAC address have colons too.
  return [...cell.slice(0, 10_000).matchAll(ADDRESS)]
    .filter(([, address = '']) => !address.includes(':') || parseAddressOrCidr(address).cidr)
    .map(([, address = '', mask, dotted, to]) => ({ address, mask: mask ?? dotted, to }));
}

/** `/24`, `24` or `255.255.255.0`. A spreadsheet may have made it `24.0`. */
export function readMask(cell: string): number | undefined {
  const length = /^\/? ?(\d{1,3})(?:[.,]0+)?$/.exec(cell)?.[1];
  if (length !== undefined) return Number(length) <= 128 ? Number(length) : undefined;
  const both = /^(255[\d.]+) ?[(/] ?\/?\d+\)?$|^\/?\d+ \((255[\d.]+)\)$/.exec(cell);
  const { cidr } = parseAddressOrCidr(both?.[1] ?? both?.[2] ?? cell);
  const bits = cidr?.family === 'ipv4' && cidr.prefix === 32 ? cidr.first.toString(2).padStart(32, '0') : '';
  return /^1{8,}0*$/.test(bits) ? bits.replaceAll('0', '').length : undefined;
}

/** The blocks that an address stands for, or why there are none. `maskCell` is the row's own column for it. */
export function toBlocks({ address, mask, to }: Written, maskCell = ''): Cidr[] | string {
  if (to) {
    const [first, last] = [parseAddressOrCidr(address).cidr, parseAddressOrCidr(to).cidr];
    if (!first || !last || first.family !== last.family || first.first > last.first)
      return `${address} to ${to} is not a range; correct it`;
    const blocks = rangeToCidrs(first.family, first.first, last.first);
    return blocks.some(isDefaultRoute) ? DEFAULT_ROUTE : blocks;
  }
  const [own, beside] = [mask === undefined ? undefined : readMask(mask), readMask(maskCell)];
  if (own !== undefined && beside !== undefined && own !== beside && !address.includes(':'))
    return `it says both /${own} and /${beside}; correct one`;
  const length = mask === undefined ? beside : own;
  if (length === undefined)
    return (mask ?? maskCell)
      ? `"${mask ?? maskCell}" is not a mask; correct it`
      : `${address} has no prefix length; add one`;
  const { cidr, problem } = parseBlock(`${address}/${length}`);
  return cidr ? [cidr] : problem;
}

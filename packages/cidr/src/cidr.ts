export type Family = 'ipv4' | 'ipv6';

/** An aligned block. `text` is canonical, so it can serve as a key. */
export interface Cidr {
  readonly family: Family;
  readonly first: bigint;
  readonly last: bigint;
  readonly prefix: number;
  readonly text: string;
}

export const ADDRESS_BITS: Readonly<Record<Family, number>> = { ipv4: 32, ipv6: 128 };
export const FAMILY_NAMES: Readonly<Record<Family, string>> = { ipv4: 'IPv4', ipv6: 'IPv6' };

const POWERS = Array.from({ length: 129 }, (_, bits) => 1n << BigInt(bits));

/** How many addresses a block of this prefix length has. */
export function sizeOf(family: Family, prefix: number): bigint {
  const size = POWERS[ADDRESS_BITS[family] - prefix];
  if (size === undefined || prefix < 0)
    throw new RangeError(`/${prefix} is not an ${FAMILY_NAMES[family]} prefix length`);
  return size;
}

/** The block of this length that holds `address`. */
export function blockAt(family: Family, address: bigint, prefix: number): Cidr {
  const size = sizeOf(family, prefix);
  const first = address - (address % size);
  return { family, first, last: first + size - 1n, prefix, text: `${formatAddress(family, first)}/${prefix}` };
}

export function formatAddress(family: Family, address: bigint): string {
  if (family === 'ipv6') return formatIpv6(address);
  const value = Number(address);
  return `${value >>> 24}.${(value >>> 16) & 255}.${(value >>> 8) & 255}.${value & 255}`;
}

/** RFC 5952: lower case, no leading zeros, and `::` for the first longest run of two or more zero groups. */
function formatIpv6(address: bigint): string {
  const hex = address.toString(16).padStart(32, '0');
  const groups = Array.from({ length: 8 }, (_, i) => parseInt(hex.slice(i * 4, i * 4 + 4), 16).toString(16));
  let best = { start: 0, length: 1 };
  let run = 0;
  groups.forEach((group, i) => {
    run = group === '0' ? run + 1 : 0;
    if (run > best.length) best = { start: i - run + 1, length: run };
  });
  if (best.length === 1) return groups.join(':');
  return `${groups.slice(0, best.start).join(':')}::${groups.slice(best.start + best.length).join(':')}`;
}

export function contains(outer: Cidr, inner: Cidr): boolean {
  return outer.family === inner.family && outer.first <= inner.first && inner.last <= outer.last;
}

export function overlaps(a: Cidr, b: Cidr): boolean {
  return a.family === b.family && a.first <= b.last && b.first <= a.last;
}

/** IPv4 first, then by address; a block comes before the blocks inside it. */
export function compareCidrs(a: Cidr, b: Cidr): number {
  if (a.family !== b.family) return a.family === 'ipv4' ? -1 : 1;
  if (a.first !== b.first) return a.first < b.first ? -1 : 1;
  return a.prefix - b.prefix;
}

export function countAddresses(blocks: readonly Cidr[]): bigint {
  return blocks.reduce((sum, block) => sum + sizeOf(block.family, block.prefix), 0n);
}

/** A count for people. IPv6 is counted in /64 networks, because nobody plans it by the address. */
export function formatCount(family: Family, addresses: bigint): string {
  const group = (count: bigint): string => count.toString().replace(/\B(?=(\d{3})+$)/g, ',');
  const network = sizeOf('ipv6', 64);
  return family === 'ipv6' && addresses >= network ? `${group(addresses / network)} × /64` : group(addresses);
}

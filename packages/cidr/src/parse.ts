import { IPv4, IPv6 } from 'ip-num';
import { ADDRESS_BITS, blockAt, FAMILY_NAMES, type Cidr, type Family } from './cidr';

export type Parsed = { cidr: Cidr; problem?: undefined } | { cidr?: undefined; problem: string };

// Leading zeros are refused: some tools read 010 as octal, and so as another network.
const IPV4 = /^(0|[1-9]\d{0,2})\.(0|[1-9]\d{0,2})\.(0|[1-9]\d{0,2})\.(0|[1-9]\d{0,2})$/;
const GROUP = /^[0-9a-f]{1,4}$/i;

/** ip-num goes by way of binary text, which is a twentieth of the time that a large registry takes to check. */
function readIpv4(text: string): bigint | undefined {
  const octets = IPV4.exec(text);
  if (!octets) return undefined;
  let value = 0;
  for (let i = 1; i <= 4; i++) {
    const octet = Number(octets[i]);
    if (octet > 255) return undefined;
    value = value * 256 + octet;
  }
  return BigInt(value);
}

function readIpv6(text: string): bigint | undefined {
  const tail = text.slice(text.lastIndexOf(':') + 1);
  if (IPV4.test(tail)) {
    const hex = IPv4.fromString(tail).getValue().toString(16).padStart(8, '0');
    return readIpv6(`${text.slice(0, -tail.length)}${hex.slice(0, 4)}:${hex.slice(4)}`);
  }
  // ip-num pads a short address instead of refusing it, so it is only given all eight groups.
  const [head = [], rest, ...extra] = text.split('::').map((half) => (half === '' ? [] : half.split(':')));
  const missing = 8 - head.length - (rest?.length ?? 0);
  if (extra.length > 0 || (rest ? missing < 1 : missing !== 0)) return undefined;
  const groups = [...head, ...Array<string>(missing).fill('0'), ...(rest ?? [])];
  return groups.every((group) => GROUP.test(group)) ? IPv6.fromString(groups.join(':')).getValue() : undefined;
}

function readAddress(text: string): { family: Family; value: bigint } | undefined {
  const ipv4 = readIpv4(text);
  if (ipv4 !== undefined) return { family: 'ipv4', value: ipv4 };
  try {
    const value = text.includes(':') ? readIpv6(text) : undefined;
    return value === undefined ? undefined : { family: 'ipv6', value };
  } catch {
    return undefined;
  }
}

/** Reads a block strictly. The problem, if any, says what to write instead. */
export function parseCidr(input: string): Parsed {
  const text = input.trim();
  const slash = text.indexOf('/');
  const address = readAddress(slash < 0 ? text : text.slice(0, slash));
  if (!address) return { problem: `"${text}" is not a CIDR; write one like 10.0.0.0/20 or fd80::/56` };
  const { family, value } = address;
  const length = slash < 0 ? '' : text.slice(slash + 1);
  if (!/^\d{1,3}$/.test(length) || Number(length) > ADDRESS_BITS[family]) {
    return { problem: `"${text}" needs an ${FAMILY_NAMES[family]} prefix length, from /0 to /${ADDRESS_BITS[family]}` };
  }
  const block = blockAt(family, value, Number(length));
  if (block.first !== value) return { problem: `${text} has host bits set; did you mean ${block.text}?` };
  return { cidr: block };
}

/** Reads a block, or a bare address as the block of that one address. */
export function parseAddressOrCidr(input: string): Parsed {
  const address = readAddress(input.trim());
  return address ? { cidr: blockAt(address.family, address.value, ADDRESS_BITS[address.family]) } : parseCidr(input);
}

/** For text that is known to be a block, such as a constant or an answer from AWS. */
export function cidr(text: string): Cidr {
  const parsed = parseCidr(text);
  if (!parsed.cidr) throw new RangeError(parsed.problem);
  return parsed.cidr;
}

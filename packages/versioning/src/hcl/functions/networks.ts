import { ADDRESS_BITS, blockAt, formatAddress, parseAddressOrCidr, sizeOf, type Cidr } from '@cadastre/cidr';
import type { Functions } from '.';
import { asText, asWhole, notKnown } from '../coerce';
import { fail, sequence, type Value } from '../value';

/** Unlike the registry, Terraform takes a prefix with host bits set. */
function asBlock(of: Value): Cidr {
  const text = asText(of);
  const [, address = '', length] = /^([^/\s]+)\/(\d+)$/.exec(text) ?? [];
  const { cidr } = parseAddressOrCidr(address);
  if (!cidr || Number(length) > ADDRESS_BITS[cidr.family]) return fail(`"${text}" is not a CIDR`, text);
  return blockAt(cidr.family, cidr.first, Number(length));
}

function longerPrefix({ family, prefix, text }: Cidr, bits: Value): number {
  const longer = prefix + asWhole(bits);
  return longer >= prefix && longer <= ADDRESS_BITS[family] ? longer : fail(`${text} cannot be cut into /${longer}s`);
}

function partOf(block: Cidr, first: bigint, prefix: number): Cidr {
  if (first < block.first || first > block.last) fail(`${block.text} has no room for that /${prefix}`);
  return blockAt(block.family, first, prefix);
}

function cidrsubnets(of: Value, ...bits: Value[]): Value {
  const block = asBlock(of);
  let next = block.first;
  const parts = bits.map((each) => {
    if (asWhole(each) < 1) fail('each subnet needs at least one more bit');
    const prefix = longerPrefix(block, each);
    const size = sizeOf(block.family, prefix);
    const part = partOf(block, ((next + size - 1n) / size) * size, prefix);
    next = part.last + 1n;
    return part.text;
  });
  return sequence('list', parts);
}

export const NETWORKS: Functions = {
  cidrhost(of, number) {
    const [block, offset] = [asBlock(of), BigInt(asWhole(number))];
    const address = (offset < 0n ? block.last + 1n : block.first) + offset;
    return formatAddress(block.family, partOf(block, address, ADDRESS_BITS[block.family]).first);
  },
  cidrnetmask(of) {
    const { family, prefix } = asBlock(of);
    return family === 'ipv4' ? formatAddress(family, 2n ** 32n - sizeOf(family, prefix)) : fail('IPv6 has no netmasks');
  },
  cidrsubnet(of, bits, number) {
    const block = asBlock(of);
    const prefix = longerPrefix(block, bits);
    // Terraform gives nonsense for it, and no error.
    if (asWhole(number) < 0) notKnown();
    return partOf(block, block.first + BigInt(asWhole(number)) * sizeOf(block.family, prefix), prefix).text;
  },
  cidrsubnets,
};

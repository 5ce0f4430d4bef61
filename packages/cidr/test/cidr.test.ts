import fc from 'fast-check';
import { IPv4 } from 'ip-num';
import { describe, expect, it } from 'vitest';
import { blockAt, BlockSet, cidr, countAddresses, formatCount, overlaps, parseAddressOrCidr, parseCidr } from '../src';

const texts = (blocks) => blocks.map(({ text }) => text);

describe('reading', () => {
  it.each([
    ['2001:DB8:0:0::/56', '2001:db8::/56'],
    ['2001:0db8:0000:0000:0001:0000:0000:0001/128', '2001:db8::1:0:0:1/128'],
    ['2001:db8:0:1:1:1:1:1/128', '2001:db8:0:1:1:1:1:1/128'],
    ['2001:0:0:1::/64', '2001:0:0:1::/64'],
    ['::/0', '::/0'],
    ['::ffff:10.0.0.0/104', '::ffff:a00:0/104'],
    [' 255.255.255.0/24 ', '255.255.255.0/24'],
  ])('prints %s as %s', (typed, canonical) => expect(cidr(typed).text).toBe(canonical));

  it('refuses host bits, and suggests the block', () => {
    expect(parseCidr('10.177.130.0/22').problem).toBe(
      '10.177.130.0/22 has host bits set; did you mean 10.177.128.0/22?',
    );
  });

  it.each([
    '10.0.0/24',
    '10.0.0.256/32',
    '010.0.0.0/8',
    '10.0.0.0/33',
    '10.0.0.0',
    '10.0.0.0/8/8',
    '2001:db8/32',
    '1::2::3/128',
    ':::/0',
    '1:2:3:4:5:6:7:8:9/128',
    'g::/8',
    '',
  ])('refuses "%s"', (typed) => expect(parseCidr(typed).cidr).toBeUndefined());

  it('reads an address as a block of one', () => expect(parseAddressOrCidr('10.1.2.3').cidr.text).toBe('10.1.2.3/32'));

  it("prints IPv6 as Node's URL parser does, and reads it back", () => {
    const groups = fc.array(fc.constantFrom(0, 0, 0, 1, 0xabcd), { minLength: 8, maxLength: 8 });
    fc.assert(
      fc.property(groups, (parts) => {
        const long = parts.map((part) => part.toString(16)).join(':');
        const block = cidr(`${long}/128`);
        expect(`[${block.text.split('/')[0]}]`).toBe(new URL(`http://[${long}]`).hostname);
        expect(cidr(block.text)).toEqual(block);
      }),
    );
  });
});

describe('sets', () => {
  it('counts nesting as overlap, in either order', () => {
    const [outer, inner] = [cidr('10.16.0.0/14'), cidr('10.18.64.0/19')];
    expect([overlaps(outer, inner), overlaps(inner, outer)]).toEqual([true, true]);
  });

  it('keeps the families apart', () => {
    expect(texts(new BlockSet([cidr('::/0')]).gaps(cidr('0.0.0.0/0')))).toEqual(['0.0.0.0/0']);
    expect(texts(new BlockSet([cidr('0.0.0.0/0'), cidr('::/1')]).gaps(cidr('::/0')))).toEqual(['8000::/1']);
  });

  it('gives exactly the free addresses, as the fewest blocks', () => {
    const block = fc
      .tuple(fc.integer({ min: 0, max: 255 }), fc.integer({ min: 25, max: 32 }))
      .map(([at, prefix]) => blockAt('ipv4', BigInt(at), prefix));
    fc.assert(
      fc.property(fc.array(block), (taken) => {
        const gaps = new BlockSet(taken).gaps(cidr('0.0.0.0/24'));
        const has = (blocks, at) => blocks.filter(({ first, last }) => first <= at && at <= last).length;
        for (let at = 0n; at < 256n; at++) expect(has(gaps, at)).toBe(has(taken, at) ? 0 : 1);
        const parents = gaps.map((gap) => blockAt('ipv4', gap.first, gap.prefix - 1).text);
        expect(new Set(parents).size).toBe(gaps.length);
      }),
      { numRuns: 60 },
    );
  });

  it('counts beyond the range of numbers', () => {
    expect(countAddresses([cidr('2001:db8::/32')])).toBe(2n ** 96n);
    expect(formatCount('ipv6', 2n ** 80n)).toBe('65,536 × /64');
  });
});

it('reads an IPv4 address as ip-num does', () => {
  const octet = fc.oneof(fc.nat(255), fc.constantFrom(0, 127, 128, 255, 256, 999));
  fc.assert(
    fc.property(fc.tuple(octet, octet, octet, octet), (octets) => {
      const text = octets.join('.');
      const expected = octets.every((value) => value < 256) ? IPv4.fromString(text).getValue() : undefined;
      expect(parseCidr(`${text}/32`).cidr?.first).toBe(expected);
    }),
  );
});

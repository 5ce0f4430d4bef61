import { cidr } from '@cadastre/cidr';
import { BLOG, LIVE, load, plain, SHOP, vpcs, withIpam } from '@testing';
import { describe, expect, it } from 'vitest';
import { allocate } from '../src';

function run(files, options = {}) {
  const { registry, findings } = load(files);
  expect(findings).toEqual([]);
  const result = allocate(registry, { ...options, base: options.base && load(options.base).registry });
  return {
    ...result,
    blocks: Object.fromEntries(
      result.allocations.map(({ subject, cidr }) => [subject.id.replace(/^\w+\/us-east-1\//, ''), cidr.text]),
    ),
  };
}
const inPool = (cidrs, ...entries) => run(plain(`{ main: { cidrs: [${cidrs}] } }`, { [SHOP]: vpcs(...entries) }));

describe('first fit', () => {
  it('gives a whole pool to the first, and tells the second', () => {
    const { blocks, findings } = inPool('10.40.0.0/22', 'b: { size: 22 }', 'a: { size: 22 }');
    expect(blocks).toEqual({ a: '10.40.0.0/22' });
    expect(findings).toMatchObject([{ rule: 'exhausted', subject: 'shop/us-east-1/b' }]);
  });

  it('gives the largest size that still fits', () => {
    expect(inPool('10.40.0.0/22', 'a: { cidr: 10.40.1.0/24 }', 'b: { size: 22 }').findings[0].message).toContain(
      'The largest size that still fits is /23 (768 left in all)',
    );
  });

  it('sees the blocks of other accounts', () => {
    expect(
      run(plain(undefined, { [BLOG]: vpcs('a: { cidr: 10.60.0.0/20 }'), [SHOP]: vpcs('b: { size: 20 }') })).blocks,
    ).toEqual({ b: '10.60.16.0/20' });
  });

  it('serves several at once', () => {
    expect(inPool('10.70.0.0/20', 'a: { size: 24 }', 'b: { size: 24 }', 'c: { size: 24 }').blocks).toEqual({
      a: '10.70.0.0/24',
      b: '10.70.1.0/24',
      c: '10.70.2.0/24',
    });
  });

  it('tries the CIDRs in their order', () => {
    expect(inPool('10.9.0.0/24, 10.2.0.0/16', 'a: { size: 24 }', 'b: { size: 24 }').blocks).toEqual({
      a: '10.9.0.0/24',
      b: '10.2.0.0/24',
    });
  });

  it('answers from a huge pool', () => {
    const files = plain(
      '{ six: { cidrs: ["2001:db8::/32"] } }',
      { [SHOP]: 'reservations:\n  a: { size: 56, family: ipv6 }' },
      'reserved: { half: { cidrs: ["2001:db8::/33"] } }\n',
    );
    expect(run(files).blocks).toEqual({ a: '2001:db8:8000::/56' });
  });

  it('avoids reserved, existing and retired blocks and child pools, but only in its scope', () => {
    const taken = 'existing:\n  e: { cidr: 10.60.1.0/24 }\n  lab: { cidr: 10.60.4.0/24, scope: lab }\n';
    const files = plain(
      '{ main: { cidrs: [10.60.0.0/16], pools: { child: { cidrs: [10.60.3.0/24] } } } }',
      {
        [SHOP]:
          vpcs('old: { pool: main, cidr: 10.60.2.0/24, retired: 2026-01-01 }', 'a: { size: 24, pool: main }') + taken,
      },
      'reserved: { dc: { cidrs: [10.60.0.0/24] } }\n',
    );
    expect(run(files).blocks).toEqual({ a: '10.60.4.0/24' });
  });

  it('changes nothing on a rerun', () =>
    expect(
      inPool('10.60.0.0/16', 'a: { size: 24, pool: main, cidr: 10.60.7.0/24, tags: { x: y } }').allocations,
    ).toEqual([]));
});

describe('the choice of pool', () => {
  it('follows environment and sharing', () => {
    const { allocations } = run(withIpam({ [SHOP]: vpcs('a: { size: 24 }'), [LIVE]: vpcs('a: { size: 24 }') }));
    expect(allocations.map(({ pool }) => pool)).toEqual(['corp/prod', 'corp/dev']);
  });

  it('lists the candidates when several fit', () => {
    const files = plain(
      '{ a: { cidrs: [10.1.0.0/16] }, b: { cidrs: [10.2.0.0/16] }, c: { cidrs: [10.3.0.0/16], opt_in: true } }',
      { [SHOP]: vpcs('x: { size: 24 }') },
    );
    expect(run(files).findings[0].message).toContain('2 pools fit shop/us-east-1/x: a, b;');
  });

  it('says why each pool does not fit', () => {
    const files = withIpam(
      { [SHOP]: vpcs('x: { size: 24 }') },
      '{ a: { region: us-east-1, cidrs: [10.1.0.0/16] }, b: { region: us-west-2, cidrs: [10.2.0.0/16] } }',
    );
    expect(run(files).findings[0].message).toContain('a is not shared with shop, b serves us-west-2, not us-east-1');
  });

  it("takes the pool's default size", () => {
    expect(
      run(plain('{ main: { cidrs: [10.60.0.0/16], sizes: { default: 22 } } }', { [SHOP]: vpcs('a:') })).blocks,
    ).toEqual({ a: '10.60.0.0/22' });
  });
});

describe('pools, blocks and subnets', () => {
  it('serves sized pools first, parents before children', () => {
    const pools =
      '{ top: { cidrs: [10.0.0.0/8], pools: { z: { size: 12, pools: { in: { size: 16 } } }, a: { size: 14, environment: prod } } } }';
    expect(run(plain(pools, { [SHOP]: vpcs('v: { size: 20 }') })).blocks).toEqual({
      'top/z': '10.0.0.0/12',
      'top/a': '10.16.0.0/14',
      'top/z/in': '10.0.0.0/16',
      v: '10.0.0.0/20',
    });
  });

  it('keeps a secondary block out of the range that AWS refuses for it', () => {
    expect(
      inPool('10.0.0.0/14', 'a: { size: 20, blocks: { more: { size: 20 }, most: { size: 19 } } }').blocks,
    ).toMatchObject({ a: '10.0.0.0/20', 'a/most': '10.1.0.0/19', 'a/more': '10.1.32.0/20' });
  });

  it('fits sixteen /64s in a /60, and refuses the seventeenth', () => {
    const subnets = Array.from(
      { length: 17 },
      (_, i) => `s${String(i).padStart(2, '0')}: { size: 64, zone: use1-az1, block: v6 }`,
    );
    const { blocks, findings } = inPool(
      '10.60.0.0/16',
      `a: { cidr: 10.60.0.0/24, blocks: { v6: { cidr: "2001:db8:0:a0::/60" } }, subnets: { ${subnets} } }`,
    );
    expect([Object.keys(blocks).length, blocks['a/s15']]).toEqual([16, '2001:db8:0:af::/64']);
    expect(findings).toMatchObject([{ rule: 'exhausted', subject: 'shop/us-east-1/a/s16' }]);
  });
});

describe('with a base', () => {
  const pinned = 'size: 20, pool: main, cidr: 10.60.0.0/20';
  const base = plain(undefined, { [BLOG]: vpcs(`won: { ${pinned} }`) });
  const after = (files, options = {}) => run({ ...base, ...files }, { base, ...options });

  it('pins the loser of a race anew, with its subnets', () => {
    const lost = vpcs(`lost: { ${pinned}, subnets: { s: { size: 24, zone: use1-az1, cidr: 10.60.0.0/24 } } }`);
    expect(after({ [SHOP]: lost }).blocks).toEqual({ lost: '10.60.16.0/20', 'lost/s': '10.60.16.0/24' });
  });

  it('pins the copy anew, not the original', () =>
    expect(after({ [BLOG]: vpcs(`copy: { ${pinned} }`, `won: { ${pinned} }`) }).blocks).toEqual({
      copy: '10.60.16.0/20',
    }));

  it('never moves a block that was named', () =>
    expect(after({ [SHOP]: vpcs('named: { cidr: 10.60.0.0/20 }') }).blocks).toEqual({}));

  it('follows a new size only while unmerged', () => {
    expect(after({ [SHOP]: vpcs('new: { size: 22, pool: main, cidr: 10.60.16.0/20 }') }).blocks).toEqual({
      new: '10.60.16.0/22',
    });
    expect(after({ [BLOG]: vpcs('renamed: { size: 22, pool: main, cidr: 10.60.0.0/20 }') }).blocks).toEqual({});
  });

  it('refuses to replace a merged pin that was deleted', () =>
    expect(after({ [BLOG]: vpcs('won: { size: 20 }') })).toMatchObject({
      blocks: {},
      findings: [{ rule: 'block-moved' }],
    }));

  it('does not reuse a block that the change merely dropped', () =>
    expect(after({ [BLOG]: '', [SHOP]: vpcs('a: { size: 20 }') }).blocks).toEqual({ a: '10.60.16.0/20' }));

  it('gives way to holds, and names the holder to an entry that cannot', () => {
    const holds = [
      { holder: 'pull request #7', id: 'x', kind: 'block', scope: 'private', cidr: cidr('10.60.16.0/20') },
    ];
    expect(after({ [SHOP]: vpcs('a: { size: 20, pool: main, cidr: 10.60.16.0/20 }') }, { holds }).blocks).toEqual({
      a: '10.60.32.0/20',
    });
    expect(after({ [SHOP]: vpcs('a: { cidr: 10.60.17.0/24 }') }, { holds }).findings[0].message).toContain(
      'pull request #7 holds 10.60.16.0/20',
    );
  });

  it('ignores the hold of a pool that has been merged since', () => {
    const holds = [{ holder: 'old', id: 'main', kind: 'pool', scope: 'private', cidr: cidr('10.60.0.0/16') }];
    expect(after({ [SHOP]: vpcs('a: { size: 20 }') }, { holds }).blocks).toEqual({ a: '10.60.16.0/20' });
  });

  it('moves a sized pool that lost its range, and what is in it', () => {
    const tree = (children) =>
      plain(`{ top: { cidrs: [10.0.0.0/8], pools: { won: { cidrs: [10.0.0.0/16], environment: prod }${children} } } }`);
    const head = {
      ...tree(', new: { size: 16, cidrs: [10.0.0.0/16] }'),
      [SHOP]: vpcs('a: { size: 24, pool: top/new, cidr: 10.0.0.0/24 }'),
    };
    expect(run(head, { base: tree('') }).blocks).toEqual({ 'top/new': '10.1.0.0/16', a: '10.1.0.0/24' });
  });
});

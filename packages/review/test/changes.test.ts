import { BLOG, NETWORK, onBranch, plain, SHOP, summaryOf, TODAY, vpcs, withIpam } from '@testing';
import { describe, expect, it } from 'vitest';

const A =
  'a: { size: 20, pool: corp/dev, cidr: 10.60.0.0/20, blocks: { b: { cidr: 10.60.16.0/24 } }, subnets: { s: { cidr: 10.60.0.0/24, zone: use1-az1 } } }';
const START = withIpam({
  [SHOP]: `${vpcs(A)}reservations:\n  r: { cidr: 10.60.32.0/24 }\nexisting:\n  e: { cidr: 172.20.0.0/16, id: vpc-1 }\n`,
});
const CHECK = ['check', '--base', 'main'];

describe('against a base', () => {
  it.each([
    ['block-moved', SHOP, /10\.60\.0\.0/g, '10.60.64.0'],
    ['block-moved', SHOP, '10.60.16.0/24', '10.60.17.0/24'],
    ['removal', SHOP, / {2}a: .*\n/, ''],
    ['removal', SHOP, /, subnets: .*\}\n/, ' }\n'],
    ['removal', SHOP, / {2}r: .*\n/, ''],
    ['fixed-value', SHOP, 'use1-az1', 'use1-az2'],
    ['fixed-value', 'accounts/shop/account.yaml', '222222222222', '999999999999'],
    ['fixed-value', NETWORK, /region: us-east-1(?=\s+environment: prod)/, 'region: us-west-2'],
    ['fixed-value', NETWORK, 'home_region: eu-west-1', 'home_region: us-east-1'],
    ['fixed-value', NETWORK, 'format: 1', 'format: 1\nname: other'],
    ['block-moved', NETWORK, '[10.70.0.0/16]', '[10.71.0.0/16, 10.70.0.0/16]'],
    ['removal', NETWORK, /\n {6}prod:[\s\S]*/, ''],
    ['zones', NETWORK, 'use1-az1, use1-az2', 'use1-az2'],
    ['retired-date', SHOP, 'r: {', 'r: { retired: 2026-12-12,'],
    ['retired-date', SHOP, 'r: {', 'r: { retired: 2026-12-21,'],
  ])('refuses with %s (case %#)', async (rule, file, from, to) => {
    expect(
      await onBranch(START)
        .replace(file, from, to)
        .errors(...CHECK),
    ).toEqual([rule]);
  });

  it.each([
    ['an appended zone', NETWORK, 'use1-az4]', 'use1-az4, use1-az6]'],
    ['zones in another order, where no layout uses them', NETWORK, 'use1-az1, use1-az2', 'use1-az2, use1-az1'],
    ['an appended CIDR', NETWORK, '[10.70.0.0/16]', '[10.70.0.0/16, 10.71.0.0/16]'],
    ['a date a week old', SHOP, 'r: {', 'r: { retired: 2026-12-13,'],
    ['a removed existing entry', SHOP, / {2}e: .*\n/, ''],
  ])('accepts %s', async (_, file, from, to) =>
    expect(
      await onBranch(START)
        .replace(file, from, to)
        .errors(...CHECK),
    ).toEqual([]),
  );

  it('takes renaming an entry, an account and a pool as retagging', async () => {
    const repo = onBranch(START)
      .replace(SHOP, '  a:', '  z:')
      .replace(SHOP, 'corp/dev', 'corp/test')
      .replace(NETWORK, '      dev:', '      test:')
      .replace(NETWORK, '[shop,', '[store,');
    repo.git('mv', 'accounts/shop', 'accounts/store');
    const { changes } = await repo.ok('plan', '--base', 'main');
    expect(new Set(changes.map(({ action }) => action))).toEqual(new Set(['update']));
    expect(changes.find(({ kind }) => kind === 'vpc')).toMatchObject({
      before: { id: 'shop/us-east-1/a' },
      after: { id: 'store/us-east-1/z', cidr: '10.60.0.0/20' },
    });
  });

  it('says that an entry cannot move to another account', async () => {
    const entry = vpcs('a: { cidr: 10.60.0.0/24 }');
    const repo = onBranch(plain(undefined, { [SHOP]: entry })).write({ [SHOP]: null, [BLOG]: entry });
    expect((await repo.json(...CHECK)).findings).toMatchObject([
      { rule: 'removal', message: expect.stringContaining('cannot change its account or region') },
    ]);
  });

  it('refuses a new VPC in a closed account', async () => {
    const repo = onBranch(plain()).append('accounts/shop/account.yaml', 'closed: true\n');
    expect(await repo.errors('request', 'shop', 'us-east-1', 'a', '--size', '24')).toEqual(['closed-account']);
    expect(await repo.write({ [SHOP]: vpcs('a: { cidr: 10.60.0.0/24 }') }).errors(...CHECK)).toEqual([
      'closed-account',
    ]);
  });

  it('refuses each new VPC in a closed account, also where another scope has its block', async () => {
    const pools = '{ a: { cidrs: [10.0.0.0/8] }, b: { scope: lab, cidrs: [10.0.0.0/8] } }';
    const repo = onBranch(plain(pools))
      .append('accounts/shop/account.yaml', 'closed: true\n')
      .write({ [SHOP]: vpcs('a: { pool: a, cidr: 10.0.0.0/24 }', 'b: { pool: b, cidr: 10.0.0.0/24 }') });
    expect((await repo.json(...CHECK)).findings).toMatchObject([
      { rule: 'closed-account', subject: 'shop/us-east-1/a' },
      { rule: 'closed-account', subject: 'shop/us-east-1/b' },
    ]);
  });

  it('takes adoption as an update, and only with the id', async () => {
    const repo = onBranch(START)
      .replace(SHOP, /existing:[\s\S]*/, '')
      .replace(SHOP, 'vpcs:\n', 'vpcs:\n  e: { cidr: 172.20.0.0/16, id: vpc-1 }\n');
    expect(summaryOf(await repo.ok('plan', '--base', 'main'))).toEqual(['update vpc shop/us-east-1/e']);
    expect(await repo.replace(SHOP, ', id: vpc-1', '').errors(...CHECK)).toContain('adoption');
  });

  it('does not mistake a broken file for a removal', async () =>
    expect(
      await onBranch(START)
        .append(SHOP, '  [')
        .errors(...CHECK),
    ).toEqual(['yaml']));
});

describe('a stale branch', () => {
  const staleBy = (files) => {
    const repo = onBranch(
      plain(undefined, {
        [SHOP]: vpcs('first: { cidr: 10.60.250.0/24 }', '# one', '# two', 'last: { cidr: 10.60.251.0/24 }'),
      }),
    );
    repo.git('checkout', 'main');
    files(repo).commit();
    repo.git('checkout', 'work');
    return repo;
  };

  it('deletes nothing, and avoids what main has gained', async () => {
    const repo = staleBy((main) => main.write({ [BLOG]: vpcs('won: { size: 20, cidr: 10.60.0.0/20 }') })).append(
      SHOP,
      '  new: { size: 20 }\n',
    );
    const review = await repo.ok('review', '--base', 'main');
    expect([review.allocations, summaryOf(review)]).toEqual([
      [{ id: 'shop/us-east-1/new', pool: 'main', cidr: '10.60.16.0/20' }],
      ['create vpc shop/us-east-1/new'],
    ]);
  });

  it("merges a file that both changed, and reports the author's lines", async () => {
    const repo = staleBy((main) => main.replace(SHOP, 'vpcs:\n', 'vpcs:\n  won: { cidr: 10.60.0.0/20 }\n')).append(
      SHOP,
      '  named: { cidr: 10.60.0.0/20 }\n',
    );
    expect((await repo.json(...CHECK)).findings).toMatchObject([
      {
        rule: 'overlap',
        subject: 'shop/us-east-1/named',
        line: 6,
        message: expect.stringContaining('shop/us-east-1/won'),
      },
    ]);
  });

  it('reports a conflict', async () => {
    expect(
      await staleBy((main) => main.append(SHOP, '  x: { cidr: 10.60.1.0/24 }\n'))
        .append(SHOP, '  x: { cidr: 10.60.2.0/24 }\n')
        .errors(...CHECK),
    ).toEqual(['merge-conflict']);
  });
});

describe('retiring', () => {
  async function retired() {
    const repo = onBranch(START);
    await repo.ok('retire', 'shop/us-east-1/a');
    return repo;
  }

  it('plans the deletion from the inside out', async () => {
    const repo = await retired();
    expect(repo.read(SHOP)).toContain(`retired: ${TODAY}`);
    expect(summaryOf(await repo.ok('plan', '--base', 'main'))).toEqual([
      'delete subnet shop/us-east-1/a/s',
      'delete block shop/us-east-1/a/b',
      'delete vpc shop/us-east-1/a',
    ]);
  });

  it('lets the entry go only after the quarantine of the base', async () => {
    const repo = await retired();
    repo.commit();
    repo.git('branch', '--force', 'main');
    repo.today = '2027-01-02';
    expect(await repo.ok('prune')).toMatchObject({
      removed: [],
      kept: [{ reason: expect.stringContaining('2027-01-03') }],
    });
    repo.append(NETWORK, 'quarantine_days: 0\n');
    expect((await repo.ok('prune')).removed).toEqual(['shop/us-east-1/a']);
    expect(await repo.errors(...CHECK)).toEqual(['removal']);
    repo.today = '2027-01-03';
    expect(await repo.errors(...CHECK)).toEqual([]);
  });

  it('builds it anew when the date is taken off', async () => {
    const repo = await retired();
    repo.commit();
    repo.git('branch', '--force', 'main');
    expect(summaryOf(await repo.write(START).ok('plan', '--base', 'main'))).toContain('create vpc shop/us-east-1/a');
  });

  it('refuses a pool that is in use, and what is only on record', async () => {
    const repo = onBranch(START);
    expect([await repo.errors('retire', 'corp/dev'), await repo.errors('retire', 'shop/us-east-1/e')]).toEqual([
      ['pool-mismatch', 'pool-mismatch'],
      ['not-managed'],
    ]);
    expect(repo.git('status', '--porcelain')).toBe('');
  });
});

it('lets only the later party of an overlap on main move or go', async () => {
  const pin = '{ size: 20, pool: main, cidr: 10.60.0.0/20 }';
  const repo = onBranch(plain(undefined, { [SHOP]: vpcs(`early: ${pin}`) })).branch('main');
  repo.write({ [BLOG]: vpcs(`late: ${pin}`) }).commit();
  repo.branch('fix');
  expect(await repo.errors('apply', '--all', '--sandbox')).toEqual(['overlap']);
  expect(await repo.write({ [SHOP]: '' }).errors(...CHECK)).toEqual(['removal']);
  repo.git('checkout', '.');
  expect(await repo.write({ [BLOG]: '' }).errors(...CHECK)).toEqual([]);
  repo.git('checkout', '.');
  expect((await repo.ok('allocate')).allocations).toEqual([
    { id: 'blog/us-east-1/late', pool: 'main', cidr: '10.60.16.0/20' },
  ]);
  expect(await repo.errors(...CHECK)).toEqual([]);
});

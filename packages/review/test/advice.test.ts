import {
  BLOG,
  example,
  layout,
  layoutModule,
  NETWORK,
  onBranch,
  plain,
  saying,
  Scratch,
  SHOP,
  TODAY,
  vpcs,
} from '@testing';
import { describe, expect, it } from 'vitest';

const DEV = 'environments/dev.yaml';
const WEB = layoutModule('web', layout('1.0.0'), layout('2.0.0', '[{ name: app, bits: 4 }]'));

it('the room that a layout keeps is not free, and whois says whose it is', async () => {
  const repo = example();
  const { free } = await repo.ok('free', 'payments-dev/us-east-1/checkout');
  expect(free.filter((text) => /^10\.0\.(22|25)\./.test(text))).toEqual([]);
  expect(free).toContain('10.0.28.0/22');
  expect((await repo.ok('whois', '10.0.22.1')).matches.at(-1)).toMatchObject({ kind: 'room', cidr: '10.0.22.0/23' });
});

describe('exhausted', () => {
  const full = async (pools, ...entries) =>
    (await new Scratch(plain(pools, { [SHOP]: vpcs(...entries) })).json('allocate')).findings;
  const SMALL = '{ main: { cidrs: [10.60.0.0/23] } }';

  it('says when enough has left quarantine', async () => {
    const resting = [`a: { cidr: 10.60.0.0/24, retired: ${TODAY} }`, 'b: { cidr: 10.60.1.0/24, retired: 2026-12-10 }'];
    expect(await full(SMALL, ...resting, 'c: { size: 24 }')).toMatchObject([
      saying('exhausted', '10.60.1.0/24 comes free on 2026-12-24'),
    ]);
    expect(await full(SMALL, ...resting, 'c: { size: 23 }')).toMatchObject([
      saying('exhausted', '10.60.0.0/23 comes free on 2027-01-03'),
    ]);
    expect((await full(SMALL, ...resting, 'c: { size: 22 }'))[0].message).not.toContain('comes free');
  });

  it('names an empty block that the VPC has', async () => {
    const vpc = (keys) => `a: { cidr: 10.60.0.0/24, blocks: { more: { cidr: 10.60.1.0/24 }${keys} }`;
    const subnets = ' }, subnets: { s: { size: 24, zone: use1-az1 }, t: { size: 25, zone: use1-az1 } }';
    expect(await full(SMALL, vpc(subnets))).toMatchObject([saying('exhausted', 'add "block: more"')]);
    expect(await full(SMALL, vpc(', again: { size: 24 } }'))).toMatchObject([
      saying('exhausted', 'no subnet yet in its block more'),
    ]);
  });
});

it.each([
  [SHOP, BLOG, 'blog/us-east-1/a'],
  [BLOG, SHOP, 'shop/us-east-1/a'],
])('an overlap on main is laid on the later party: %s, then %s', async (first, second, subject) => {
  const entry = vpcs('a: { cidr: 10.60.0.0/20 }');
  const repo = onBranch(plain(undefined, { [first]: entry })).write({ [second]: entry });
  repo.commit();
  for (const command of [['check'], ['plan', '--sandbox']])
    expect((await repo.json(...command)).findings).toMatchObject([{ rule: 'overlap', subject }]);
});

it('a range that is reserved over a merged VPC is blamed, before and after it reaches main', async () => {
  const repo = onBranch(plain(undefined, { [SHOP]: vpcs('a: { cidr: 10.60.0.0/20 }') })).branch('main');
  repo.append(NETWORK, 'reserved: { dc: { cidrs: [10.60.0.0/18] } }\n');
  const blamed = [{ ...saying('overlap', 'correct this record'), subject: 'dc' }];
  expect((await repo.json('check', '--base', 'main')).findings).toMatchObject(blamed);
  repo.commit();
  for (const flags of [[], ['--base', 'main']])
    expect((await repo.json('check', ...flags)).findings).toMatchObject(blamed);
  // The VPC is built, so it may not go as if it had never been.
  expect(await repo.write({ [SHOP]: '' }).errors('check', '--base', 'main')).toEqual(['removal']);
});

it('a withdrawn version is never offered as the one to stay on', async () => {
  const files = {
    ...WEB,
    'modules/web/module.yaml': 'withdrawn: { 1.0.0: bad }\n',
    [DEV]: 'modules: { web: 1.0.0 }\n',
    [SHOP]: vpcs('a: { cidr: 10.60.0.0/20, layout: web }'),
  };
  const [{ rule, message }] = (
    await onBranch(plain(undefined, files)).replace(DEV, '1.0.0', '2.0.0').json('check', '--base', 'main')
  ).findings;
  expect([rule, message]).toEqual(['subnet-destroyed', expect.not.stringContaining('web@1.0.0')]);
});

describe('promote writes no pin that the review refuses', () => {
  it('for a stage whose predecessor has it only on this branch', async () => {
    const repo = onBranch(plain(undefined, WEB));
    expect(
      (await repo.json('request', 'live', 'us-east-1', 'a', '--size', '20', '--layout', 'web')).findings,
    ).toMatchObject([saying('layout', 'promote web --to dev" and')]);
    await repo.ok('promote', 'web', '--to', 'dev');
    expect(await repo.errors('promote', 'web', '--to', 'prod')).toEqual(['promotion']);
    await repo.ok('check', '--base', 'main');
  });

  it('that destroys subnets, until their deletion is accepted', async () => {
    const repo = onBranch(
      plain(undefined, {
        ...WEB,
        [DEV]: 'modules: { web: 1.0.0 }\n',
        [SHOP]: vpcs('a: { cidr: 10.60.0.0/20, layout: web }'),
      }),
    );
    const [{ rule, message }] = (await repo.json('promote', 'web', '--to', 'dev')).findings;
    expect([rule, repo.git('status', '--porcelain')]).toEqual(['subnet-destroyed', '']);
    await repo
      .replace(SHOP, 'layout: web', `layout: web, ${/accept_deletion: \{.*\}/.exec(message)[0]}`)
      .ok('promote', 'web', '--to', 'dev');
    await repo.ok('check', '--base', 'main');
  });
});

it.each([[[]], [['--ipam-account', '100000000000', '--regions', 'ca-central-1']]])(
  'from init %j, the first prod VPC with a layout takes one change and no refusal',
  async (flags) => {
    const repo = new Scratch();
    await repo.ok('init', '--tool', 'file:x', '--owner', '@example/network', ...flags);
    repo.commit();
    await repo
      .branch('first')
      .ok('init', 'account', 'live', '--id', '444444444444', '--environment', 'prod', '--owner', '@example/shop');
    for (const name of ['three-tier', 'eks'])
      await repo.ok('request', 'live', flags[3] ?? 'us-east-1', name, '--size', '20', '--layout', name);
    expect((await repo.ok('review', '--base', 'main')).findings).toEqual([]);
    const { changes } = await repo.ok('apply', '--all', '--sandbox');
    expect(changes.filter(({ kind }) => kind === 'subnet')).toHaveLength(21);
  },
);

it('a misspelt team under budget is an error, unless the base has it too', async () => {
  const repo = onBranch(plain()).write({ [DEV]: 'policy: { budget: { teams: { "@example/shpo": 10 } } }\n' });
  expect((await repo.json('check', '--base', 'main')).findings).toMatchObject([
    { ...saying('unknown-team', 'did you mean "@example/shop"'), severity: 'error' },
  ]);
  repo.commit();
  expect((await repo.ok('check', '--base', 'work')).findings).toMatchObject([
    { rule: 'unknown-team', severity: 'warning' },
  ]);
});

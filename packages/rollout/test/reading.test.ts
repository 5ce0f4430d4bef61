import {
  APPLY,
  estate,
  IDS,
  IPAM_POOLS,
  LIVE,
  NETWORK,
  plain,
  rolledOut,
  rulesOf,
  SHOP,
  summaryOf,
  vpcs,
  withIpam,
} from '@testing';
import { describe, expect, it } from 'vitest';

const A = { [SHOP]: vpcs('a: { cidr: 10.60.0.0/24 }') };
const LAB = '{ p: { scope: lab, cidrs: [10.0.0.0/8], pools: { q: { cidrs: [10.0.0.0/16] } } } }';
const CLEAN = { code: 0, changes: [], findings: [] };

describe('what IPAM lists', () => {
  it.each([
    ['as deleted', { state: 'delete-complete' }, { state: 'delete-complete' }],
    ['for another IPAM', { ipam: 'ipam-other' }, { scope: 'scope-old' }],
  ])('%s is not taken for a twin or an orphan', async (_, scope, pool) => {
    const { aws, registry } = await rolledOut(withIpam({}, LAB));
    const { scopes, pools } = aws.world;
    scopes.push({ ...scopes.at(-1), id: 'scope-old', ...scope });
    pools.push({ ...pools[0], id: 'pool-old', ...pool });
    expect(await registry.json('drift')).toMatchObject(CLEAN);
  });

  it('without its parent is not taken for a top-level pool', async () => {
    const { aws, registry } = await rolledOut(withIpam({}, LAB));
    aws.world.pools[0].hidden = 1;
    expect((await registry.json('drift')).findings).toEqual([]);
  });

  it('as its default scope may have another name in the registry', async () => {
    const { aws } = await rolledOut(withIpam({}, '{ first: { cidrs: [172.16.0.0/16] } }'));
    const scope = aws.world.scopes.find(({ type }) => type === 'private').id;
    const second = aws.registry(withIpam({}, LAB, 'name: second\n'));
    second.replace(NETWORK, 'ipam: {', `ipam: { id: ${aws.world.ipams[0].id}, scopes: { lab: ${scope} },`);
    await second.ok(...APPLY);
    expect(await second.json('drift')).toMatchObject(CLEAN);
  });

  it('in a Local Zone is not asked for there, as that has no endpoint', async () => {
    const { aws, registry } = await rolledOut(withIpam());
    aws.world.pools.push({ ...aws.world.pools[0], id: 'pool-zone', locale: 'us-east-1-bos-1', tags: {}, cidrs: [] });
    await registry.ok('drift');
    expect(new Set(aws.calls.map(({ region }) => region))).toEqual(new Set(['us-east-1', 'eu-west-1']));
  });
});

describe('what is changed by hand', () => {
  it('is built anew if it is a deleted share, which RAM goes on listing', async () => {
    const { aws, registry } = await rolledOut(withIpam());
    aws.world.shares[0].state = 'DELETED';
    expect(summaryOf(await registry.ok(...APPLY))).toEqual(['create share corp/dev']);
  });

  it("stays if it is a pool's further range, and is reported", async () => {
    const { aws, registry } = await rolledOut(withIpam());
    aws.poolNamed('corp').cidrs.push({ id: 'more', cidr: '172.16.0.0/16', state: 'provisioned' });
    expect(await registry.json('drift')).toMatchObject({
      changes: [],
      findings: [{ rule: 'unregistered', message: expect.stringContaining('also has 172.16.0.0/16') }],
    });
  });

  it("holds up what needs it, and is only its own stage's error", async () => {
    const { aws, registry } = await rolledOut(withIpam());
    delete aws.poolNamed('corp/dev').tags['cadastre:registry'];
    const result = await registry.write(A).json(...APPLY);
    expect([result.stages.map(({ status }) => status), rulesOf(result.findings), aws.writes()]).toEqual([
      ['applied', 'failed', 'not started'],
      ['conflict'],
      [],
    ]);
    expect(result.changes).toMatchObject([{ status: 'skipped', reason: expect.stringContaining('has a conflict') }]);
    expect(await registry.json('drift')).toMatchObject({ code: 3, findings: [{ severity: 'warning' }] });
  });
});

it('a pool is not adopted by the id of one with other ranges', async () => {
  const { aws, registry } = await rolledOut(withIpam({}, '{ p: { cidrs: [10.0.0.0/8] } }'));
  const [pool] = aws.world.pools;
  pool.tags = {};
  registry.replace(NETWORK, 'cidrs: [10.0.0.0/8]', `id: ${pool.id}, cidrs: [172.16.0.0/16]`);
  expect([(await registry.json(...APPLY)).findings, aws.writes()]).toMatchObject([
    [{ rule: 'conflict', message: expect.stringContaining('lacks 172.16.0.0/16; correct the id') }],
    [],
  ]);
});

describe('a run reads', () => {
  const reads = ({ calls }, wanted) => calls.filter(({ action }) => action === wanted);

  it("for one stage, only that stage's accounts and allocations", async () => {
    const files = {
      ...A,
      [LIVE]: vpcs('c: { cidr: 10.70.0.0/24 }'),
      'accounts/ops/account.yaml': 'id: "555555555555"\nenvironment: prod\nowner: "@example/ops"\n',
      'accounts/ops/us-east-1.yaml': 'reservations: { r: { cidr: 10.70.1.0/24 } }',
    };
    const { aws, registry } = await rolledOut(withIpam(files, IPAM_POOLS.replace('[live]', '[live, ops]')));
    expect(await registry.json('plan', '--live', '--env', 'prod')).toMatchObject(CLEAN);
    expect(reads(aws, 'DescribeVpcs').map(({ account }) => account)).toEqual([IDS.live]);
    expect(reads(aws, 'GetIpamPoolAllocations')).toHaveLength(1);
    expect(reads(aws, 'DescribeNetworkInterfaces')).toEqual([]);
  });

  it('each open account once, and no closed one', async () => {
    const { aws, registry } = await rolledOut(plain());
    registry.write(A).append('accounts/blog/account.yaml', 'closed: true\nregions: [eu-west-1]\n');
    await registry.ok('plan', '--live');
    expect(reads(aws, 'DescribeVpcs').map(({ account }) => account)).toEqual([IDS.shop, IDS.live]);
    expect((await registry.ok('import', '--live', '--dry-run')).not_read).toEqual([]);
  });

  it('nothing to pin what Amazon has no part in', async () => {
    const { aws, registry } = await rolledOut(withIpam(A));
    await registry.ok('pin');
    expect(aws.calls).toEqual([]);
  });
});

describe('drift', () => {
  it("of one stage leaves another stage's entries to that stage", async () => {
    const pools = '{ p: { region: us-east-1, cidrs: [10.0.0.0/8], share_with: [shop, live] } }';
    const { aws, registry } = await rolledOut(
      withIpam({ ...A, [LIVE]: 'reservations: { r: { cidr: 10.70.0.0/24 } }' }, pools),
    );
    await aws.byHand(IDS.hub).vpc('10.70.0.0/24');
    expect(await registry.json('drift', '--env', 'dev')).toMatchObject(CLEAN);
  });

  it("does not tell a VPC that stands to ask again, for someone's allocation over it", async () => {
    const { aws, registry } = await rolledOut(withIpam(A));
    const allocation = aws.world.allocations.find(({ type }) => type === 'vpc');
    Object.assign(allocation, { type: 'custom', account: IDS.hub, resource: undefined });
    expect(rulesOf((await registry.json('drift')).findings)).toEqual(['unregistered']);
  });

  it('names an account that cannot be read once, and guesses nothing about it', async () => {
    const { aws, registry } = await rolledOut(withIpam(A));
    await aws.byHand(IDS.blog).vpc('10.60.0.0/25');
    aws.refuse('UnauthorizedOperation', ({ account }) => account === IDS.shop);
    const { code, findings, changes } = await registry.json('drift');
    expect([code, rulesOf(findings), changes]).toEqual([4, ['aws', 'unregistered'], []]);
  });
});

it('a teardown is listed by stage, and reports no wait that it has itself finished', async () => {
  const { built, retired } = estate(true);
  const { registry } = await rolledOut(built);
  const plan = await registry.write(retired).ok('plan', '--live');
  expect(plan.changes.map(({ environment }) => environment).join(' ')).toMatch(/^(network )+(dev ?)+$/);
  const { findings, changes } = await registry.ok(...APPLY);
  expect((await registry.ok('status')).stages.flatMap(({ waiting }) => waiting)).toEqual([]);
  expect([findings, new Set(changes.map(({ status }) => status))]).toEqual([[], new Set(['done'])]);
});

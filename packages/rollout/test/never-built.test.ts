import {
  APPLY,
  IDS,
  layout,
  layoutModule,
  LIVE,
  NETWORK,
  pipeline,
  plain,
  rulesOf,
  running,
  saying,
  SHOP,
  summaryOf,
  TODAY,
  vpcs,
  withIpam,
} from '@testing';
import { Forge } from '@testing/github';
import { describe, expect, it } from 'vitest';

const A = 'shop/us-east-1/a';
const WEB = layoutModule('web', layout('1.0.0', '[{ name: app, bits: 3 }]'));
const PINNED = vpcs('a: { size: 20, pool: main, cidr: 10.60.0.0/20 }');
const neverBuilt = async (repo) => (await repo.ok('status')).stages.flatMap((stage) => stage.never_built);

describe('what was never built', () => {
  it('may be corrected once a rollout has refused it: an adoption with a wrong mask', async () => {
    const { aws, repo, merge, apply, refused, undo, ship } = await pipeline(plain());
    const id = await aws.byHand(IDS.shop).vpc('172.20.0.0/20');
    repo.write({ [SHOP]: vpcs(`a: { cidr: 172.20.0.0/19, id: ${id} }`) });
    await merge();
    repo.replace(SHOP, '/19', '/20');
    expect(await refused()).toMatchObject([{ rule: 'block-moved' }]);
    undo();
    expect([(await apply()).code, await neverBuilt(repo)]).toEqual([1, [A]]);
    repo.replace(SHOP, '/19', '/20');
    expect((await ship()).review.freed).toEqual([{ id: A, cidr: '172.20.16.0/20' }]);
    expect(await neverBuilt(repo)).toEqual([]);
  });

  it('may make way for the live VPC that it ran into, in one change', async () => {
    const { aws, repo, apply, ship } = await pipeline(plain(undefined, { [SHOP]: PINNED }));
    await aws.byHand(IDS.blog).vpc('10.60.0.0/21');
    expect((await apply()).findings).toMatchObject([saying('live-overlap', 'remove this entry')]);
    repo.append(SHOP, '  b: { size: 24 }\n');
    // Another change is not asked to answer for it.
    expect(summaryOf(await repo.ok('review', '--base', 'main'))).toEqual(['create vpc shop/us-east-1/b']);
    await repo.write({ [SHOP]: '' }).ok('import', '--live');
    await repo.ok('request', 'shop', 'us-east-1', 'a', '--size', '20');
    const { review } = await ship();
    expect([review.freed, review.changes[0].after.cidr]).toEqual([[{ id: A, cidr: '10.60.8.0/21' }], '10.60.16.0/20']);
  });

  it('is what AWS refused, but not what a later run builds, nor what went unanswered', async () => {
    const { aws, repo, apply, refused, undo } = await pipeline(plain(undefined, { [SHOP]: PINNED }));
    aws.refuse('VpcLimitExceeded', ({ action }) => action === 'CreateVpc');
    expect([(await apply()).code, await neverBuilt(repo)]).toEqual([4, [A]]);
    expect((await repo.replace(SHOP, 'size: 20', 'size: 22').ok('review', '--base', 'main')).allocations).toMatchObject(
      [{ cidr: '10.60.0.0/22' }],
    );
    undo();
    aws.failOnce('CreateVpc', 'before');
    expect([(await apply()).code, await neverBuilt(repo)]).toEqual([4, []]);
    repo.write({ [SHOP]: '' });
    expect(await refused()).toMatchObject([{ rule: 'removal' }]);
  });

  it('is only the part that failed, where its VPC stands', async () => {
    const entry = vpcs('a: { cidr: 10.60.0.0/20, subnets: { s: { cidr: 10.60.0.0/24, zone: use1-az1 } } }');
    const { aws, repo, apply, refused } = await pipeline(plain(undefined, { [SHOP]: entry }), {
      faults: { lateReads: 2 },
    });
    aws.refuse('InvalidParameterValue', ({ action }) => action === 'CreateSubnet');
    expect([(await apply()).code, await neverBuilt(repo)]).toEqual([4, [`${A}/s`]]);
    await repo.write({ [SHOP]: vpcs('a: { cidr: 10.60.0.0/20 }') }).ok('check', '--base', 'main');
    repo.write({ [SHOP]: '' });
    expect(await refused()).toMatchObject([{ rule: 'removal' }]);
  });

  it('is not a VPC that stands, though its changes are refused', async () => {
    const { aws, repo, merge, apply, refused } = await running(plain(undefined, { ...WEB, [SHOP]: PINNED }));
    const id = await aws.byHand(IDS.shop).subnet(aws.world.vpcs[0].id, '10.60.0.0/23');
    repo.replace(SHOP, ' }', ', layout: web@1.0.0 }');
    await merge();
    // Only in an adopted VPC does a slot take over what it finds.
    const adoption = `{ cidr: 10.60.0.0/23, zone: use1-az1, id: ${id} }`;
    expect((await apply()).findings).toMatchObject([saying('conflict', adoption)]);
    repo.write({ [SHOP]: '' });
    expect(await refused()).toMatchObject([{ rule: 'removal' }]);
    repo.write({ [SHOP]: PINNED.replace(' }', `, layout: web@1.0.0, subnets: { s: ${adoption} } }`) });
    await merge();
    expect((await apply()).code).toBe(0);
  });

  it("is a retired entry on someone else's VPC, which could otherwise never go", async () => {
    const { aws, repo, apply, ship } = await pipeline(
      plain(undefined, { [SHOP]: vpcs(`a: { cidr: 10.60.0.0/20, retired: ${TODAY} }`) }),
    );
    const id = await aws.byHand(IDS.shop).vpc('10.60.0.0/20');
    expect((await apply()).findings).toMatchObject([saying('not-owned', 'remove the entry')]);
    repo.write({ [SHOP]: `existing: { theirs: { cidr: 10.60.0.0/20, id: ${id} } }\n` });
    expect((await ship()).review.freed).toEqual([]);
  });

  it('is an IPAM under a mistyped id', async () => {
    const files = withIpam();
    const { repo, apply } = await pipeline({ ...files, [NETWORK]: files[NETWORK].replace('hub,', 'hub, id: ipam-1,') });
    expect((await apply()).code).toBe(1);
    await repo.replace(NETWORK, 'ipam-1', 'ipam-2').ok('check', '--base', 'main');
  });

  it('is recorded by the plan job too, since no apply job follows it', async () => {
    const { aws } = await pipeline(plain());
    await aws.byHand(IDS.blog).vpc('10.60.0.0/21');
    const forge = await Forge.start(plain(undefined, { [SHOP]: PINNED }));
    await aws.connect(forge.job()).ok('bot', 'plan', '--env', 'network');
    expect(await aws.connect(forge.job()).errors('bot', 'plan', '--env', 'dev')).toEqual(['live-overlap']);
    const pull = forge.open({ [SHOP]: '' });
    expect((await forge.review(pull)).code).toBe(0);
    expect(forge.commentsOn(pull)).toEqual([expect.stringContaining(`FREE never built ${A}`)]);
  });
});

describe('a zone', () => {
  const LAID_OUT = { ...WEB, [SHOP]: vpcs('a: { cidr: 10.60.0.0/20, layout: web@1.0.0 }') };

  it.each([
    ['ca-central-1', 'cac1-az1, cac1-az2, cac1-az3', 'use one of cac1-az1, cac1-az2, cac1-az4'],
    ['eu-west-1', 'usw2-az1', 'eu-west-1 has no zone usw2-az1'],
    ['eu-west-1', 'use1-bos1-az1', 'eu-west-1 has no zone use1-bos1-az1'],
  ])('is checked offline: %s with %s', async (region, zones, message) => {
    const { repo, refused } = await pipeline(plain());
    repo.replace(NETWORK, 'regions:\n', `regions:\n  ${region}: { zones: [${zones}] }\n`);
    expect(await refused()).toMatchObject([saying('zones', message)]);
    expect(await repo.errors('check')).toEqual(['zones']);
  });

  it('of a subnet is checked where its region lists none', async () => {
    const { repo, refused } = await pipeline(plain());
    repo.write({
      'accounts/shop/ca-central-1.yaml': vpcs('a: { size: 20, subnets: { s: { size: 24, zone: cac1-az3 } } }'),
    });
    expect(await refused()).toMatchObject([saying('zones', 'has no zone cac1-az3')]);
  });

  it('may be at the edge, or newer than this release', async () => {
    const { repo } = await pipeline(plain(undefined, {}, 'new_zones: [use1-az7]\n'));
    repo.replace(NETWORK, 'use1-az4]', 'use1-az4, use1-az7, use1-bos1-az1, use1-wl1-bos-wlz1]');
    expect((await repo.ok('check', '--base', 'main')).findings).toEqual([]);
  });

  it('may be corrected unless a built slot uses it', async () => {
    const { repo, ship, refused } = await running(plain(undefined, LAID_OUT));
    repo.replace(NETWORK, 'use1-az4', 'use1-az6');
    expect((await ship()).review.changes).toEqual([]);
    repo.replace(NETWORK, 'use1-az2', 'use1-az5');
    expect(await refused()).toMatchObject([saying('zones', 'is built in use1-az2; keep that as zone 2')]);
  });

  it('that is merged and cannot exist holds up nothing else, and is corrected with no record', async () => {
    const files = plain(undefined, LAID_OUT);
    const { aws, repo, merge } = await pipeline({
      ...files,
      [NETWORK]: files[NETWORK].replace('use1-az2', 'usw2-az2'),
    });
    expect((await repo.ok('check', '--base', 'main')).findings).toMatchObject([{ rule: 'zones', severity: 'warning' }]);
    expect(await repo.errors('plan', '--live')).toEqual(['zones']);
    repo.replace(NETWORK, 'usw2-az2', 'use1-az2');
    await merge();
    await repo.ok(...APPLY);
    expect(aws.world.subnets).toHaveLength(2);
  });

  it('that one account lacks is found by the live plan, and may then be corrected', async () => {
    const { aws, repo, apply, merge } = await pipeline(plain(undefined, LAID_OUT), {
      faults: { closedZones: { [IDS.shop]: ['use1-az2'] } },
    });
    expect((await apply()).findings).toMatchObject([saying('zones', 'shop has no zone use1-az2')]);
    expect(aws.writes()).toEqual([]);
    repo.replace(NETWORK, 'use1-az2', 'use1-az6');
    await merge();
    await repo.ok(...APPLY);
    expect(aws.world.subnets.map(({ zone }) => zone).sort()).toEqual(['use1-az1', 'use1-az6']);
  });

  it('goes unchecked, with a warning, under a role that may not ask', async () => {
    const { aws, repo } = await pipeline(plain(undefined, LAID_OUT));
    aws.refuse('UnauthorizedOperation', ({ action }) => action === 'DescribeAvailabilityZones');
    expect(rulesOf((await repo.ok(...APPLY)).findings)).toEqual(['not-checked']);
  });
});

describe('a paused account', () => {
  const ACCOUNT = 'accounts/shop/account.yaml';

  it('lets the next stage start, and catches up when it is resumed', async () => {
    const { aws, repo, apply, merge } = await pipeline(
      plain(undefined, { [SHOP]: PINNED, [LIVE]: vpcs('p: { cidr: 10.60.32.0/24 }') }),
    );
    aws.refuse('UnauthorizedOperation', ({ account }) => account === IDS.shop);
    expect((await apply()).stages.at(-1)).toEqual({ stage: 'prod', status: 'not started' });
    repo.append(ACCOUNT, 'paused: true\n').append(SHOP, '  b: { size: 24 }\n');
    expect((await merge()).findings).toMatchObject([saying('paused', 'leaves 1 change of this plan unfinished')]);
    const passed = await repo.ok(...APPLY);
    expect([summaryOf(passed), rulesOf(passed.findings)]).toEqual([
      ['create vpc live/us-east-1/p'],
      expect.arrayContaining(['paused']),
    ]);
    expect((await repo.ok('status')).stages[1]).toMatchObject({
      status: 'current',
      paused: ['shop'],
      unfinished: true,
    });

    aws.faults.fail = undefined;
    repo.replace(ACCOUNT, 'paused: true', '');
    expect((await merge()).findings).toMatchObject([saying('paused', 'is resumed')]);
    expect((await repo.ok(...APPLY)).changes).toHaveLength(2);
  });

  it('finishes no deletion, so nothing of it is pruned', async () => {
    const { aws, repo, merge } = await running(
      withIpam({ [SHOP]: `${vpcs('a: { cidr: 10.60.0.0/20 }')}reservations: { r: { cidr: 10.60.16.0/24 } }\n` }),
    );
    for (const name of ['a', 'r']) await repo.ok('retire', `shop/us-east-1/${name}`);
    repo.append(ACCOUNT, 'paused: true\n');
    await merge();
    await repo.ok(...APPLY);
    repo.today = '2027-02-01';
    const paused = { reason: expect.stringContaining('shop is paused') };
    expect([aws.writes(), await repo.ok('prune')]).toMatchObject([[], { removed: [], kept: [paused, paused] }]);
  });

  it('keeps its record of what was never built', async () => {
    const { aws, repo, apply, merge } = await pipeline(plain(undefined, { [SHOP]: PINNED }));
    await aws.byHand(IDS.blog).vpc('10.60.0.0/21');
    await apply();
    repo.append(ACCOUNT, 'paused: true\n');
    await merge();
    await repo.ok(...APPLY);
    expect(await neverBuilt(repo)).toEqual([A]);
  });

  it("cannot be the IPAM's", async () => {
    const { repo, refused } = await pipeline(withIpam());
    repo.append('accounts/hub/account.yaml', 'paused: true\n');
    expect(await refused()).toMatchObject([{ rule: 'paused' }]);
  });
});

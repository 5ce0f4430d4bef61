import {
  APPLY,
  BLOG,
  estate,
  IDS,
  IPAM_POOLS,
  layout,
  layoutModule,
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
import { describe, expect, it } from 'vitest';

const A = 'shop/us-east-1/a';
const ENTRY = { [SHOP]: vpcs('a: { size: 20, pool: corp/dev, cidr: 10.60.0.0/20 }') };
const waiver = (rule, subject = A) =>
  `waivers: [{ rule: ${rule}, subject: ${subject}, reason: moved, expires: 2027-06-01 }]\n`;
const rangesOf = (aws, name) =>
  aws
    .poolNamed(name)
    .cidrs.filter(({ state }) => state === 'provisioned')
    .map(({ cidr }) => cidr);

describe("a pool's rules bind at allocation", () => {
  it('so an account moves to prod with its VPCs, on the layout that they run', async () => {
    const modules = layoutModule(
      'web',
      layout('1.0.0', '[{ name: app, bits: 4 }]', 1),
      layout('2.0.0', '[{ name: app, bits: 3 }]', 1),
    );
    const pins = {
      'environments/dev.yaml': 'modules: { web: 2.0.0 }\n',
      'environments/prod.yaml': 'after: dev\nmodules: { web: 1.0.0 }\n',
    };
    const { aws, repo, ship, refused } = await running(
      withIpam({ ...modules, ...pins, [SHOP]: ENTRY[SHOP].replace(' }', ', layout: web }') }),
    );
    repo
      .replace('accounts/shop/account.yaml', 'dev', 'prod')
      .replace(NETWORK, '[shop, blog]', '[blog]')
      .replace(NETWORK, '[live]', '[live, shop]');
    expect(await refused()).toMatchObject([saying('subnet-destroyed', 'stay behind with "layout: web@2.0.0"')]);
    expect((await repo.run('review', '--base', 'main')).out).toContain('stay behind with `layout: web@2.0.0`, or');
    repo.replace(SHOP, 'layout: web', 'layout: web@2.0.0');
    const { review, applied } = await ship();
    for (const { findings } of [review, applied])
      expect(findings).toMatchObject([{ rule: 'pool-mismatch', severity: 'warning' }]);
    expect(aws.world.vpcs).toMatchObject([{ tags: { environment: 'prod' } }]);
    expect(await repo.errors('check')).toEqual(['pool-mismatch']);
    expect((await repo.append('environments/prod.yaml', waiver('pool-mismatch')).ok('check')).findings).toEqual([]);
    repo.today = '2027-06-02';
    expect(await repo.errors('check')).toEqual(['pool-mismatch']);
  });

  it.each([
    ['pool-size', 'share_with: [shop, blog]\n        sizes: { largest: 22 }'],
    ['pool-mismatch', 'share_with: [blog]'],
    ['pool-tags', 'share_with: [shop, blog]\n        required_tags: { a: b }'],
  ])('so %s is a warning for what is merged, and an error that no waiver lifts for what is new', async (rule, keys) => {
    const { repo, ship, refused } = await running(withIpam(ENTRY));
    repo.replace(NETWORK, 'share_with: [shop, blog]', keys);
    expect(rulesOf((await ship()).review.findings)).toEqual([rule]);
    await repo.ok('export');
    repo
      .append(SHOP, '  b: { cidr: 10.60.16.0/20 }\n')
      .write({ 'environments/dev.yaml': waiver(rule, 'shop/us-east-1/b') });
    expect(await refused()).toMatchObject([{ rule, subject: 'shop/us-east-1/b' }]);
  });

  it('and so does reinstating what IPAM has taken back', async () => {
    const { repo, ship, refused } = await running(withIpam(ENTRY));
    await repo.replace(NETWORK, '[shop, blog]', '[blog]').ok('retire', A);
    await ship();
    repo.write({ ...ENTRY, 'environments/dev.yaml': waiver('pool-mismatch') });
    expect(await refused()).toMatchObject([saying('pool-mismatch', 'it has been deleted')]);
  });

  it('and adopting counts as allocating, with a waiver as the way', async () => {
    const { aws, repo, ship, refused } = await running(withIpam());
    await aws.byHand(IDS.shop).vpc('10.70.0.0/20', { Name: 'a' });
    await repo.ok('import', '--live');
    await ship();
    expect((await repo.ok('adopt', A)).findings).toMatchObject([
      saying('pool-mismatch', 'the review will refuse this'),
    ]);
    expect(await refused()).toMatchObject([saying('pool-mismatch', `waive pool-mismatch for ${A}`)]);
    repo.write({ 'environments/dev.yaml': waiver('pool-mismatch') });
    expect((await ship()).review.findings).toEqual([]);
    expect(rulesOf((await repo.write({ 'environments/dev.yaml': waiver('pool-size') }).ok('check')).findings)).toEqual([
      'waiver-unused',
    ]);
  });
});

describe('a pool gives back a range', () => {
  const TWO = IPAM_POOLS.replace('[10.0.0.0/8]', '[10.0.0.0/8, 172.16.0.0/12]').replace(
    '[10.60.0.0/16]',
    '[10.60.0.0/16, 172.20.0.0/16]',
  );

  it("that nothing uses, before its parent does, and leaves others' alone", async () => {
    const { aws, repo, ship } = await running(withIpam(ENTRY, TWO, 'reserved: { r: { cidrs: [172.20.0.0/24] } }\n'));
    await aws
      .byHand(IDS.hub, 'eu-west-1')
      .send('ProvisionIpamPoolCidr', { IpamPoolId: aws.poolNamed('corp/dev').id, Cidr: '10.99.0.0/16' });
    repo
      .replace(NETWORK, ', 172.20.0.0/16', '')
      .replace(NETWORK, ', 172.16.0.0/12', '')
      .write({ [BLOG]: vpcs('b: { size: 24 }') });
    expect((await repo.run('plan', '--base', 'main')).out).toContain('cidrs: remove 172.20.0.0/16');
    expect((await ship()).review.freed).toEqual([
      { id: 'corp', cidr: '172.16.0.0/12' },
      { id: 'corp/dev', cidr: '172.20.0.0/16' },
    ]);
    expect([rangesOf(aws, 'corp'), rangesOf(aws, 'corp/dev')]).toEqual([
      ['10.0.0.0/8'],
      ['10.60.0.0/16', '10.99.0.0/16'],
    ]);
  });

  it('and its parent then holds what is reserved there, in the same rollout', async () => {
    const { aws, repo, ship } = await running(withIpam({}, TWO, 'reserved: { r: { cidrs: [172.20.0.0/24] } }\n'));
    repo.replace(NETWORK, ', 172.20.0.0/16', '');
    await ship();
    expect(aws.world.allocations.filter(({ type }) => type === 'custom')).toMatchObject([
      { pool: aws.poolNamed('corp').id },
    ]);
  });

  it('in one pass, where the pools are of one stage', async () => {
    const pools = TWO.replace(/\n +environment: dev/, '').replace('corp:', 'a:');
    const { aws, repo, merge } = await running(withIpam({}, pools, 'reserved: { r: { cidrs: [172.20.0.0/24] } }\n'));
    const statuses = async () =>
      (await repo.ok('apply', '--env', 'network', '--yes')).changes.map(({ status }) => status);
    repo.replace(NETWORK, ', 172.20.0.0/16', '');
    await merge();
    expect(await statuses()).toEqual(Array(3).fill('done'));
    repo.replace(NETWORK, '10.60.0.0/16]', '10.60.0.0/16, 172.21.0.0/16]');
    await merge();
    await statuses();
    repo.replace(NETWORK, ', 172.21.0.0/16', '').replace(NETWORK, ', 172.16.0.0/12', '');
    await merge();
    expect([await statuses(), rangesOf(aws, 'a')]).toEqual([Array(3).fill('done'), ['10.0.0.0/8']]);
  });

  it('but not one that is in use, or to a sibling at once; and it waits for an allocation that git lacks', async () => {
    const { aws, repo, refused, undo, merge } = await running(withIpam(ENTRY, TWO));
    const giveBack = () => repo.replace(NETWORK, ', 172.20.0.0/16', '');
    giveBack().replace(NETWORK, '[10.70.0.0/16]', '[10.70.0.0/16, 172.20.0.0/16]');
    expect(await refused()).toMatchObject([saying('freed-space', 'merge and apply that first')]);
    undo();
    giveBack().append(SHOP, 'reservations: { r: { cidr: 172.20.0.0/24 } }\n');
    expect(await refused()).toContainEqual(
      expect.objectContaining(saying('block-moved', 'since shop/us-east-1/r lies in it')),
    );
    undo();
    await aws.byHand(IDS.blog).vpc('172.20.0.0/24', undefined, aws.poolNamed('corp/dev').id);
    giveBack();
    await merge();
    expect((await repo.ok(...APPLY)).changes).toMatchObject([{ kind: 'pool', status: 'waiting' }]);
    expect(aws.writes()).not.toContain('DeprovisionIpamPoolCidr');
  });

  it('and without IPAM is resized around its blocks', async () => {
    const pools = '{ top: { cidrs: [10.0.0.0/8], pools: { main: { cidrs: [10.60.0.0/16] } } } }';
    const { repo, ship, refused } = await running(
      plain(pools, { [SHOP]: vpcs('a: { pool: top/main, cidr: 10.60.0.0/20 }') }),
    );
    repo.replace(NETWORK, '10.60.0.0/16', '10.60.0.0/14').replace(NETWORK, '10.0.0.0/8', '10.0.0.0/9');
    await repo.ok('rename', 'top/main', 'wide');
    await repo.ok('allocate', '--hold', 'resize');
    expect((await repo.ok('holds')).holds.map(({ cidr }) => cidr)).toEqual(['10.61.0.0/16', '10.62.0.0/15']);
    expect((await ship()).review.freed).toEqual([{ id: 'top', cidr: '10.128.0.0/9' }]);
    repo.replace(NETWORK, '10.60.0.0/14', '10.61.0.0/16');
    expect(rulesOf(await refused())).toContain('block-moved');
  });
});

it('carving a child out of a pool warns that it stops serving plain requests', async () => {
  const { repo, ship } = await running(plain(undefined, { [SHOP]: vpcs('a: { pool: main, cidr: 10.60.0.0/20 }') }));
  repo.replace(NETWORK, '16] }', '16], pools: { lab: { size: 20 } } }');
  expect((await ship()).review.findings).toMatchObject([saying('pool-divided', 'write "pool: main"')]);
  await repo.ok('request', 'shop', 'us-east-1', 'b', '--size', '24', '--pool', 'main');
});

describe('leaving IPAM', () => {
  it('deletes the IPAM, its pools and shares, and every VPC stays', async () => {
    const { aws, repo, merge, refused, undo, ship } = await running(estate(true).built);
    await aws.byHand(IDS.shop).vpc('10.60.64.0/24', undefined, aws.poolNamed('corp/dev').id);
    await repo.ok('import', '--live');
    const before = structuredClone([aws.world.vpcs, aws.world.subnets]);
    await repo.ok('retire', 'ipam');
    const review = await merge();
    const removeSection = () => repo.replace(NETWORK, /ipam: .*\n/, '');
    removeSection();
    expect(await refused()).toMatchObject([saying('removal', 'still in AWS')]);
    undo();

    const done = (await repo.ok(...APPLY)).changes.filter(({ status }) => status === 'done');
    expect(summaryOf({ changes: done }).sort()).toEqual(summaryOf(review).sort());
    const { ipams, pools, allocations, shares, vpcs: standing, subnets } = aws.world;
    expect([ipams, pools, allocations, shares.filter(({ state }) => state !== 'DELETED')]).toEqual([[], [], [], []]);
    expect([standing, subnets]).toEqual(before);
    await repo.ok('drift');

    await repo.ok('request', 'shop', 'us-east-1', 'b', '--size', '24');
    removeSection();
    await ship();
    await repo.ok('drift');
  });

  it('is refused while a pool has public addresses', async () => {
    const { repo } = await pipeline(withIpam({}, `${IPAM_POOLS}\n  own: { source: byoip, cidrs: [198.51.100.0/24] }`));
    expect((await repo.json('retire', 'ipam')).findings).toMatchObject([
      saying('retired-parent', 'public addresses of own'),
    ]);
  });
});

describe('one command', () => {
  it('renames a pool with what names it, and changes no other byte', async () => {
    const files = withIpam(
      { ...ENTRY, 'environments/dev.yaml': waiver('headroom', 'corp/dev') },
      IPAM_POOLS.replace('corp:', 'corp: # all of it'),
    );
    const { aws, repo, ship } = await running(files);
    expect((await repo.ok('rename', 'corp', 'acme')).updated).toEqual([A]);
    for (const file of [NETWORK, SHOP, 'environments/dev.yaml'])
      expect(repo.read(file)).toBe(files[file].replace('corp', 'acme'));
    await repo.ok('rename', A, 'front');
    await ship();
    expect(new Set(aws.writes())).toEqual(new Set(['CreateTags', 'UpdateResourceShare', 'TagResource']));
    expect([
      await repo.errors('rename', 'acme/dev', 'prod'),
      (await repo.run('rename', 'acme/dev', 'x/y')).code,
    ]).toEqual([['duplicate-name'], 2]);
  });

  it('retires a pool with its children and, if asked to, their entries', async () => {
    const { aws, repo, ship } = await running(withIpam(ENTRY));
    expect((await repo.json('retire', 'corp')).findings).toMatchObject([saying('pool-mismatch', '--with-entries')]);
    expect((await repo.ok('retire', 'corp', '--with-entries')).also).toEqual(['corp/dev', 'corp/prod', A]);
    await ship();
    expect([aws.world.vpcs, aws.world.pools]).toEqual([[], []]);
  });

  it("retires a pool that someone else's VPC is in, which waits and is left in IPAM", async () => {
    const { aws, repo, merge } = await running(withIpam());
    await aws.byHand(IDS.blog).vpc('10.60.0.0/24', undefined, aws.poolNamed('corp/dev').id);
    await repo.ok('retire', 'corp/dev');
    await merge();
    expect((await repo.ok(...APPLY)).changes.map(({ status }) => status)).toEqual(['waiting', 'waiting']);
  });

  it('renews a date that has grown too old for the review, and keeps one that is merged', async () => {
    const { repo, refused, ship } = await running(withIpam(ENTRY));
    expect((await repo.ok('retire', A)).retired).toBe(TODAY);
    repo.commit();
    repo.today = '2026-12-30';
    expect(await refused()).toMatchObject([saying('retired-date', `cadastre retire ${A}`)]);
    expect((await repo.ok('retire', A)).retired).toBe('2026-12-30');
    await ship();
    repo.today = '2027-01-20';
    expect((await repo.ok('retire', A)).retired).toBe('2026-12-30');
  });
});

import {
  APPLY,
  IDS,
  layout,
  layoutModule,
  NETWORK,
  pipeline,
  plain,
  running,
  saying,
  SHOP,
  summaryOf,
  TODAY,
  vpcs,
  withIpam,
  IPAM_POOLS,
} from '@testing';
import { describe, expect, it } from 'vitest';

const A = 'shop/us-east-1/a';
const TIERS = '[{ name: app, bits: 3 }, { name: data, bits: 5 }]';
const WEB = layoutModule('web', layout('1.0.0', '[{ name: app, bits: 3 }]'));
const POOLS = `${IPAM_POOLS}\n  six: { region: us-east-1, cidrs: ["fd80:1::/48"], share_with: [shop] }`;
const V6 = 'blocks: { v6: { pool: six, cidr: "fd80:1::/56" } }';
const vpc = (keys) => ({ [SHOP]: vpcs(`a: { cidr: 10.60.0.0/20, ${keys} }`) });
const rangesIn = ({ world }) =>
  world.subnets
    .map(({ cidr, ipv6 }) =>
      [cidr, ...ipv6.filter(({ state }) => state === 'associated').map((block) => block.cidr)].join(' '),
    )
    .sort();

describe('a dual-stack subnet', () => {
  it('is pinned a /64, which never moves, and goes only when it is given up', async () => {
    const { aws, repo, ship, refused, undo } = await running(
      withIpam(vpc(`${V6}, subnets: { s: { cidr: 10.60.0.0/24, zone: use1-az1 } }`), POOLS),
    );
    repo.replace(
      SHOP,
      'use1-az1 }',
      'use1-az1, ipv6: true }, t: { size: 24, zone: use1-az2, ipv6: true }, u: { size: 64, zone: use1-az1, block: v6 }',
    );
    expect(await repo.errors('check')).toContain('open-request');
    await ship();
    expect(rangesIn(aws)).toEqual([' fd80:1::/64', '10.60.0.0/24 fd80:1:0:1::/64', '10.60.1.0/24 fd80:1:0:2::/64']);

    for (const edit of [', ipv6: fd80:1:0:9::/64', '']) {
      repo.replace(SHOP, /, ipv6: "?fd80:1:0:1::\/64"?/, edit);
      expect(await refused()).toMatchObject([saying('block-moved', '"ipv6: false"')]);
      undo();
    }
    repo.replace(SHOP, /"?fd80:1:0:2::\/64"?/, 'true');
    expect((await repo.ok('review', '--base', 'main')).allocations).toMatchObject([{ cidr: 'fd80:1:0:2::/64' }]);
    repo.replace(SHOP, 'ipv6: true', 'ipv6: false');
    await ship();
    expect(rangesIn(aws)).toContain('10.60.1.0/24');
  });

  it('keeps a /64 that git did not know of, and its pin may then be corrected', async () => {
    const { aws, repo, merge, apply } = await running(
      withIpam(vpc(`${V6}, subnets: { s: { cidr: 10.60.0.0/24, zone: use1-az1 } }`), POOLS),
    );
    await aws
      .byHand(IDS.shop)
      .send('AssociateSubnetCidrBlock', { SubnetId: aws.world.subnets[0].id, Ipv6CidrBlock: 'fd80:1:0:7::/64' });
    repo.replace(SHOP, 'use1-az1 }', 'use1-az1, ipv6: true }');
    await merge();
    expect((await apply()).findings).toMatchObject([saying('conflict', 'give it "ipv6: fd80:1:0:7::/64"')]);
    repo.replace(SHOP, 'fd80:1::/64', 'fd80:1:0:7::/64');
    await merge();
    expect([(await apply()).code, aws.writes()]).toEqual([0, ['AssociateSubnetCidrBlock']]);
  });

  it('loses its /64 with the block, and the key with its pruning', async () => {
    const { aws, repo, ship } = await running(
      withIpam(vpc(`${V6}, subnets: { s: { cidr: 10.60.0.0/24, zone: use1-az1, ipv6: "fd80:1::/64" } }`), POOLS),
    );
    await repo.ok('retire', `${A}/v6`);
    await ship();
    repo.today = '2027-02-01';
    await repo.ok('prune');
    await ship();
    expect([rangesIn(aws), repo.read(SHOP)]).toEqual([['10.60.0.0/24'], expect.not.stringContaining('fd80')]);
  });

  it("waits for Amazon's block, of which a Local Zone gets nothing", async () => {
    const files = plain(undefined, {
      ...WEB,
      ...vpc(
        'layout: web@1.0.0, blocks: { v6: { source: amazon } }, subnets: { s: { cidr: 10.60.15.0/24, zone: use1-az1, ipv6: true } }',
      ),
    });
    const { aws, repo, ship, refused } = await running({
      ...files,
      [NETWORK]: files[NETWORK].replace('use1-az2', 'use1-bos1-az1'),
    });
    await repo.ok('pin');
    await ship();
    expect(rangesIn(aws).map((line) => line.replace(/2600.*:/, ''))).toEqual([
      '10.60.0.0/23 /64',
      '10.60.15.0/24 /64',
      '10.60.2.0/23',
    ]);
    repo.replace(SHOP, 'subnets: {', 'subnets: { t: { size: 28, zone: use1-bos1-az1, ipv6: true },');
    expect(await refused()).toMatchObject([saying('dual-stack', "gets no /64 of the region's Amazon block")]);
    repo.replace(SHOP, 'size: 28, zone: use1-bos1-az1, ipv6: true', 'size: 64, zone: use1-bos1-az1, block: v6');
    expect(await refused()).toMatchObject([saying('zones', "gets no range of the region's Amazon block")]);
  });

  it.each([
    ['subnets: { s: { size: 24, zone: use1-az1, ipv6: true } }', 'has no IPv6 block'],
    [`${V6}, subnets: { s: { size: 24, zone: use1-az1, ipv6: "fd80:2::/64" } }`, 'lies in no block'],
    [`${V6}, subnets: { s: { size: 24, zone: use1-az1, ipv6: "fd80:1::/65" } }`, 'in steps of 4'],
    [`${V6}, subnets: { s: { size: 64, block: v6, zone: use1-az1, ipv6: true } }`, 'is IPv6 only'],
  ])('is refused with %s', async (keys, message) => {
    const { repo, refused } = await pipeline(withIpam({}, POOLS));
    repo.write(vpc(keys));
    expect(await refused()).toMatchObject([saying('dual-stack', message)]);
  });

  it('gives way to the /64 that another change holds', async () => {
    const { repo, undo } = await pipeline(withIpam(vpc(`${V6}, subnets: {}`), POOLS));
    await repo
      .replace(SHOP, 'subnets: {', 'subnets: { s: { size: 24, zone: use1-az1, ipv6: true }')
      .ok('allocate', '--hold', 'first');
    undo();
    repo.replace(
      SHOP,
      'subnets: {',
      'subnets: { t: { size: 24, zone: use1-az1, cidr: 10.60.8.0/24, ipv6: "fd80:1::/64" }',
    );
    expect((await repo.ok('allocate', '--hold', 'second')).allocations).toMatchObject([{ cidr: 'fd80:1:0:1::/64' }]);
  });
});

describe('a layout', () => {
  it('has a tier without IPv6, which moves no other /64, and is a major change', async () => {
    const without = layout('2.0.0', TIERS.replace('bits: 3', 'bits: 3, ipv6: false'), 1);
    const modules = layoutModule('web', layout('1.0.0', TIERS, 1), without);
    const { aws, repo, ship } = await running(withIpam({ ...modules, ...vpc(`layout: web@1.0.0, ${V6}`) }, POOLS));
    repo.replace(SHOP, 'web@1.0.0', 'web@2.0.0');
    await ship();
    expect(rangesIn(aws)).toEqual(['10.60.0.0/23', '10.60.8.0/25 fd80:1:0:4::/64']);
    repo.write({ 'old/layout.yaml': layout('1.0.0', TIERS, 1), 'new/layout.yaml': without });
    expect((await repo.ok('bump', 'old', 'new')).bump).toBe('major');
  });

  it('takes over subnets with its CIDRs and zones, and gives them back', async () => {
    const written = vpc(
      'subnets: { x: { cidr: 10.60.0.0/23, zone: use1-az1 }, y: { cidr: 10.60.2.0/23, zone: use1-az2 } }',
    );
    const { aws, repo, ship, refused } = await running(plain(undefined, { ...WEB, ...written }));
    repo.write(vpc('layout: web@1.0.0'));
    expect(summaryOf((await ship()).applied)).toEqual([
      `update subnet ${A}/app-use1-az1`,
      `update subnet ${A}/app-use1-az2`,
    ]);
    repo.write(written);
    await ship();
    expect(new Set(aws.writes())).toEqual(new Set(['CreateTags', 'DeleteTags']));
    repo.write(vpc('layout: web@1.0.0')).replace(NETWORK, 'use1-az2, use1-az4', 'use1-az4, use1-az2');
    expect(await refused()).toMatchObject([{ rule: 'removal', subject: `${A}/y` }]);
  });

  it('does not renumber a subnet that it takes over, nor share a name with one beside it', async () => {
    const subnet = 'subnets: { x: { cidr: 10.60.0.0/23, zone: use1-az1, ipv6: "fd80:1:0:9::/64" } }';
    const { repo, refused } = await pipeline(withIpam({ ...WEB, ...vpc(`${V6}, ${subnet}`) }, POOLS));
    repo.write(vpc(`${V6}, layout: web@1.0.0`));
    expect(await refused()).toMatchObject([saying('block-moved', 'keep it under subnets')]);
    await repo.write(vpc(`${V6}, layout: web@1.0.0, ${subnet}`)).ok('check', '--base', 'main');
    repo.replace(SHOP, 'subnets: {', 'subnets: { app-use1-az2: { size: 28, zone: use1-az2 },');
    expect(await refused()).toMatchObject([{ rule: 'duplicate-name' }]);
  });

  it('that is written out leaves its /64s pinned', async () => {
    const { aws, repo, ship } = await running(withIpam({ ...WEB, ...vpc(`layout: web@1.0.0, ${V6}`) }, POOLS));
    const before = rangesIn(aws);
    repo.write(
      vpc(`${V6}, subnets: { y: { cidr: 10.60.0.0/23, zone: use1-az1 }, x: { cidr: 10.60.2.0/23, zone: use1-az2 } }`),
    );
    expect((await repo.ok('check', '--base', 'main')).findings).toMatchObject(
      Array(2).fill(saying('dual-stack', 'cadastre allocate')),
    );
    expect((await ship()).review.allocations).toMatchObject([
      { id: `${A}/x`, cidr: 'fd80:1:0:1::/64' },
      { id: `${A}/y`, cidr: 'fd80:1::/64' },
    ]);
    expect(rangesIn(aws)).toEqual(before);
  });

  it('that gains a tier where a subnet stands says so, and the VPC can stay behind', async () => {
    const files = {
      ...WEB,
      'environments/dev.yaml': 'modules: { web: 1.0.0 }\n',
      ...vpc('layout: web, subnets: { s: { cidr: 10.60.8.0/24, zone: use1-az1 } }'),
    };
    const { repo, merge } = await running(plain(undefined, files));
    repo.write(layoutModule('web', layout('2.0.0', TIERS)));
    expect((await merge()).modules[0].reach).toMatchObject([
      { problem: expect.stringContaining(`would overlap ${A}/s`) },
    ]);
    expect((await repo.json('promote', 'web', '--to', 'dev')).findings).toContainEqual(
      expect.objectContaining(saying('overlap', 'stay on "layout: web@VERSION"')),
    );
    await repo.replace(SHOP, 'layout: web', 'layout: web@1.0.0').ok('promote', 'web', '--to', 'dev');
  });

  it('has subnets beside it, outside its slots, as drift advises', async () => {
    const { aws, repo, ship, refused, undo } = await running(
      plain(undefined, { ...WEB, ...vpc('layout: web@1.0.0, subnets: {}') }),
    );
    const add = (subnet) => repo.replace(SHOP, 'subnets: {', `subnets: { ${subnet},`);
    for (const cidr of ['10.60.0.0/28', '10.60.4.0/28']) {
      add(`tgw: { cidr: ${cidr}, zone: use1-az1 }`);
      expect(await refused()).toMatchObject([saying('overlap', "outside the layout's slots")]);
      undo();
    }
    add('tgw: { size: 28, zone: use1-az1 }');
    expect((await ship()).review.allocations).toMatchObject([{ cidr: '10.60.8.0/28' }]);

    const id = await aws.byHand(IDS.shop).subnet(aws.world.vpcs[0].id, '10.60.4.0/28');
    expect((await repo.json('drift')).findings).toMatchObject([saying('unregistered', 'add it under subnets')]);
    add(`theirs: { cidr: 10.60.4.0/28, zone: use1-az1, id: ${id} }`);
    expect((await ship()).review.findings).toMatchObject([{ rule: 'kept-room', severity: 'warning' }]);
    await repo.ok('drift');
    await repo.replace(SHOP, 'a: {', `a: { retired: ${TODAY},`).commit();
    await repo.ok(...APPLY);
    expect(aws.world.subnets).toEqual([]);
  });
});

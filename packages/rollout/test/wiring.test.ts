// What a VPC's keys build, and how it changes while traffic flows.
import {
  ALL_KEYS,
  APPLY,
  BUCKET,
  cloud,
  DEATHS,
  ELSEWHERE,
  IDS,
  inventory,
  named,
  NETWORK,
  onBranch,
  plain,
  RETIRED,
  SHOP,
  standing,
  summaryOf,
  tableOf,
  targetOf,
  vpcs,
  watchForGaps,
  waysOut,
  WEB,
  wired,
  withWiring,
} from '@testing';
import { describe, expect, it } from 'vitest';

const SLOW = { lateReads: 1, slowStates: 2 };
const laidOut = (keys, version = '1.0.0', more = {}) =>
  plain(undefined, { ...WEB, [SHOP]: vpcs(`a: { cidr: 10.60.0.0/20, layout: web@${version}, ${keys} }`), ...more });
const BOTH_ZONES = ['edge', 'app', 'edge2', 'app2'];
const destinations = (world, name) =>
  tableOf(world, named(world.subnets, name))
    .routes.map(({ destination, target }) => `${destination} ${target.split('-')[0]}`)
    .sort();

describe('a new VPC', () => {
  it.each([
    ['none', ['none', 'none']],
    ['single', ['use1-az1', 'use1-az1']],
    ['per-zone', ['use1-az1', 'use1-az2']],
  ])('with nat: %s', async (nat, [first, second]) => {
    const { world } = await withWiring(laidOut(`nat: ${nat}`), SLOW);
    expect(waysOut(world)).toEqual({
      'app-use1-az1': first,
      'app-use1-az2': second,
      'data-use1-az1': 'none',
      'data-use1-az2': 'none',
      'edge-use1-az1': 'direct',
      'edge-use1-az2': 'direct',
    });
    expect(world.routeTables.find(({ main }) => main)).toMatchObject({ routes: [], associations: [], tags: {} });
  });

  it('gives isolated subnets the endpoints, and nothing that leads out', async () => {
    const { world } = await withWiring(laidOut(ALL_KEYS));
    const [app, data, edge] = ['app', 'data', 'edge'].map((tier) =>
      tableOf(world, named(world.subnets, `${tier}-use1-az1`)),
    );
    expect([app, data, edge].map((table) => [targetOf(table, '10.200.0.0/13'), table.propagating])).toEqual([
      ['tgw-1', ['vgw-1']],
      [undefined, []],
      ['tgw-1', ['vgw-1']],
    ]);
    expect(world.endpoints.map(({ tables }) => tables.includes(data.id) && tables.length)).toEqual([4, 4]);
  });

  it('routes a reserved range by its name, and a default route of its own from the private tables only', async () => {
    const reserved = 'reserved: { dc: { cidrs: [10.200.0.0/13, "fd00:1::/32"] } }\n';
    const dev = { 'environments/dev.yaml': 'vpc_defaults: { nat: single }\n' };
    const { world } = await withWiring(wired('routes: { dc: pcx-1, 0.0.0.0/0: tgw-1 }', undefined, dev, reserved));
    expect([destinations(world, 'app'), destinations(world, 'edge'), world.natGateways]).toEqual([
      ['0.0.0.0/0 tgw', '10.200.0.0/13 pcx', 'fd00:1::/32 pcx'],
      ['0.0.0.0/0 igw', '10.200.0.0/13 pcx', 'fd00:1::/32 pcx'],
      [],
    ]);
  });

  it('lets an unrouted subnet out through the NAT alone', async () => {
    const pods = 'pods: { cidr: 100.64.0.0/24, zone: use1-az1, block: more, access: private }';
    const keys =
      'blocks: { more: { cidr: 100.64.0.0/16 } }, nat: single, vpn_gateway: vgw-1, routes: { 10.200.0.0/13: tgw-1 }';
    const { world } = await withWiring(
      wired(keys, ['edge', 'app', pods], {}, 'unrouted: { pods: { cidrs: [100.64.0.0/16] } }\n'),
    );
    expect([destinations(world, 'pods'), tableOf(world, named(world.subnets, 'pods')).propagating]).toEqual([
      ['0.0.0.0/0 nat'],
      [],
    ]);
    expect(destinations(world, 'app')).toEqual(['0.0.0.0/0 nat', '10.200.0.0/13 tgw']);
  });

  it('keeps track of more routes than one tag can list', async () => {
    const routes = (count) => Array.from({ length: count }, (_, i) => `172.16.${i}.0/24: tgw-1`).join(', ');
    const { registry, world } = await withWiring(wired(`routes: { ${routes(40)} }`, ['app']));
    await registry.ok('drift');
    await registry.write(wired(`routes: { ${routes(2)} }`, ['app'])).ok(...APPLY);
    expect(destinations(world, 'app')).toEqual(['172.16.0.0/24 tgw', '172.16.1.0/24 tgw']);
    await registry.ok('drift');
  });

  it('takes the defaults of its stage, network included, where they can apply', async () => {
    const defaults = 'vpc_defaults: { nat: single, endpoints: [s3], dns_hostnames: true }\n';
    const files = {
      'accounts/shop/account.yaml': `id: "${IDS.shop}"\nenvironment: network\nowner: x\n`,
      [SHOP]: vpcs(
        'a: { cidr: 10.60.0.0/20, layout: web@1.0.0 }',
        'bare: { cidr: 10.60.16.0/24 }',
        'own: { cidr: 10.60.32.0/20, layout: web@1.0.0, nat: none, endpoints: [], dns_hostnames: false }',
      ),
    };
    const { world } = await withWiring(plain(undefined, { ...WEB, ...files }, defaults));
    const a = named(world.vpcs, 'a');
    expect([world.natGateways, world.endpoints]).toMatchObject([[{ vpc: a.id }], [{ vpc: a.id }]]);
    expect(['a', 'bare', 'own'].map((name) => named(world.vpcs, name).dnsHostnames)).toEqual([true, true, false]);
  });
});

describe('IPv6', () => {
  it.each([
    ['single', ['0.0.0.0/0 nat', '::/0 eigw']],
    ['none', []],
  ])('from Amazon has its routes before and after it is pinned, with nat: %s', async (nat, ofPrivate) => {
    const { registry, world } = await withWiring(
      laidOut(`nat: ${nat}, default_security_group: empty, blocks: { v6: { size: 56, source: amazon } }`),
    );
    await registry.ok('pin');
    expect(new Set((await registry.ok(...APPLY)).changes.map(({ kind }) => kind))).toEqual(new Set(['subnet']));
    expect(['app', 'data', 'edge'].map((tier) => destinations(world, `${tier}-use1-az2`))).toEqual([
      ofPrivate,
      [],
      ['0.0.0.0/0 igw', '::/0 igw'],
    ]);
    expect(world.egressOnlyGateways).toHaveLength(ofPrivate.length / 2);
  });

  it('that is private gets no route to the internet', async () => {
    const files = laidOut('nat: single, blocks: { v6: { cidr: "fd80::/56" } }');
    files[NETWORK] = files[NETWORK].replace(
      'pools: {',
      'pools: { six: { ipv6_pool: ipv6pool-ec2-1, cidrs: ["fd80::/48"] },',
    );
    const { world } = await withWiring(files);
    expect([
      named(world.subnets, 'edge-use1-az1').ipv6.length,
      destinations(world, 'edge-use1-az1'),
      world.egressOnlyGateways,
    ]).toEqual([1, ['0.0.0.0/0 igw'], []]);
  });
});

describe('at no write is a subnet without its way out', () => {
  const edge = (keys, zone = 'use1-az1') => `edge: { cidr: 10.60.0.0/26, zone: ${zone}, ${keys} }`;
  const app = (access) => `app: { cidr: 10.60.1.0/26, zone: use1-az1, access: ${access} }`;
  const MOVES = [
    ['from none to single', laidOut('nat: none'), laidOut('nat: single'), { 'app-use1-az2': 'use1-az1' }],
    ['from single to per-zone', laidOut('nat: single'), laidOut('nat: per-zone'), { 'app-use1-az2': 'use1-az2' }],
    ['from per-zone to single', laidOut('nat: per-zone'), laidOut('nat: single'), { 'app-use1-az2': 'use1-az1' }],
    ['with a new zone', laidOut('nat: per-zone'), laidOut('nat: per-zone', '1.1.0'), { 'app-use1-az4': 'use1-az4' }],
    [
      'with a new zone and one gateway',
      laidOut('nat: single'),
      laidOut('nat: single', '1.1.0'),
      { 'app-use1-az4': 'use1-az1' },
    ],
    ['as a private subnet becomes public', wired('nat: single'), wired('', ['edge', app('public')]), { app: 'direct' }],
    [
      'as a public subnet becomes private',
      wired('', ['edge', app('public')]),
      wired('nat: single'),
      { app: 'use1-az1' },
    ],
    [
      'as the subnet of the gateway becomes private',
      wired('nat: single', BOTH_ZONES),
      wired('nat: single', [edge('access: private'), 'app', 'edge2', 'app2']),
      { edge: 'use1-az2', app: 'use1-az2' },
    ],
    [
      'as the subnet of the gateway is replaced by one in another zone',
      wired('nat: single'),
      wired('nat: single', [edge(`access: public, ${RETIRED}`), 'app', 'edge2']),
      { app: 'use1-az2' },
    ],
  ];

  it.each(MOVES)('%s', async (_, before, after, ways) => {
    const { aws, registry, world } = await withWiring(before, SLOW);
    const gaps = watchForGaps(aws);
    const reviewed = await onBranch(before).write(after).ok('plan', '--base', 'main');
    const applied = await registry.write(after).ok(...APPLY);
    const remaining = gaps.filter(({ cidr }) => world.subnets.some((subnet) => subnet.cidr === cidr));
    expect([remaining, waysOut(world)]).toMatchObject([[], ways]);
    expect(summaryOf(applied)).toEqual(summaryOf(reviewed));
    expect(reviewed.changes.filter((change) => change.stops_traffic)).toEqual([]);
  });

  it('as the subnet of the gateway becomes isolated', async () => {
    const { aws, registry, world } = await withWiring(wired('nat: single', BOTH_ZONES), SLOW);
    const gaps = watchForGaps(aws);
    await registry.write(wired('nat: single', [edge('access: isolated'), 'app', 'edge2', 'app2'])).ok(...APPLY);
    expect([gaps, waysOut(world)]).toMatchObject([[{ cidr: '10.60.0.0/26' }], { app: 'use1-az2' }]);
  });

  it.each(DEATHS)('if a run from per-zone to single and back dies %s any write', async (when) => {
    for (const [from, to] of [
      ['per-zone', 'single'],
      ['single', 'per-zone'],
    ]) {
      const [before, after] = [from, to].map((nat) => wired(`nat: ${nat}`, BOTH_ZONES));
      const clean = await withWiring(before);
      await clean.registry.write(after).ok(...APPLY);
      expect(clean.aws.writes()).toContain('ReplaceRoute');
      expect(clean.aws.writes()).not.toContain('DeleteRoute');
      for (const index of clean.aws.writes().keys()) {
        const { aws, registry, world } = await withWiring(before);
        aws.goDark(index + 1, when);
        await registry.write(after).json(...APPLY);
        expect(Object.values(waysOut(world))).not.toContain('none');
        const gaps = watchForGaps(aws);
        await registry.ok(...APPLY);
        expect([gaps, inventory(world)]).toEqual([[], inventory(clean.world)]);
      }
    }
  });

  it('as a route gives way to two narrower ones', async () => {
    const { aws, registry } = await withWiring(wired('routes: { 10.200.0.0/13: tgw-1 }', ['app']));
    await registry.write(wired('routes: { 10.200.0.0/14: tgw-1, 10.204.0.0/14: tgw-2 }', ['app'])).ok(...APPLY);
    expect(aws.writes().filter((action) => action.endsWith('Route'))).toEqual([
      'CreateRoute',
      'CreateRoute',
      'DeleteRoute',
    ]);
  });

  it('nor a VPC without flow logs as they move to another bucket', async () => {
    const { aws, registry } = await withWiring(wired(`flow_logs: "${BUCKET}"`, []));
    await registry.write(wired(`flow_logs: "${BUCKET}-2/a/"`, [])).ok(...APPLY);
    expect([aws.writes(), aws.world.flowLogs]).toMatchObject([
      ['CreateFlowLogs', 'DeleteFlowLogs'],
      [{ destination: `${BUCKET}-2/a` }],
    ]);
  });

  it('and a rename only retags', async () => {
    const { aws, registry } = await withWiring(laidOut(ALL_KEYS));
    await registry.replace(SHOP, 'a:', 'b:').ok(...APPLY);
    expect(new Set(aws.writes())).toEqual(new Set(['CreateTags']));
    expect(JSON.stringify(inventory(aws.world))).not.toContain('us-east-1/a');
  });
});

describe('where AWS cannot make before it breaks, the plan says so', () => {
  async function stoppedBy(before, after) {
    const { aws, registry, world } = await withWiring(before, SLOW);
    const review = onBranch(before).write(after);
    const stops = ({ changes }) => summaryOf({ changes: changes.filter((change) => change.stops_traffic) });
    const shown = stops(await review.ok('review', '--base', 'main'));
    expect((await review.run('review', '--base', 'main')).out).toContain('Traffic will stop');
    expect(stops(await registry.write(after).ok(...APPLY))).toEqual(shown);
    return { shown, aws, world };
  }

  it('for a gateway that moves within its zone, and keeps its address', async () => {
    const other = 'other: { cidr: 10.60.0.128/26, zone: use1-az1, access: public }';
    const going = `edge: { cidr: 10.60.0.0/26, zone: use1-az1, access: public, ${RETIRED} }`;
    const { shown, world } = await stoppedBy(wired('nat: single'), wired('nat: single', [going, other, 'app']));
    expect([shown, waysOut(world).app, world.addresses.length]).toEqual([
      ['delete nat shop/us-east-1/a/nat-use1-az1'],
      'use1-az1',
      1,
    ]);
  });

  it('for another VPN gateway', async () => {
    const { shown, world } = await stoppedBy(
      wired('vpn_gateway: vgw-1', ['app']),
      wired('vpn_gateway: vgw-2', ['app']),
    );
    expect([shown, named(world.routeTables, 'private-use1-az1').propagating]).toEqual([
      ['delete propagation shop/us-east-1/a/private-use1-az1/vgw-1'],
      ['vgw-2'],
    ]);
  });
});

describe('wiring follows its key', () => {
  const BARE = ['edge: { cidr: 10.60.0.0/26, zone: use1-az1 }', 'app: { cidr: 10.60.1.0/26, zone: use1-az1 }'];
  const KEYS = ALL_KEYS.replace('dns_hostnames: true, default_security_group: empty, ', '');

  it('down to a VPC that is as it was without, and is read as it was', async () => {
    const bare = await withWiring(wired('', BARE));
    const { aws, registry, world } = await withWiring(wired(KEYS), SLOW);
    await registry.write(wired('', BARE)).ok(...APPLY);
    expect([world.addresses.length, world.vpcs[0].tags['cadastre:wired']]).toEqual([1, 'address']);
    const drift = await registry.ok('drift');
    expect(drift.findings).toMatchObject([
      { rule: 'kept', message: expect.stringContaining('release_addresses: [use1-az1]') },
    ]);
    await registry.write(wired('release_addresses: [use1-az1]', BARE)).ok(...APPLY);
    expect(inventory(world)).toEqual(inventory(bare.world));

    aws.calls.length = 0;
    for (const each of [registry.write(wired('', BARE)), bare.registry]) await each.ok('plan', '--live');
    const actions = ({ calls }) => calls.map(({ action }) => action).sort();
    expect(actions(aws)).toEqual(actions(bare.aws));
  });

  it('but an address comes back with the next gateway of its zone', async () => {
    const { registry, world } = await withWiring(wired('nat: single'));
    const [{ id }] = world.addresses;
    for (const nat of ['none', 'single']) await registry.write(wired(`nat: ${nat}`)).ok(...APPLY);
    expect([world.addresses, standing(world.natGateways)]).toMatchObject([[{ id }], [{ address: id }]]);
  });

  it('and a table leaves its endpoints only as it goes', async () => {
    const { registry, world } = await withWiring(wired('endpoints: [s3]', ['app', 'data']));
    await registry
      .write(wired('endpoints: [s3]', ['app', 'data: { cidr: 10.60.2.0/26, zone: use1-az1 }']))
      .ok(...APPLY);
    expect(world.endpoints[0].tables).toEqual([named(world.routeTables, 'private-use1-az1').id]);
  });

  it.each(DEATHS)('and nothing is left of a retired VPC, if the run dies %s any write', async (when) => {
    const files = (keys) => wired(`${ALL_KEYS.replace('per-zone', 'single')}, ${keys}`, ['edge', 'app', 'shared']);
    const built = await withWiring(files(''));
    const snapshot = structuredClone(built.world);
    await built.registry.write(files(RETIRED)).ok(...APPLY);
    for (const [index, write] of built.aws.writes().entries()) {
      const aws = await cloud({ elsewhere: ELSEWHERE });
      Object.assign(aws.world, structuredClone(snapshot));
      const registry = aws.registry(files(RETIRED));
      aws.goDark(index + 1, when);
      await registry.json(...APPLY);
      aws.faults.fail = undefined;
      await registry.ok(...APPLY);
      expect(inventory(aws.world), write).toEqual([]);
    }
  });

  it('nor of one whose keys went with it, with the addresses that it had kept', async () => {
    const { registry, world } = await withWiring(wired('nat: per-zone', BOTH_ZONES));
    await registry.write(wired('nat: single', BOTH_ZONES)).ok(...APPLY);
    await registry.write(wired(RETIRED, [])).ok(...APPLY);
    expect(inventory(world)).toEqual([]);
  });

  it('but not from a VPC that git has forgotten', async () => {
    const { aws, registry } = await withWiring(wired(ALL_KEYS));
    await registry.write({ [SHOP]: vpcs('b: { cidr: 10.60.16.0/24 }') }).ok(...APPLY);
    expect(aws.writes()).toEqual(['CreateVpc']);
  });

  it('and stays whole, without a mark, on a VPC that is handed back', async () => {
    const files = wired(ALL_KEYS, ['edge', 'app', 'shared']);
    const { aws, registry, world } = await withWiring(files);
    await registry.ok('hand-back', 'shop/us-east-1/a');
    const reviewed = await onBranch(files)
      .write({ [SHOP]: registry.read(SHOP) })
      .ok('review', '--base', 'main');
    expect(summaryOf(await registry.ok(...APPLY))).toEqual(summaryOf(reviewed));
    expect([new Set(aws.writes()), reviewed.monthly_cost]).toEqual([new Set(['DeleteTags', 'UntagResource']), 0]);
    expect(JSON.stringify({ ...world, tokens: {} })).not.toContain('cadastre:');
    expect(standing(world.natGateways)).toHaveLength(1);
  });
});

it('a live plan makes as many reads for twelve VPCs as for one, but for the DNS attribute, retired or not', async () => {
  const QUOTAS = {
    vpcs_per_region: 20,
    addresses_per_region: 40,
    nat_gateways_per_zone: 20,
    gateway_endpoints_per_region: 40,
  };
  const keys = `nat: single, endpoints: [s3], flow_logs: "${BUCKET}", dns_hostnames: true, default_security_group: empty`;
  async function readsFor(count) {
    const aws = await cloud({ quotas: QUOTAS });
    const entries = (more) =>
      vpcs(
        ...Array.from(
          { length: count },
          (_, i) => `v${i}: { cidr: 10.60.${i * 4}.0/22, layout: web@1.0.0, ${keys}, ${more} }`,
        ),
      );
    const registry = aws.registry(plain(undefined, { ...WEB, [SHOP]: entries('') }));
    await registry.ok(...APPLY);
    aws.calls.length = 0;
    for (const more of ['', RETIRED]) await registry.write({ [SHOP]: entries(more) }).ok('plan', '--live');
    return [aws.count('DescribeVpcAttribute'), aws.calls.length - aws.count('DescribeVpcAttribute')];
  }
  const [[, forOne], forTwelve] = [await readsFor(1), await readsFor(12)];
  expect(forTwelve).toEqual([12, forOne]);
});

it('the review knows of an address that a rollout has found kept: it costs nothing more, and goes with its VPC', async () => {
  const aws = await cloud();
  const repo = aws.registry({});
  for (const nat of ['single', 'none']) {
    repo.write(wired(`nat: ${nat}`)).commit();
    await repo.ok(...APPLY);
  }
  expect((await repo.write(wired('nat: single')).ok('review', '--base', 'main')).monthly_cost).toBe(32.85);
  const review = await repo.write(wired(RETIRED)).ok('review', '--base', 'main');
  repo.commit();
  expect([review.monthly_cost, summaryOf(review)]).toEqual([-3.65, summaryOf(await repo.ok(...APPLY))]);
});

it('the quota of addresses counts those that are kept, from the change that leaves them on, until they are released', async () => {
  const two = (a, b) =>
    plain(undefined, {
      ...WEB,
      [SHOP]: vpcs(
        `a: { cidr: 10.60.0.0/20, layout: web@1.1.0, ${a} }`,
        `b: { cidr: 10.60.16.0/20, layout: web@1.1.0, ${b} }`,
      ),
    });
  const repo = (await cloud()).registry({});
  const warnings = async (files) =>
    (await repo.write(files).ok('check', '--base', 'main')).findings.map(({ message }) => message);
  const over = [expect.stringMatching(/has 6 elastic.*use1-az2 of shop\/us-east-1\/a, use1-az4 of.*release_addresses/)];
  repo.write(two('nat: per-zone', 'nat: single')).commit();
  await repo.ok(...APPLY);
  expect(await warnings(two('nat: single', 'nat: per-zone'))).toEqual(over);
  repo.write(two('nat: single', 'nat: single')).commit();
  await repo.ok(...APPLY);
  expect(await warnings(two('nat: single', 'nat: per-zone'))).toEqual(over);
  expect(await warnings(two('nat: single, release_addresses: [use1-az2]', 'nat: per-zone'))).toEqual([]);
  repo.commit();
  await repo.ok(...APPLY);
});

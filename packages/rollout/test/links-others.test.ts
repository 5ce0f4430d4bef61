// Links in an AWS where others have built too, and where the user has made a mistake.
import {
  APPLY,
  attachByHand,
  edited,
  IDS,
  inHub,
  LIVE,
  linkedCloud,
  named,
  NETWORK,
  networkFiles,
  onBranch,
  promisedBy,
  rolledOut,
  SHOP,
  standing,
  VPN,
  walkedIn,
  withNetwork,
} from '@testing';
import { describe, expect, it } from 'vitest';
import { NO_DEFAULTS, site } from '../../sandbox/test/networks';
import { rollOut } from './links/watching';

const a = { n: 1, account: 'shop' };
const b = { n: 2, account: 'live' };
const HUB = { regions: ['us-east-1'] };
const apart = {
  ...HUB,
  segments: { red: ['red'], blue: ['blue'] },
  vpcs: { a: { ...a, segment: 'red' }, b: { ...b, segment: 'blue' } },
};
const together = edited(apart, { b: { segment: 'red' } });
const unlinked = { vpcs: { a, b } };
const peered = { ...unlinked, peers: [['a', 'b']] };

const messagesOf = ({ findings }, wanted) =>
  findings.filter(({ rule }) => !wanted || rule === wanted).map(({ message }) => message);
const vpcOf = ({ vpcs }, name) => vpcs.find(({ tags }) => tags.Name === name);
const endOf = (aws, name, account) => ({ id: vpcOf(aws.world, name).id, site: site(aws, account) });
const attachmentOf = (world, name) =>
  standing(world.attachments).find(({ resource }) => resource.id === vpcOf(world, name).id);
const expectWalked = async (aws, network) => expect((await walkedIn(aws)).pairs).toEqual(promisedBy(network));

describe('drift', () => {
  it("reports the reach that routes in the hub's tables have opened, and apply closes it", async () => {
    const { aws, registry, world } = await withNetwork(apart);
    const hub = site(aws, IDS.hub);
    await hub.staticRoute(named(world.transitTables, 'segment-red').id, '10.2.0.128/25', attachmentOf(world, 'b').id);
    expect((await registry.json('drift')).reach.opened).toEqual([]);
    await hub.staticRoute(named(world.transitTables, 'segment-blue').id, '10.1.0.0/16', attachmentOf(world, 'a').id);
    const drift = await registry.json('drift');
    expect(drift).toMatchObject({
      code: 3,
      reach: { opened: [{ from: 'live/us-east-1/b', to: 'shop/us-east-1/a', via: 'hub' }] },
    });
    expect(messagesOf(drift, 'reach')).toEqual([
      expect.stringContaining('"cadastre reach live/us-east-1/b shop/us-east-1/a --live"'),
    ]);
    const ends = ['shop/us-east-1/a', 'live/us-east-1/b'];
    expect([
      (await registry.ok('reach', ...ends)).reachable,
      (await registry.ok('reach', ...ends, '--live')).reachable,
    ]).toEqual([false, true]);
    await registry.ok(...APPLY);
    await registry.ok('drift');
  });

  it('reports what propagation has opened, which apply leaves alone', async () => {
    const { aws, registry, world } = await withNetwork(apart);
    const hub = site(aws, IDS.hub);
    await hub.propagate(named(world.transitTables, 'segment-red').id, attachmentOf(world, 'b').id);
    await hub.propagate(named(world.transitTables, 'segment-blue').id, attachmentOf(world, 'a').id);
    const drift = await registry.json('drift');
    expect([drift.changes, drift.reach.opened.length]).toEqual([[], 1]);
    expect(messagesOf(drift, 'unregistered').join()).toContain('turn the propagation from tgw-attach-');
  });

  it('reports a peering and a way in that are made by hand, in a registry without links', async () => {
    const { aws, registry, world } = await withNetwork(unlinked);
    const [shop, live] = [site(aws, IDS.shop), site(aws, IDS.live)];
    const peering = await shop.peer(endOf(aws, 'a', IDS.shop), endOf(aws, 'b', IDS.live));
    await shop.route(named(world.routeTables, 'a/isolated').id, '10.2.0.0/16', peering);
    await live.route(named(world.routeTables, 'b/public').id, '10.1.0.0/16', peering);
    await live.route(
      named(world.routeTables, 'b/isolated').id,
      '0.0.0.0/0',
      named(world.internetGateways, 'b/internet').id,
    );
    expect((await registry.json('drift')).reach.opened).toMatchObject([
      { from: 'internet', to: 'live/us-east-1/b/data' },
      { from: 'live/us-east-1/b', to: 'shop/us-east-1/a', via: 'peering' },
    ]);
  });

  it('says nothing of reach that routes asks for', async () => {
    const { aws, registry } = await withNetwork(apart);
    const peering = await site(aws, IDS.shop).peer(endOf(aws, 'a', IDS.shop), endOf(aws, 'b', IDS.live));
    const written = edited(apart, {
      a: { keys: `routes: { 10.2.0.0/16: ${peering} }` },
      b: { keys: `routes: { 10.1.0.0/16: ${peering} }` },
    });
    await registry.write(networkFiles(written)).ok(...APPLY);
    expect((await registry.ok('reach', 'shop/us-east-1/a', 'live/us-east-1/b', '--live')).reachable).toBe(true);
    await registry.ok('drift');
  });

  it('finds spokes that meet by way of the egress VPC', async () => {
    const central = edited(
      apart,
      { out: { n: 90, account: 'hub', nat: 'single' }, a: { nat: 'hub' }, b: { nat: 'hub' } },
      { egress: { 'us-east-1': 'out' } },
    );
    const { aws, registry, world } = await withNetwork(central);
    await expectWalked(aws, central);
    for (const name of ['segment-red', 'segment-blue'])
      await inHub(aws).send('DeleteTransitGatewayRoute', {
        TransitGatewayRouteTableId: named(world.transitTables, name).id,
        DestinationCidrBlock: '10.0.0.0/8',
      });
    expect((await walkedIn(aws)).pairs).toContain('a b 4');
    expect((await registry.json('drift')).reach.opened).toContainEqual(
      expect.objectContaining({ from: 'live/us-east-1/b', to: 'shop/us-east-1/a' }),
    );
    await rollOut(aws, central);
  });
});

describe("others' things in the hub", () => {
  it('a route to their attachment stays, and keeps its table from going', async () => {
    const { aws, registry, world } = await withNetwork(apart);
    const [hub, table, theirs] = [
      site(aws, IDS.hub),
      named(world.transitTables, 'segment-blue'),
      await attachByHand(aws),
    ];
    await hub.staticRoute(table.id, '192.168.0.0/16', theirs.id);
    expect(
      messagesOf(await registry.json('drift'), 'unregistered').filter((text) => text.includes("of the hub's table")),
    ).toHaveLength(1);
    const result = await registry.write(networkFiles({ ...together, segments: { red: ['red'] } })).ok(...APPLY);
    expect(messagesOf(result, 'in-use')[0]).toMatch(/segment-blue .* is not deleted, as others have the route/);
    expect([table.state, table.routes.map(({ destination }) => destination)]).toEqual([
      'available',
      ['192.168.0.0/16'],
    ]);
  });

  it('their route in the place of one is refused, and the way out works', async () => {
    const { aws, registry, world } = await withNetwork({ ...together, segments: { red: [] } });
    const [hub, table] = [site(aws, IDS.hub), named(world.transitTables, 'segment-red').id];
    await hub.staticRoute(table, '10.1.0.0/16', (await attachByHand(aws)).id);
    const refused = await registry.write(networkFiles(together)).json(...APPLY);
    expect([refused.code, messagesOf(refused, 'conflict')]).toEqual([
      1,
      [expect.stringContaining('replace it with a blackhole')],
    ]);
    await hub.staticRoute(table, '10.1.0.0/16', undefined, 'ReplaceTransitGatewayRoute');
    await registry.ok(...APPLY);
    expect((await walkedIn(aws)).pairs).toEqual(promisedBy(together));
  });
});

it('a route to the data centre that has no way back is no reach from there', async () => {
  const network = { ...together, segments: { red: ['data-centre'] }, dataCentre: 'us-east-1' };
  const { aws, registry, world } = await withNetwork(network);
  await site(aws, IDS.hub).staticRoute(
    named(world.transitTables, 'external-data-centre').id,
    '10.1.0.0/16',
    undefined,
    'ReplaceTransitGatewayRoute',
  );
  expect(await registry.ok('reach', 'data-centre', 'shop/us-east-1/a', '--live')).toMatchObject({
    reachable: false,
    reason: expect.stringContaining('external-data-centre'),
  });
});

describe('an existing gateway', () => {
  const given = (id, keys) => ({ ...together, gateways: { 'us-east-1': id }, ...keys });

  it('is refused while it has default tables, by apply and by doctor', async () => {
    const aws = await linkedCloud({});
    const registry = aws.registry(networkFiles(given((await site(aws, IDS.hub).gateway()).id)));
    aws.calls.length = 0;
    expect(messagesOf(await registry.json(...APPLY), 'conflict')[0]).toContain('aws ec2 modify-transit-gateway');
    expect(aws.writes()).toEqual([]);
    expect(messagesOf(await registry.json('doctor', '--only', 'aws'), 'conflict')).toHaveLength(1);
  });

  it('is refused if its id is wrong', async () => {
    const aws = await linkedCloud({});
    expect(messagesOf(await aws.registry(networkFiles(given('tgw-0bad'))).json(...APPLY), 'conflict')[0]).toContain(
      'correct the id',
    );
  });

  it('is used, is never changed, and stays when its region is retired', async () => {
    const aws = await linkedCloud({});
    const { id } = await site(aws, IDS.hub).gateway(NO_DEFAULTS);
    const row = structuredClone(aws.world.transitGateways[0]);
    await rollOut(aws, given(id));
    await rollOut(aws, given(id, { ...unlinked, retired: ['us-east-1'] }));
    expect([aws.world.transitGateways, standing(aws.world.transitTables), standing(aws.world.attachments)]).toEqual([
      [row],
      [],
      [],
    ]);
  });

  it("gives up its VPN only with take_over, and only once every stage's routes are there", async () => {
    const aws = await linkedCloud({});
    const hub = site(aws, IDS.hub);
    const gateway = await hub.gateway(NO_DEFAULTS);
    const [vpn, theirs] = [await hub.vpn(gateway), await hub.table(gateway)];
    await hub.associate(theirs, vpn);
    const network = given(gateway.id, { segments: { red: ['data-centre'] }, dataCentre: 'us-east-1', vpn });
    const registry = aws.registry(networkFiles(network));
    expect(messagesOf(await registry.json(...APPLY), 'conflict')[0]).toMatch(
      new RegExp(`associated with ${theirs}.*"take_over: true"`),
    );
    registry.write(networkFiles({ ...network, takeOver: true }));
    const planned = (await registry.ok('plan', '--live')).changes.filter((change) => change.stops_traffic);
    expect(planned).toMatchObject([{ id: 'transit/us-east-1/data-centre' }]);
    await registry.ok('apply', '--env', 'network', '--yes');
    expect(aws.count('DisassociateTransitGatewayRouteTable')).toBe(0);
    await registry.ok(...APPLY);
    expect((await walkedIn(aws, vpn)).pairs).toEqual(promisedBy(network));
  });
});

it('an external attachment that is not there yet is a wait, and holds up no stage', async () => {
  const network = { ...together, segments: { red: ['red', 'data-centre'] }, dataCentre: 'us-east-1' };
  const aws = await linkedCloud({});
  const result = await aws.registry(networkFiles(network)).ok(...APPLY);
  expect(messagesOf(result, 'waiting').join()).toContain(`${VPN} is not attached to tgw-`);
  await expectWalked(aws, together);
});

describe("others' peerings", () => {
  it('an active one is used, and stays when the keys go', async () => {
    const { aws, world } = await withNetwork(unlinked);
    await site(aws, IDS.shop).peer(endOf(aws, 'a', IDS.shop), endOf(aws, 'b', IDS.live));
    const row = structuredClone(world.peerings[0]);
    await rollOut(aws, peered);
    await rollOut(aws, unlinked);
    expect(world.peerings).toEqual([row]);
  });

  it.each([
    ['a', 'b'],
    ['b', 'a'],
  ])('a request from %s to %s is never taken over, and is used once it is accepted', async (from, to) => {
    const { aws, registry, world } = await withNetwork(unlinked);
    const ends = { a: endOf(aws, 'a', IDS.shop), b: endOf(aws, 'b', IDS.live) };
    const VpcPeeringConnectionId = await ends[from].site.askPeering(ends[from], ends[to]);
    const refused = await registry.write(networkFiles(peered)).json(...APPLY);
    expect(messagesOf(refused).join()).toMatch(/accept (it|that), and Cadastre uses it/);
    await ends[to].site.send('AcceptVpcPeeringConnection', { VpcPeeringConnectionId });
    await rollOut(aws, peered);
    expect(world.peerings.map(({ tags }) => tags)).toEqual([{}]);
  });

  it("their route over the registry's keeps it from being deleted", async () => {
    const { aws, registry, world } = await withNetwork(peered);
    await site(aws, IDS.shop).route(named(world.routeTables, 'a/isolated').id, '10.2.0.0/24', world.peerings[0].id);
    expect(await registry.write(networkFiles(unlinked)).errors(...APPLY)).toEqual(['in-use']);
    await expectWalked(aws, peered);
  });

  it('a block that the registry does not know of fails the peering, with the reason', async () => {
    const { aws, registry } = await withNetwork(unlinked);
    for (const [name, account] of [
      ['a', IDS.shop],
      ['b', IDS.live],
    ])
      await aws.byHand(account).block(vpcOf(aws.world, name).id, '100.64.0.0/16');
    const failed = await registry.write(networkFiles(peered)).json(...APPLY);
    expect([failed.code, messagesOf(failed, 'aws')]).toEqual([4, [expect.stringMatching(/is failed: .*overlap/i)]]);
  });
});

describe('a VPC that is handed back', () => {
  const linked = { ...together, peers: [['a', 'c']], vpcs: { ...together.vpcs, c: { n: 3, account: 'blog' } } };

  it('keeps its links, whose far ends are kept up and go with their keys', async () => {
    const { aws, registry, world } = await withNetwork(linked);
    registry.commit();
    await registry.branch('work').ok('hand-back', 'shop/us-east-1/a');
    expect(registry.read(SHOP)).toMatch(/existing:[^]*segment: red[^]*peers: \[blog\/us-east-1\/c\]/);
    const review = await registry.ok('review', '--base', 'main');
    expect([review.reach, review.changes.filter(({ action }) => action !== 'update')]).toEqual([
      { opened: [], closed: [] },
      [],
    ]);
    await registry.ok(...APPLY, '--allow-uncommitted');
    await expectWalked(aws, linked);
    expect(attachmentOf(world, 'a').tags['cadastre:registry']).toBeUndefined();
    await registry.ok('drift');

    const record = vpcOf(world, 'a').id;
    await rollOut(aws, edited(linked, { a: { record }, d: { n: 4, account: 'live', segment: 'red' } }));
    await rollOut(
      aws,
      edited(
        linked,
        { a: { record, segment: undefined }, d: { n: 4, account: 'live', segment: 'red' } },
        { peers: [] },
      ),
    );
    expect([attachmentOf(world, 'a').state, standing(world.peerings)]).toEqual(['available', []]);
  });

  it('is never touched: its owner attaches it, and accepts its peering', async () => {
    const aws = await linkedCloud({});
    const owner = site(aws, IDS.shop);
    const vpc = await owner.vpc(1);
    const registry = aws.registry(networkFiles(edited(linked, { a: { record: vpc.id } })));
    aws.calls.length = 0;
    const waits = messagesOf(await registry.ok(...APPLY), 'waiting').join('\n');
    expect(waits).toMatch(/is not attached to tgw-\w+, which its owner has to do/);
    expect(waits).toMatch(/the owner of account 222222222222 has to accept pcx-/);
    expect(aws.calls.filter(({ write, account }) => write && account === IDS.shop)).toEqual([]);
    await owner.askAttachment({ id: aws.world.transitGateways[0].id }, vpc);
    await owner.send('AcceptVpcPeeringConnection', { VpcPeeringConnectionId: aws.world.peerings[0].id });
    expect((await registry.ok(...APPLY)).findings).toEqual([]);
    await owner.route(vpc.table, '10.0.0.0/8', aws.world.transitGateways[0].id);
    expect((await registry.ok('reach', 'live/us-east-1/b', 'shop/us-east-1/a', '--live')).reachable).toBe(true);
  });
});

it('a rename of a peer or of the egress VPC only retags', async () => {
  const network = edited(
    together,
    { out: { n: 90, account: 'hub', nat: 'single' }, a: { nat: 'hub' } },
    { egress: { 'us-east-1': 'out' }, peers: [['a', 'b']] },
  );
  const { aws, registry } = await withNetwork(network);
  await registry.ok('rename', 'shop/us-east-1/a', 'web');
  await registry.ok('rename', 'hub/us-east-1/out', 'way');
  expect([registry.read(LIVE), registry.read(NETWORK)]).toEqual([
    expect.stringContaining('shop/us-east-1/web'),
    expect.stringContaining('hub/us-east-1/way'),
  ]);
  await registry.ok(...APPLY);
  expect(new Set(aws.writes())).toEqual(new Set(['CreateTags']));
});

it('the links of a paused account are passed over, and stop no other stage', async () => {
  const { aws, registry } = await withNetwork({ ...together, peers: [['a', 'b']] });
  registry.write(networkFiles({ ...together, ...unlinked })).append('accounts/shop/account.yaml', 'paused: true\n');
  aws.refuse('UnauthorizedOperation', ({ account }) => account === IDS.shop);
  await registry.ok(...APPLY);
  aws.faults.fail = undefined;
  expect([standing(aws.world.peerings).length, standing(aws.world.attachments).length]).toEqual([1, 1]);
  await rollOut(aws, { ...together, ...unlinked });
});

it('where the far end of a peering cannot be read, nothing of it is changed', async () => {
  const { aws, registry } = await withNetwork(peered);
  registry.write(networkFiles(unlinked));
  aws.refuse('UnauthorizedOperation', ({ account }) => account === IDS.shop);
  expect((await registry.json('apply', '--env', 'prod', '--yes', '--allow-out-of-order')).code).toBe(4);
  expect(aws.writes()).toEqual([]);
});

describe('an attachment', () => {
  it('gains and gives up IPv6 with its subnets', async () => {
    const six = edited(together, { a: { v6: true }, b: { v6: true } });
    const { aws, world } = await withNetwork(together);
    const { registry } = await rollOut(aws, six);
    expect(attachmentOf(world, 'a').switches.ipv6Support).toBe('enable');
    registry.replace(SHOP, 'ipv6: "fd80:0:0:100::/64"', 'ipv6: false');
    await registry.ok(...APPLY);
    expect(attachmentOf(world, 'a').switches.ipv6Support).toBe('disable');
    await expectWalked(aws, six);
  });

  it('moves out of a subnet that is retired, and the review says that traffic stops', async () => {
    const { aws, registry } = await withNetwork(together);
    const branch = onBranch(networkFiles(together));
    for (const each of [registry, branch]) await each.ok('retire', 'shop/us-east-1/a/app');
    const stopping = (await branch.ok('review', '--base', 'main')).changes.filter((change) => change.stops_traffic);
    expect(stopping).toMatchObject([{ kind: 'transit-attachment' }]);
    await registry.ok(...APPLY);
    await expectWalked(aws, together);
  });

  it('is refused before anything changes where its next subnet needs the addresses of its last', async () => {
    const { aws, registry } = await withNetwork(together);
    registry.replace(SHOP, /app: \{ cidr: 10.1.0.0\/24, zone: use1-az1,/, 'app: { cidr: 10.1.0.0/25, zone: use1-az1,');
    expect((await registry.json(...APPLY)).code).toBe(1);
    expect(aws.writes()).toEqual([]);
  });

  it('that AWS fails is explained, and made anew', async () => {
    const aws = await linkedCloud({}, { noLinkedRole: [IDS.shop] });
    const failed = await aws.registry(networkFiles(together)).json(...APPLY);
    expect(messagesOf(failed, 'aws')[0]).toContain('iam:CreateServiceLinkedRole');
    aws.faults.noLinkedRole = [];
    await rollOut(aws, together);
  });
});

it('the embedded sandbox has the gateway and the VPN that the registry is given', async () => {
  const network = {
    ...together,
    gateways: { 'us-east-1': 'tgw-0given' },
    segments: { red: ['data-centre'] },
    dataCentre: 'us-east-1',
  };
  const registry = onBranch(networkFiles(network));
  expect((await registry.ok(...APPLY, '--sandbox')).findings).toEqual([]);
  expect((await registry.ok('reach', 'data-centre', 'live/us-east-1/b', '--sandbox')).reachable).toBe(true);
});

it('a live answer names the subnet that a deleted route has cut off, though its VPC still reaches the other', async () => {
  const ends = { a: { n: 1, account: 'shop' }, b: { n: 2, account: 'blog' } };
  const { aws, registry } = await rolledOut(networkFiles({ vpcs: ends, peers: [['a', 'b']] }));
  const [a, b] = ['shop/us-east-1/a', 'blog/us-east-1/b'];
  expect(await registry.ok('reach', a, b, '--live')).toMatchObject({ reachable: true, cut_off: [] });

  const subnet = aws.world.subnets.find(({ cidr }) => cidr === '10.1.1.0/24');
  aws.world.routeTables.find(({ associations }) => associations.some((one) => one.subnet === subnet.id)).routes = [];
  const cutOff = { reachable: true, cut_off: [{ subnet: `${a}/app2`, reason: expect.stringContaining('no route') }] };
  expect(await registry.ok('reach', a, b, '--live')).toMatchObject(cutOff);
  expect(await registry.ok('reach', b, a, '--live')).toMatchObject(cutOff);
  expect((await registry.run('reach', a, b, '--live')).out).toContain(`But ${a}/app2 is cut off`);
  expect(await registry.ok('reach', a, '10.2.0.9', '--live')).toMatchObject(cutOff);
});

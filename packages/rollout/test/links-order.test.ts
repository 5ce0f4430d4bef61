// Changes that could open or cut a path halfway. Each write is a moment at which a run may die.
import { APPLY, edited, IDS, linkedCloud, networkFiles, withNetwork } from '@testing';
import { describe, expect, it } from 'vitest';
import { expectSafe, resume, reviewOf, rollOut } from './links/watching';

const HUB = { regions: ['us-east-1'] };
const a = { n: 1, account: 'shop' };
const b = { n: 2, account: 'live' };
const out = { n: 90, account: 'hub', nat: 'single' };

const onHub = {
  ...HUB,
  segments: { red: ['red'] },
  vpcs: { a: { ...a, segment: 'red' }, b: { ...b, segment: 'red' } },
};
const peered = { ...HUB, segments: { red: ['red'] }, peers: [['a', 'b']], vpcs: { a, b } };
const apart = {
  ...HUB,
  segments: { red: ['red'], blue: ['blue'] },
  vpcs: { a: { ...a, segment: 'red' }, b: { ...b, segment: 'blue' } },
};
const crosswise = {
  ...HUB,
  segments: { red: ['blue'], blue: [], green: [], grey: [] },
  vpcs: { a: { ...a, segment: 'green' }, b: { ...b, segment: 'blue' } },
};
const central = {
  ...HUB,
  segments: { red: [] },
  egress: { 'us-east-1': 'out' },
  vpcs: { out, a: { ...a, segment: 'red', nat: 'hub' }, b: { ...b, segment: 'red', nat: 'hub' } },
};
const ownNats = edited(central, { a: { nat: 'single' }, b: { nat: 'single' } }, { egress: {} });
const twoWays = edited(central, { other: { ...out, n: 91 } });
const farApart = {
  regions: ['us-east-1', 'eu-west-1'],
  segments: { red: ['red'] },
  vpcs: { a: { ...a, segment: 'red' }, b: { ...b, segment: 'red', region: 'eu-west-1' } },
};

const CHANGES = {
  'from the hub to a peering with a later stage': [onHub, peered, []],
  'from a peering to the hub': [peered, onHub, []],
  'two VPCs swap their segments': [apart, edited(apart, { a: { segment: 'blue' }, b: { segment: 'red' } }), ['a', 'b']],
  'VPCs of two stages leave one segment together': [
    { ...onHub, segments: { red: ['red'], blue: [] } },
    edited(onHub, { a: { segment: 'blue' }, b: { segment: 'blue' } }, { segments: { red: ['red'], blue: [] } }),
    ['a', 'b'],
  ],
  'dev joins what prod is leaving': [
    crosswise,
    edited(crosswise, { a: { segment: 'red' }, b: { segment: 'grey' } }),
    ['a', 'b'],
  ],
  'a new VPC comes as another is retired': [
    { ...onHub, vpcs: { b: onHub.vpcs.b } },
    edited(onHub, { b: { retired: true } }),
    [],
  ],
  'from central egress to own NAT gateways': [central, ownNats, []],
  'from own NAT gateways to central egress': [ownNats, central, []],
  'to another egress VPC, as the first is retired': [
    twoWays,
    edited(twoWays, { out: { retired: true } }, { egress: { 'us-east-1': 'other' } }),
    [],
  ],
  'a summary gives way to a wider one': [
    { ...edited(central, {}, { segments: { red: ['red'] } }), pool: '10.0.0.0/9' },
    edited(central, {}, { segments: { red: ['red'] } }),
    [],
  ],
  'a region is retired, and its VPC is peered instead': [
    farApart,
    edited(farApart, { b: { segment: undefined } }, { retired: ['eu-west-1'], peers: [['a', 'b']] }),
    [],
  ],
  'a VPC that is peered with a later stage is retired': [
    peered,
    edited(peered, { a: { retired: true } }, { peers: [] }),
    [],
  ],
};

describe.each(Object.entries(CHANGES))('%s', (_, [before, after, stopped]) => {
  it('opens and cuts nothing at any write, also when it starts anew', { timeout: 120_000 }, async () => {
    const review = await reviewOf(before, after);
    expect(review.stopping.length).toBe(stopped.length);
    expect(review.stopped).toEqual(stopped);
    const { aws } = await withNetwork(before);
    const { moments } = await rollOut(aws, after);
    await expectSafe(moments, before, after, stopped);
    await resume(moments[moments.length >> 1], before, after, stopped);
  });
});

const writesIn = (aws, account) => aws.calls.filter((call) => call.write && call.account === account);

it('a link to prod is built by prod, and dev changes nothing there', async () => {
  const aws = await linkedCloud({});
  const registry = aws.registry(networkFiles({ ...peered, regions: [] }));
  for (const stage of ['network', 'dev']) await registry.ok('apply', '--env', stage, '--yes');
  expect([writesIn(aws, IDS.live), aws.world.peerings]).toEqual([[], []]);
  expect(new Set(aws.calls.filter(({ account }) => account === IDS.live).map(({ role }) => role))).toEqual(
    new Set([`arn:aws:iam::${IDS.live}:role/cadastre-plan`]),
  );
  const { changes } = await registry.ok('apply', '--env', 'prod', '--yes');
  const inDev = changes.filter(({ account }) => account === IDS.shop);
  expect(inDev.map(({ kind, environment }) => `${kind} ${environment}`)).toEqual(Array(3).fill('route prod'));
});

it('a deletion that awaits a later stage is a wait, and stages with waits run again, the last first', async () => {
  const { aws, registry } = await withNetwork(onHub);
  registry.write(networkFiles({ ...peered, segments: {} }));
  const first = await registry.ok('apply', '--env', 'network', '--yes');
  expect(first.findings.map(({ message }) => message).join()).toMatch(
    /waiting to delete transit-table .* which is for (dev|prod) to apply/,
  );
  const { findings } = await registry.ok('apply', '--env', 'dev', '--yes');
  expect(findings.map(({ message }) => message).join()).toContain('which is for prod to apply');
  expect(writesIn(aws, IDS.live)).toEqual([]);
  const { stages, findings: left } = await registry.ok(...APPLY);
  expect([stages.map(({ stage }) => stage), left]).toEqual([['network', 'dev', 'prod', 'dev', 'network'], []]);
});

it('a renamed segment keeps its old routes until its VPC of a later stage has moved', async () => {
  const shared = { n: 3, account: 'hub', segment: 'shared' };
  const before = { ...HUB, segments: { red: ['shared'], shared: [] }, vpcs: { shared, b: { ...b, segment: 'red' } } };
  const after = edited(before, { b: { segment: 'blue' } }, { segments: { blue: ['shared'], shared: [] } });
  const { aws, registry } = await withNetwork(before);
  await registry.write(networkFiles(after)).ok('apply', '--env', 'network', '--yes');
  await expectSafe([{ world: aws.world }], before, after, []);
});

it.each([
  ['is still to come', ['apply', '--env', 'network', '--yes'], ''],
  ['is paused', APPLY, 'paused: true\n'],
])('shared services do not move to their new table while a stage that they serve %s', async (_, command, keys) => {
  const inSegment = (name) => ({
    ...HUB,
    segments: { red: [name], [name]: [] },
    vpcs: { shared: { n: 3, account: 'hub', segment: name }, a: { ...a, segment: 'red' }, b: { ...b, segment: 'red' } },
  });
  const [before, after] = [inSegment('shared'), inSegment('core')];
  const { aws, registry } = await withNetwork(before);
  await registry
    .write(networkFiles(after))
    .append('accounts/live/account.yaml', keys)
    .ok(...command);
  await expectSafe([{ world: aws.world }], before, after, []);
  await rollOut(aws, after);
});

it('two VPCs do not swap their segments while the old routes to them stand', async () => {
  const before = edited(apart, { b: { account: 'blog' } });
  const after = edited(before, { a: { segment: 'blue' }, b: { segment: 'red' } });
  const { aws, registry } = await withNetwork(before);
  aws.faults.fail = ({ action }) =>
    action === 'DeleteTransitGatewayRoute' ? { when: 'before', code: 'UnauthorizedOperation' } : undefined;
  expect((await registry.write(networkFiles(after)).json(...APPLY)).code).not.toBe(0);
  await expectSafe([{ world: aws.world }], before, after, ['a', 'b']);
});

it('a peering stays whole while one of its VPCs is refused', async () => {
  const { aws, registry } = await withNetwork(peered);
  await aws.byHand(IDS.live).subnet(aws.world.vpcs.find(({ account }) => account === IDS.live).id, '10.2.200.0/24');
  aws.calls.length = 0;
  expect(
    await registry.write(networkFiles(edited(peered, { b: { retired: true } }, { peers: [] }))).errors(...APPLY),
  ).toEqual(['in-use']);
  expect(aws.writes()).toEqual([]);
});

it("a paused peer holds up none of another VPC's changes in the hub", async () => {
  const before = { ...onHub, peers: [['a', 'b']] };
  const { registry } = await withNetwork(before);
  registry
    .write(networkFiles(edited(before, { b: { segment: undefined } })))
    .append('accounts/shop/account.yaml', 'paused: true\n');
  expect((await registry.ok(...APPLY)).findings).toMatchObject([
    { rule: 'paused', message: expect.stringContaining('are not shown') },
  ]);
});

it('a VPC that is refused holds back the routes that wait for it to leave', async () => {
  const before = { ...onHub, vpcs: { a: onHub.vpcs.a } };
  const after = edited(before, { a: { retired: true }, c: { n: 3, account: 'blog', segment: 'red' } });
  const { aws, registry } = await withNetwork(before);
  await aws.byHand(IDS.shop).subnet(aws.world.vpcs[0].id, '10.1.200.0/24');
  expect(await registry.write(networkFiles(after)).errors(...APPLY)).toEqual(['in-use']);
  await expectSafe([{ world: aws.world }], before, after, []);
});

it('shards build their own attachments, and leave peerings to the run that follows', async () => {
  const network = {
    ...onHub,
    peers: [['a', 'c']],
    vpcs: { a: onHub.vpcs.a, c: { n: 3, account: 'blog', segment: 'red' } },
  };
  const aws = await linkedCloud(network);
  const registry = aws.registry(networkFiles(network));
  await registry.ok('apply', '--env', 'network', '--yes');
  await Promise.all(['1/2', '2/2'].map((shard) => registry.ok('apply', '--env', 'dev', '--yes', '--shard', shard)));
  expect([aws.world.attachments.length, aws.world.peerings.length]).toEqual([2, 0]);
  const { applied } = await rollOut(aws, network);
  expect(new Set(applied.changes.map(({ kind }) => kind))).toEqual(new Set(['peering', 'route']));
});

it(
  'it is built, and taken down, where states are slow, reads lag and pages are short',
  { timeout: 120_000 },
  async () => {
    const network = edited(
      farApart,
      { out, a: { nat: 'hub', v6: true }, b: { v6: true } },
      {
        egress: { 'us-east-1': 'out' },
        dataCentre: 'eu-west-1',
        peers: [['a', 'b']],
        segments: { red: ['red', 'data-centre'] },
      },
    );
    const aws = await linkedCloud(network, { slowStates: 2, lateReads: 2, pageSize: 5, routesPerSearch: 2 });
    const { registry } = await rollOut(aws, network);
    const bare = edited(
      network,
      { a: { nat: 'none', segment: undefined }, b: { segment: undefined } },
      { retired: network.regions, peers: [] },
    );
    const { findings } = await registry.write(networkFiles(bare)).ok(...APPLY);
    // The VPN is someone else's.
    expect(findings.map(({ message }) => message)).toEqual([
      expect.stringMatching(/waiting to delete transit-gateway transit\/eu-west-1: it still has tgw-attach-0dc/),
    ]);
    const standing = (rows) => rows.filter(({ state }) => state !== 'deleted').length;
    const { transitGateways, transitTables, attachments, peerings } = aws.world;
    expect([transitGateways, transitTables, attachments, peerings].map(standing)).toEqual([1, 0, 1, 0]);
    expect(attachments.find(({ type }) => type === 'vpn').tags).toEqual({});
  },
);

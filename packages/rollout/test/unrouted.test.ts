import {
  BLOG,
  example,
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
  TODAY,
  vpcs,
  withIpam,
} from '@testing';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';

const UNROUTED = 'unrouted: { pods: { cidrs: [100.64.0.0/16] }, lab: { cidrs: [192.168.0.0/16] } }\n';
const EKS = {
  ...layoutModule('eks', layout('1.0.0', '[{ name: nodes, bits: 3 }, { name: pods, bits: 2, block: pods }]', 1)),
  'environments/dev.yaml': 'modules: { eks: 1.0.0 }\npolicy: { sizes: { largest: 20 }, budget: { addresses: 8192 } }\n',
};
const cluster = (account) => ['request', account, 'us-east-1', 'k', '--size', '22', '--layout', 'eks'];

describe('an unrouted range', () => {
  it('gives every cluster the same pod block, which IPAM, the holds and the budget never see', async () => {
    const { aws, repo, ship } = await running(withIpam(EKS, IPAM_POOLS, UNROUTED));
    await repo.ok(...cluster('shop'));
    await repo.ok('allocate', '--hold', 'first');
    expect((await repo.ok('holds')).holds.map(({ cidr }) => cidr)).toEqual(['10.60.0.0/22']);
    await ship();
    expect((await repo.ok(...cluster('blog'))).findings).toEqual([]);
    await ship();
    expect(aws.world.vpcs.map(({ blocks }) => blocks[1].cidr)).toEqual(['100.64.0.0/16', '100.64.0.0/16']);
    expect(aws.world.allocations.filter(({ cidr }) => cidr.startsWith('100.'))).toEqual([]);
    await repo.ok('drift');

    const { matches } = await repo.ok('whois', '100.64.0.9');
    expect(matches.map(({ kind, unrouted }) => `${kind} ${unrouted}`)).toEqual([
      'unrouted undefined',
      'block pods',
      'block pods',
      'subnet pods',
      'subnet pods',
    ]);
    expect(await repo.ok('export')).toMatchObject({
      unrouted: [{ id: 'lab' }, { id: 'pods' }],
      entries: Array(2).fill({ unrouted: null, blocks: [{ pool: null, unrouted: 'pods' }] }),
    });
    const rows = parse((await repo.run('export', 'csv')).out, { columns: true }).filter(({ prefix }) =>
      prefix.startsWith('100.'),
    );
    expect(new Set(rows.map(({ prefix, vrf }) => prefix + vrf)).size).toBe(5);
    expect((await repo.ok('policy', 'input')).stages.dev.entries[0].blocks[1]).toMatchObject({ unrouted: 'pods' });
  });

  it('lets lab accounts share a primary block, once in each account and region', async () => {
    const { aws, repo, ship, refused } = await running(withIpam({}, IPAM_POOLS, UNROUTED));
    await aws.byHand(IDS.live).vpc('192.168.0.0/24');
    for (const account of ['shop', 'blog'])
      await repo.ok('request', account, 'us-east-1', 'lab', '--cidr', '192.168.0.0/20');
    await ship();
    repo.append(SHOP, '  twin: { cidr: 192.168.0.0/20 }\n');
    expect(await refused()).toMatchObject([
      { ...saying('overlap', 'tells the VPCs of an account and region apart'), subject: 'shop/us-east-1/twin' },
    ]);
  });

  it.each([
    ['a pool', { [NETWORK]: plain(undefined, {}, 'unrouted: { x: { cidrs: [10.60.0.0/20] } }\n')[NETWORK] }, 'overlap'],
    [
      'a reserved range',
      { [NETWORK]: plain(undefined, {}, `${UNROUTED}reserved: { x: { cidrs: [100.64.0.0/10] } }\n`)[NETWORK] },
      'overlap',
    ],
    ['IPv6', { [NETWORK]: plain(undefined, {}, 'unrouted: { x: { cidrs: ["fd80::/56"] } }\n')[NETWORK] }, 'unrouted'],
    ['a reservation', { [SHOP]: 'reservations: { r: { cidr: 100.64.0.0/20 } }' }, 'outside-pool'],
    [
      'two blocks of one VPC',
      { [SHOP]: vpcs('a: { cidr: 100.64.0.0/20, blocks: { b: { cidr: 100.64.0.0/24 } } }') },
      'overlap',
    ],
  ])('does not go with %s', async (_, files, rule) => {
    const { repo } = await pipeline(plain(undefined, {}, UNROUTED));
    expect(await repo.write(files).errors('check')).toEqual([rule]);
  });

  it('warns of a routed VPC that lies across it', async () => {
    const { repo } = await pipeline(plain(undefined, { [SHOP]: 'existing: { e: { cidr: 100.64.0.0/15 } }' }, UNROUTED));
    expect((await repo.ok('check')).findings).toMatchObject([saying('overlap', 'lies partly in an unrouted range')]);
  });

  it('is declared by an import, which otherwise names it as the way', async () => {
    const { aws, repo, ship } = await pipeline(plain());
    for (const [i, account] of [IDS.shop, IDS.blog].entries()) {
      const team = aws.byHand(account);
      await team.block(await team.vpc(`10.60.${i}.0/24`, { Name: 'k' }), '100.64.0.0/16');
    }
    expect((await repo.ok('import', '--live', '--dry-run')).findings).toMatchObject([
      saying('overlap', '--unrouted NAME=100.64.0.0/16'),
    ]);
    expect((await repo.ok('import', '--live', '--unrouted', 'pods=100.64.0.0/16')).findings).toEqual([]);
    await ship();
    for (const account of ['shop', 'blog']) await repo.ok('adopt', `${account}/us-east-1/k`);
    expect((await ship()).review.findings).toEqual([]);
    repo.write({ 'plan.csv': 'name,cidr\npods,100.64.0.0/18\n' });
    expect((await repo.ok('import', 'plan.csv')).findings).toMatchObject([
      saying('not-imported', 'the unrouted range pods'),
    ]);
  });

  it('replaces a scope and a pool for each VPC, and no VPC notices', async () => {
    const own = (name) =>
      `\n  ${name}: { scope: ${name}, region: us-east-1, cidrs: [100.64.0.0/16], share_with: [${name}] }`;
    const entry = (name, i) =>
      vpcs(`k: { cidr: 10.60.${i}.0/24, blocks: { pods: { pool: ${name}, cidr: 100.64.0.0/16 } } }`);
    const { aws, repo, ship } = await running(
      withIpam({ [SHOP]: entry('shop', 0), [BLOG]: entry('blog', 1) }, IPAM_POOLS + own('shop') + own('blog')),
    );
    const before = structuredClone(aws.world.vpcs);
    repo.replace(NETWORK, /\{ scope:/g, `{ retired: ${TODAY}, scope:`).append(NETWORK, UNROUTED);
    for (const file of [SHOP, BLOG]) repo.replace(file, /pool: \w+, /, '');
    await ship();
    expect([aws.world.vpcs, aws.world.scopes.length]).toEqual([before, 2]);
  });
});

it("a layout's block comes from the pool that is named after it, or is given", async () => {
  const repo = example();
  const ask = ['request', 'payments-dev', 'us-east-1', 'k', '--size', '22', '--layout', 'eks', '--dry-run'];
  const podsOf = async (...more) => (await repo.ok(...ask, ...more)).allocations.find(({ id }) => id.endsWith('/pods'));
  expect([await podsOf(), await podsOf('--block', 'pods=19')]).toMatchObject([
    { pool: 'pods/dev', cidr: expect.stringMatching(/\/22$/) },
    { pool: 'pods/dev', cidr: expect.stringMatching(/\/19$/) },
  ]);
  expect(rulesOf((await repo.json(...ask, '--block', 'pods=nonsense')).findings)).toContain('invalid-value');
});

import {
  APPLY,
  BLOG,
  IDS,
  inventory,
  layout,
  layoutModule,
  marksOn,
  NETWORK,
  pipeline,
  plain,
  rulesOf,
  running,
  saying,
  SHOP,
  summaryOf,
  vpcs,
  withIpam,
  estate,
} from '@testing';
import { describe, expect, it } from 'vitest';

const WEB = layoutModule('web', layout('1.0.0', '[{ name: app, bits: 3 }]'));
const ENTRY = `vpcs:
  # Serves the shop front.
  a:
    size: 20
    pool: corp/dev
    cidr: 10.60.0.0/20 # agreed with the data centre
    layout: web@1.0.0
    blocks:
      more: { size: 24, pool: corp/dev, cidr: 10.60.16.0/24 }
`;
const A = 'shop/us-east-1/a';
const built = () => running(withIpam({ ...WEB, [SHOP]: ENTRY }));

describe('handing back', () => {
  it("takes the marks off, the VPC's last, and the VPC can be adopted again", async () => {
    const { aws, repo, ship } = await built();
    const before = inventory(aws.world);
    await repo.ok('hand-back', A);
    expect(repo.read(SHOP)).toMatch(/existing:\n {2}# Serves the shop front.\n {2}a:\n {4}cidr: \S+ # agreed/);
    const { review } = await ship();
    expect([review.freed, review.changes.filter(({ hands_back }) => hands_back).length]).toEqual([[], 3]);
    expect(aws.writes()).toEqual(Array(3).fill('DeleteTags'));
    expect(aws.calls.findLast(({ write }) => write).body).toContain('ResourceId.1=vpc-');
    expect(marksOn([...aws.world.vpcs, ...aws.world.subnets])).toEqual([]);
    expect(aws.world.vpcs).toMatchObject([{ tags: { Name: 'a' } }]);
    await repo.ok('drift');

    await repo.ok('adopt', A, '--layout', 'web@1.0.0');
    await ship();
    const unmarked = (lines) => lines.map((line) => line.replace(/\["cadastre:tags","\w+"\],/, ''));
    expect(unmarked(inventory(aws.world))).toEqual(unmarked(before));
  });

  it('keeps the scope of each block, both ways', async () => {
    const { repo, ship } = await running(estate(true).built);
    await repo.ok('hand-back', A);
    expect((await ship()).review.freed).toEqual([]);
    await repo.ok('adopt', A);
    expect((await ship()).review.freed).toEqual([]);
    expect((await repo.ok('whois', 'fd80:1::/56')).matches).toContainEqual(
      expect.objectContaining({ kind: 'block', scope: 'lab' }),
    );
  });

  it.each(['before', 'after'])('ends the same if the run dies %s a write', async (when) => {
    const { aws, repo, merge, apply } = await built();
    await repo.ok('hand-back', A);
    await merge();
    aws.goDark(2, when);
    expect((await apply()).code).toBe(4);
    aws.faults.fail = undefined;
    await repo.ok(...APPLY);
    expect(marksOn([...aws.world.vpcs, ...aws.world.subnets])).toEqual([]);
  });

  it('by hand needs the right id and every block, and a removal names it as the way to keep the VPC', async () => {
    const { aws, repo, refused, merge, apply } = await built();
    const record = (keys) => repo.write({ [SHOP]: `existing:\n  a: { cidr: 10.60.0.0/20${keys} }\n` });
    repo.write({ [SHOP]: '' });
    expect(await refused()).toMatchObject([saying('removal', `"cadastre hand-back ${A}" to keep`)]);
    record('');
    expect(await refused()).toMatchObject([saying('hand-back', 'without its "id"')]);
    record(', id: vpc-1');
    expect(await refused()).toMatchObject([saying('hand-back', 'keeps its block 10.60.16.0/24')]);
    record(', id: vpc-1, scope: lab, blocks: { more: { cidr: 10.60.16.0/24, scope: private } }');
    expect(await refused()).toMatchObject([saying('hand-back', '"scope: private"')]);
    record(', id: vpc-1, blocks: { more: { cidr: 10.60.16.0/24 } }');
    await merge();
    const [{ id }] = aws.world.vpcs;
    expect(await apply()).toMatchObject({ code: 1, findings: [saying('conflict', `write "id: ${id}"`)] });
    expect(rulesOf((await repo.json('drift')).findings)).not.toContain('vanished');
    repo.replace(SHOP, 'vpc-1', id);
    await merge();
    expect((await apply()).code).toBe(0);
    expect(marksOn(aws.world.vpcs)).toEqual([]);
  });

  it('is shown for a retired VPC that still stands, and refused for one that is deleted', async () => {
    const { aws, repo, merge, apply, ship } = await built();
    await aws.byHand(IDS.shop).subnet(aws.world.vpcs[0].id, '10.60.15.0/24');
    await repo.ok('retire', A);
    await merge();
    expect((await apply()).code).toBe(1);
    await repo.ok('hand-back', A);
    expect((await ship()).applied.changes).toHaveLength(3);

    const gone = await built();
    await gone.repo.ok('retire', A);
    await gone.ship();
    expect((await gone.repo.json('hand-back', A, '--id', 'vpc-1')).findings).toMatchObject([
      saying('hand-back', 'has been deleted'),
    ]);
  });

  it('records only the subnets that AWS has, with their tags, and names a comment that it drops', async () => {
    const subnets = (more) => `subnets: { s: { cidr: 10.60.0.0/24, zone: use1-az1, tags: { k: v } }${more} }`;
    const entry = (more) => ({
      [SHOP]: vpcs(`a:\n    size: 20 # as agreed\n    cidr: 10.60.0.0/20\n    ${subnets(more)}`),
    });
    const { repo } = await running(plain(undefined, entry('')));
    repo.write(entry(', unbuilt: { cidr: 10.60.1.0/24, zone: use1-az1 }'));
    expect((await repo.ok('hand-back', A)).findings).toMatchObject([saying('comment-dropped', '# as agreed')]);
    expect(repo.read(SHOP)).toMatch(
      /subnets: \{ s: \{ cidr: 10.60.0.0\/24, zone: use1-az1, tags: \{ k: v \}, id: subnet-\w+ \} \}/,
    );
  });

  it('keeps its entry until a rollout has looked, which an ordinary record need not', async () => {
    const { aws, repo, merge, refused, undo, apply, ship } = await built();
    await repo.ok('hand-back', A);
    repo.append(SHOP, '  other: { cidr: 172.20.0.0/16, id: vpc-9 }\n');
    await merge();
    const removeAll = () => repo.write({ [SHOP]: '' });
    removeAll();
    expect(await refused()).toMatchObject([{ rule: 'removal', subject: A }]);
    undo();

    // An account that has only records may lack the roles, so this stops no rollout.
    aws.refuse('UnauthorizedOperation', ({ account }) => account === IDS.shop);
    expect(await apply()).toMatchObject({ code: 0, findings: [saying('aws', 'keeps its tags')] });
    removeAll();
    expect(await refused()).toMatchObject([{ rule: 'removal', subject: A }]);
    undo();

    aws.faults.fail = undefined;
    await apply();
    removeAll();
    expect((await ship()).review.freed).toHaveLength(3);
  });
});

it('an account that has only records, and no apply role, is still checked for overlap', async () => {
  const files = {
    [SHOP]: 'existing: { e: { cidr: 172.20.0.0/16, id: vpc-9 } }\n',
    [BLOG]: vpcs('b: { cidr: 10.60.0.0/20 }'),
  };
  const { aws, repo } = await pipeline(plain(undefined, files));
  await aws.byHand(IDS.shop).vpc('10.60.0.0/24');
  aws.refuse('UnauthorizedOperation', ({ account, role }) => account === IDS.shop && role.endsWith('apply'));
  expect(await repo.errors(...APPLY)).toEqual(['live-overlap']);
});

describe('adopting', () => {
  /** A VPC with IPv6 and one dual-stack subnet, made by hand and put on record. */
  async function recorded(subnet = '172.20.0.0/23', sixtyFour = '5') {
    const steps = await pipeline(plain(undefined, WEB));
    const team = steps.aws.byHand(IDS.shop);
    const vpc = await team.vpc('172.20.0.0/20', { Name: 'a' });
    const ipv6 = (await team.block(vpc)).replace('0::/56', `${sixtyFour}::/64`);
    const id = await team.subnet(vpc, subnet, { Name: 'front' }, { Ipv6CidrBlock: ipv6 });
    await steps.repo.ok('import', '--live');
    await steps.merge();
    steps.aws.calls.length = 0;
    const byHand = (keys) => steps.repo.write({ [SHOP]: vpcs(`a: { id: ${vpc}, ${keys} }`) });
    return {
      ...steps,
      vpc,
      id,
      ipv6,
      byHand,
      block: `blocks: { ipv6: { cidr: "${ipv6.replace(/.::\/64/, '0::/56')}" } }`,
    };
  }

  it('takes a dual-stack subnet as one', async () => {
    const { aws, repo, ship, ipv6 } = await recorded();
    expect((await repo.ok('export')).entries[0].subnets).toMatchObject([{ name: 'front', ipv6_cidr: ipv6 }]);
    expect((await repo.ok('import', '--live')).entries).toEqual([]);
    await repo.ok('adopt', A);
    await ship();
    expect(aws.writes()).toEqual(['CreateTags', 'CreateTags']);
  });

  it('joins a subnet that format 1 recorded as two, and refuses the two by hand', async () => {
    const { aws, repo, merge, ship, refused, undo, ipv6 } = await recorded();
    repo
      .replace(SHOP, / +ipv6: .*\/64.*\n/, '')
      .append(SHOP, `      front-ipv6: { cidr: "${ipv6}", zone: use1-az1, block: ipv6 }\n`);
    await merge();
    repo.replace(SHOP, 'existing:', 'vpcs:');
    expect(await refused()).toMatchObject([saying('adoption', `give that one "ipv6: ${ipv6}"`)]);
    undo();
    expect((await repo.ok('adopt', A)).findings.filter(({ rule }) => rule === 'not-adopted')).toEqual([]);
    await ship();
    expect(aws.writes()).toEqual(['CreateTags', 'CreateTags']);
  });

  it('is held against the record', async () => {
    const { byHand, refused, block, id } = await recorded('172.20.0.0/24');
    const cases = [
      ['cidr: 172.20.0.0/16', 'write "cidr: 172.20.0.0/20"'],
      ['cidr: 172.20.0.0/20, layout: web@1.0.0', 'clashes with front, which is on record as 172.20.0.0/24'],
      ['cidr: 172.20.0.0/20, subnets: { s: { cidr: 172.20.0.0/24, zone: use1-az1 } }', `add "id: ${id}"`],
      [
        `cidr: 172.20.0.0/20, subnets: { s: { cidr: 172.20.8.0/24, zone: use1-az1, id: ${id} } }`,
        'write that CIDR and zone',
      ],
    ];
    for (const [keys, remedy] of cases) {
      byHand(`${keys}, ${block}`);
      expect(await refused()).toMatchObject([saying('adoption', remedy)]);
    }
  });

  it('is held against the place and the blocks on record, and handing back against the id', async () => {
    const keys = 'cidr: 172.20.0.0/20, id: vpc-1, blocks: { b: { cidr: 172.21.0.0/20 } }';
    const { repo, refused, merge } = await pipeline(plain(undefined, { [SHOP]: `existing: { a: { ${keys} } }` }));
    repo.write({ [SHOP]: '', [BLOG]: vpcs(`a: { ${keys} }`) });
    expect(await refused()).toMatchObject([saying('adoption', 'adopt it in that account')]);
    repo.write({ [BLOG]: null, [SHOP]: vpcs(`a: { ${keys.replace('21.0.0/20', '21.0.0/19')} }`) });
    expect(await refused()).toContainEqual(expect.objectContaining(saying('adoption', 'on record as 172.21.0.0/20')));
    repo.write({ [SHOP]: vpcs(`a: { ${keys} }`) });
    await merge();
    expect((await repo.json('hand-back', A, '--id', 'vpc-2')).findings).toMatchObject([
      saying('hand-back', 'is merged as vpc-1'),
    ]);
  });

  it('lets no slot replace a /64 that is not on record', async () => {
    const { aws, repo, byHand, merge, apply, block } = await recorded();
    repo.write({ [SHOP]: '' });
    await merge();
    byHand(`cidr: 172.20.0.0/20, layout: web@1.0.0, ${block}`);
    await merge();
    expect([(await apply()).findings, aws.writes()]).toMatchObject([[saying('conflict', 'under subnets')], []]);
  });

  it('gives a new subnet a range that no recorded one has', async () => {
    const { repo, byHand, block } = await recorded();
    byHand(`cidr: 172.20.0.0/20, ${block}, subnets: { s: { size: 24, zone: use1-az2 } }`);
    expect((await repo.ok('review', '--base', 'main')).allocations).toMatchObject([{ cidr: '172.20.2.0/24' }]);
  });

  it('straight into a layout lets a slot take the subnet in its place', async () => {
    const { aws, byHand, ship, block, id } = await recorded('172.20.0.0/23', '0');
    byHand(`cidr: 172.20.0.0/20, layout: web@1.0.0, ${block}`);
    expect(summaryOf((await ship()).applied)).toEqual([
      `update vpc ${A}`,
      `update subnet ${A}/app-use1-az1`,
      `create subnet ${A}/app-use1-az2`,
    ]);
    expect(aws.world.subnets[0]).toMatchObject({ id, tags: { Name: 'front', tier: 'app' } });
  });

  it("into a layout keeps a /64 that is not the slot's", async () => {
    const { aws, repo, byHand, refused, undo, ship, block, ipv6 } = await recorded();
    byHand(`cidr: 172.20.0.0/20, layout: web@1.0.0, ${block}`);
    expect(await refused()).toMatchObject([saying('adoption', `would be renumbered from ${ipv6}`)]);
    undo();
    await repo.ok('adopt', A, '--layout', 'web@1.0.0');
    await ship();
    expect(aws.writes()).not.toContain('DisassociateSubnetCidrBlock');
  });

  it('never replaces a /64, even where nothing is on record', async () => {
    const { aws, repo, byHand, merge, apply, block, id, ipv6 } = await recorded();
    repo.write({ [SHOP]: '' });
    await merge();
    byHand(
      `cidr: 172.20.0.0/20, ${block}, subnets: { s: { cidr: 172.20.0.0/23, zone: use1-az1, id: ${id}, ipv6: true } }`,
    );
    await merge();
    expect([(await apply()).findings, aws.writes()]).toMatchObject([
      [saying('conflict', `give it "ipv6: ${ipv6}"`)],
      [],
    ]);
    repo.replace(SHOP, /ipv6: "?[\w:]+\/64"?/, `ipv6: "${ipv6}"`);
    await merge();
    expect([(await apply()).code, aws.writes()]).toEqual([0, ['CreateTags', 'CreateTags']]);
  });

  it('says what it lacks, lists the zones that it needs, and writes nothing if it is refused', async () => {
    const subnets = '{ s: { cidr: 172.20.0.0/24, zone: use1-az6, id: subnet-1 }, t: { cidr: 172.20.1.0/24 } }';
    const { repo } = await pipeline(
      plain(undefined, { ...WEB, [SHOP]: `existing: { a: { cidr: 172.20.0.0/20, subnets: ${subnets} } }\n` }),
    );
    expect((await repo.json('adopt', A)).findings).toMatchObject([saying('adoption', '--id')]);
    expect(await repo.errors('adopt', A, '--id', 'vpc-1', '--layout', 'web@1.0.0')).toContain('overlap');
    expect(await repo.errors('hand-back', A)).toEqual(['hand-back']);
    expect(repo.git('status', '--porcelain')).toBe('');
    expect(rulesOf((await repo.ok('adopt', A, '--id', 'vpc-1')).findings)).toEqual(['not-adopted']);
    expect(repo.read(NETWORK)).toContain('use1-az4, use1-az6]');
  });
});

import { CreateResourceShareCommand, GetResourceShareAssociationsCommand, RAMClient } from '@aws-sdk/client-ram';
import {
  APPLY,
  BLOG,
  cloud,
  IDS,
  IPAM_POOLS,
  LIVE,
  networkFiles,
  plain,
  rulesOf,
  SHOP,
  summaryOf,
  TODAY,
  vpcs,
  withIpam,
} from '@testing';
import { describe, expect, it } from 'vitest';

const A = { [SHOP]: vpcs('a: { cidr: 10.60.0.0/24 }') };
const DEV = ['--env', 'dev'];
const built = ({ world }) => world.vpcs.filter(({ tags }) => tags['cadastre:id']).map(({ blocks }) => blocks[0].cidr);
const overlapsIn = ({ findings }) => findings.filter(({ rule }) => rule === 'live-overlap');

describe.each([true, false])('a live overlap, with ipam: %s', (ipam) => {
  const registryOf = (files, pools = IPAM_POOLS) => (ipam ? withIpam(files, pools) : plain(pools, files));

  it("with another stage's account is told by plan, apply and drift, and spares the neighbours", async () => {
    const aws = await cloud();
    const id = await aws.byHand(IDS.live).vpc('10.60.0.0/20');
    const registry = aws.registry(registryOf({ ...A, [BLOG]: vpcs('b: { cidr: 10.60.16.0/24 }') }));
    for (const [code, args] of [
      [1, ['plan', '--live', ...DEV]],
      [1, APPLY],
      [3, ['drift', ...DEV]],
    ]) {
      const result = await registry.json(...args);
      expect([result.code, overlapsIn(result)]).toMatchObject([
        code,
        [{ subject: 'shop/us-east-1/a', message: expect.stringContaining(id) }],
      ]);
    }
    expect(built(aws)).toEqual(['10.60.16.0/24']);
  });

  it('of a secondary block, on either side, leaves the whole VPC unbuilt', async () => {
    const aws = await cloud();
    const theirs = aws.byHand(IDS.live);
    const id = await theirs.vpc('10.99.0.0/24');
    await theirs.block(id, '10.60.1.0/25');
    const entry =
      'a: { cidr: 10.60.0.0/24, blocks: { b: { cidr: 10.60.1.0/24 } }, subnets: { s: { cidr: 10.60.0.0/26, zone: use1-az1 } } }';
    const result = await aws.registry(registryOf({ [SHOP]: vpcs(entry) })).json(...APPLY);
    expect(result.findings).toMatchObject([
      { subject: 'shop/us-east-1/a/b', message: expect.stringContaining(`block of VPC ${id}`) },
    ]);
    expect([built(aws), summaryOf(result).filter((line) => line.includes('shop/'))]).toEqual([[], []]);
  });

  it('with a smaller VPC of the same account is one too', async () => {
    const aws = await cloud();
    await aws.byHand(IDS.shop).vpc('10.60.0.128/25');
    expect([await aws.registry(registryOf(A)).errors(...APPLY), built(aws)]).toEqual([['live-overlap'], []]);
  });

  it('has the way out that its message names', async () => {
    const aws = await cloud();
    await aws.byHand(IDS.live).vpc('10.60.0.0/20');
    const registry = aws.registry(registryOf(A));
    expect(await registry.errors(...APPLY)).toEqual(['live-overlap']);
    await registry.ok('retire', 'shop/us-east-1/a');
    await registry.ok('import', '--live');
    const { allocations } = await registry.ok('request', 'shop', 'us-east-1', 'b', '--size', '24');
    expect(allocations[0].cidr).toBe('10.60.16.0/24');
    await registry.ok(...APPLY);
    registry.today = '2027-01-10';
    expect((await registry.ok('prune')).removed).toEqual(['shop/us-east-1/a']);
    expect((await registry.ok('import', '--live')).entries).toMatchObject([{ kind: 'existing', cidr: '10.60.0.0/20' }]);
    await registry.ok(...APPLY);
    await registry.ok('drift');
  });

  it('that comes about later is drift, for a VPC and for a reservation, and stops no rollout', async () => {
    const aws = await cloud();
    const registry = aws.registry(registryOf({ [SHOP]: `${A[SHOP]}reservations: { r: { cidr: 10.60.8.0/22 } }` }));
    await registry.ok(...APPLY);
    await aws.byHand(IDS.shop).vpc('10.60.8.0/24');
    await registry.ok('drift');
    await aws.byHand(IDS.live).vpc('10.60.0.0/16');
    expect(overlapsIn(await registry.json('drift', ...DEV)).map(({ subject }) => subject)).toEqual([
      'shop/us-east-1/a',
      'shop/us-east-1/r',
    ]);
    await registry.ok(...APPLY);
  });

  it('is none with a default VPC, or with a VPC of another scope', async () => {
    const aws = await cloud();
    await aws.byHand(IDS.live).send('CreateDefaultVpc');
    const lab = await aws.byHand(IDS.live).vpc('172.16.0.0/16');
    await aws.byHand(IDS.live).block(lab, '172.18.0.0/16');
    const files = {
      [SHOP]: vpcs('a: { cidr: 172.31.0.0/24 }', 'b: { cidr: 172.16.0.0/24 }', 'c: { cidr: 172.18.0.0/24 }'),
      [LIVE]: `existing: { lab: { cidr: 172.16.0.0/16, id: ${lab}, scope: lab } }`,
    };
    await aws
      .registry(registryOf(files, '{ p: { region: us-east-1, cidrs: [172.16.0.0/12], share_with: [shop] } }'))
      .ok(...APPLY);
    expect(built(aws)).toHaveLength(3);
  });

  it('cannot be ruled out in an account that cannot be read, which is named', async () => {
    const aws = await cloud();
    aws.refuse('UnauthorizedOperation', ({ account }) => account === IDS.live);
    expect((await aws.registry(registryOf(A)).ok(...APPLY)).findings).toMatchObject([
      { severity: 'warning', subject: 'live', message: expect.stringMatching(/us-east-1.*not checked for overlap/) },
    ]);
  });
});

describe('with ipam', () => {
  it.each([
    ["another account's VPC", IDS.live, '10.60.8.0/24', ['live-overlap']],
    ["its own account's larger VPC", IDS.shop, '10.60.0.0/16', ['live-overlap']],
    ["its own account's VPC", IDS.shop, '10.60.8.0/24', []],
  ])('a reservation over %s is judged as such', async (_, account, cidr, errors) => {
    const aws = await cloud();
    await aws.byHand(account).vpc(cidr);
    expect(
      await aws.registry(withIpam({ [SHOP]: 'reservations: { r: { cidr: 10.60.8.0/22 } }' })).errors(...APPLY),
    ).toEqual(errors);
  });

  it('a VPC drawn by hand from a pool of another scope is in that scope', async () => {
    const aws = await cloud();
    const lab = `${IPAM_POOLS}\n  lab: { scope: lab, region: us-east-1, cidrs: [10.60.0.0/16], share_with: [live] }`;
    const registry = aws.registry(withIpam({}, lab));
    await registry.ok(...APPLY);
    await aws
      .byHand(IDS.live)
      .vpc('10.60.0.0/20', undefined, aws.world.pools.find(({ tags }) => tags.Name === 'lab').id);
    await registry.write(A).ok(...APPLY);
    await registry.ok('import', '--live');
    expect(registry.read(LIVE)).toContain('scope: lab');
  });

  it.each([
    ['a VPC outside the registry', (aws, pool) => aws.byHand('999999999999').vpc('10.60.1.0/24', undefined, pool)],
    [
      'a custom allocation',
      (aws, IpamPoolId) => aws.byHand(IDS.hub).send('AllocateIpamPoolCidr', { IpamPoolId, Cidr: '10.60.1.0/24' }),
    ],
  ])(
    'a block that IPAM has given to %s is refused before anything is built, and import reserves the rest',
    async (_, take) => {
      const aws = await cloud();
      const registry = aws.registry(withIpam({}, IPAM_POOLS.replace('[shop,', '["999999999999", shop,')));
      await registry.ok(...APPLY);
      await take(aws, aws.world.pools[1].id);
      registry.write({ [SHOP]: vpcs('a: { cidr: 10.60.0.0/24, blocks: { b: { cidr: 10.60.1.0/25 } } }') });
      expect([await registry.errors(...APPLY), built(aws)]).toEqual([['live-overlap'], []]);
      await registry.ok('retire', 'shop/us-east-1/a/b');
      expect((await registry.ok('import', '--live')).entries).toMatchObject([
        { kind: 'reserved', cidr: '10.60.1.128/25' },
      ]);
      await registry.ok(...APPLY);
      expect(built(aws)).toEqual(['10.60.0.0/24']);
    },
  );
});

it('public addresses collide with a VPC that git does not mention, whatever its scope would be', async () => {
  const aws = await cloud();
  await aws.byHand(IDS.live).vpc('198.51.100.0/24');
  const files = plain('{ own: { scope: public, cidrs: [198.51.100.0/24] } }', {
    [SHOP]: vpcs('a: { cidr: 198.51.100.0/25 }'),
  });
  expect(await aws.registry(files).errors(...APPLY)).toEqual(['live-overlap']);
});

it("a VPC that is shared with an account is its owner's alone", async () => {
  const aws = await cloud();
  const registry = aws.registry(
    plain(undefined, {
      [SHOP]: vpcs('a: { cidr: 10.60.0.0/24, subnets: { s: { cidr: 10.60.0.0/26, zone: use1-az1 } } }'),
    }),
  );
  await registry.ok(...APPLY);
  const ram = aws.client(IDS.shop, 'us-east-1', RAMClient);
  const resourceArns = [`arn:aws:ec2:us-east-1:${IDS.shop}:subnet/${aws.world.subnets[0].id}`];
  await ram.send(new CreateResourceShareCommand({ name: 'subnets', resourceArns, principals: [IDS.blog] }));
  for (const associationType of ['PRINCIPAL', 'RESOURCE'])
    await ram.send(new GetResourceShareAssociationsCommand({ associationType }));
  expect((await aws.byHand(IDS.blog).send('DescribeVpcs')).Vpcs).toMatchObject([{ OwnerId: IDS.shop, Tags: [] }]);
  expect([(await registry.ok('drift')).findings, (await registry.ok('import', '--live')).findings]).toEqual([[], []]);
});

describe('a block that is attached by hand', () => {
  it("to one of the registry's VPCs is drift until import records it, and is then not handed out", async () => {
    const aws = await cloud();
    const registry = aws.registry(plain(undefined, A));
    await registry.ok(...APPLY);
    await aws.byHand(IDS.shop).block(aws.world.vpcs[0].id, '10.60.1.0/24');
    expect((await registry.json('drift')).findings).toMatchObject([
      { rule: 'unregistered', message: expect.stringContaining(`block 10.60.1.0/24 of ${aws.world.vpcs[0].id}`) },
    ]);
    expect((await registry.ok('import', '--live')).entries).toMatchObject([{ kind: 'existing', cidr: '10.60.1.0/24' }]);
    expect([(await registry.ok('drift')).findings, (await registry.ok('import', '--live')).entries]).toEqual([[], []]);
    expect((await registry.ok('request', 'blog', 'us-east-1', 'b', '--size', '24')).allocations[0].cidr).toBe(
      '10.60.2.0/24',
    );
  });

  it('to a VPC on record joins its entry', async () => {
    const aws = await cloud();
    const registry = aws.registry(plain());
    const id = await aws.byHand(IDS.shop).vpc('10.60.0.0/24', { Name: 'old' });
    await registry.ok('import', '--live');
    await aws.byHand(IDS.shop).block(id, '10.60.1.0/24');
    expect((await registry.ok('import', '--live')).entries).toMatchObject([
      { id: 'shop/us-east-1/old/ipv4', cidr: '10.60.1.0/24' },
    ]);
    expect([(await registry.ok('drift')).findings, (await registry.ok('import', '--live')).entries]).toEqual([[], []]);
  });

  it("is not what import takes Amazon's unpinned block for", async () => {
    const aws = await cloud();
    const registry = aws.registry(
      plain(undefined, { [SHOP]: vpcs('a: { cidr: 10.60.0.0/24, blocks: { v6: { source: amazon } } }') }),
    );
    await registry.ok(...APPLY);
    expect((await registry.ok('import', '--live')).entries).toEqual([]);
  });
});

describe('regions', () => {
  const listing = (region, files = {}) => {
    const all = plain(undefined, files);
    const network = 'environments/network.yaml';
    return { ...all, [network]: all[network].replace('regions:\n', `regions:\n  ${region}: {}\n`) };
  };

  it.each(['AuthFailure', 'OptInRequired'])(
    'that are opt-in are read in every account, and %s means not enabled',
    async (code) => {
      const aws = await cloud();
      const id = await aws.byHand(IDS.blog, 'ap-east-1').vpc('10.60.0.0/20');
      aws.refuse(code, ({ account, region }) => region === 'ap-east-1' && account !== IDS.blog);
      const registry = aws.registry(listing('ap-east-1', A));
      expect((await registry.json(...APPLY)).findings).toMatchObject([{ rule: 'live-overlap' }]);
      const drift = await registry.write({ [SHOP]: '' }).json('drift');
      expect(drift).toMatchObject({ code: 3, findings: [{ message: expect.stringContaining(id) }] });
      expect(drift.not_read).toEqual(
        ['live', 'shop'].map((account) => ({ account, region: 'ap-east-1', reason: 'not enabled' })),
      );
      expect((await registry.ok('import', '--live')).entries).toMatchObject([{ id: `blog/ap-east-1/${id}` }]);
      await registry.ok('drift');
      expect(aws.calls.filter(({ service, region }) => service === 'sts' && region === 'ap-east-1')).toEqual([]);
    },
  );

  it('that every account has are not taken for disabled', async () => {
    const aws = await cloud();
    aws.refuse('AuthFailure', ({ account }) => account === IDS.blog);
    expect((await aws.registry(plain()).json('drift')).code).toBe(4);
  });

  it('that are not enabled fail a VPC there, until it is retired', async () => {
    const aws = await cloud();
    aws.refuse('AuthFailure', ({ region }) => region === 'ap-east-1');
    const file = 'accounts/shop/ap-east-1.yaml';
    const registry = aws.registry(plain(undefined, { [file]: A[SHOP] }));
    expect(await registry.json(...APPLY)).toMatchObject({
      code: 4,
      findings: [{ message: expect.stringContaining('enable ap-east-1') }],
    });
    await registry.replace(file, '/24', `/24, retired: ${TODAY}`).ok(...APPLY);
  });

  it('that a policy denies are named, and left out once the account lists its own', async () => {
    const aws = await cloud();
    await aws.byHand(IDS.shop).vpc('10.60.0.0/20');
    aws.refuse('UnauthorizedOperation', ({ account, region }) => account === IDS.blog && region === 'eu-west-1');
    const record = { 'accounts/blog/eu-west-1.yaml': 'existing: { e: { cidr: 172.20.0.0/16, id: vpc-1 } }' };
    const registry = aws.registry(listing('eu-west-1', record));
    const failure = { rule: 'aws', message: expect.stringMatching(/^blog could not be read in eu-west-1.*"regions"/) };
    expect(await registry.json('import', '--live')).toMatchObject({
      code: 4,
      entries: [{ cidr: '10.60.0.0/20' }],
      findings: [failure],
    });
    expect(await registry.json('drift')).toMatchObject({ code: 4, findings: [failure] });

    registry.append('accounts/blog/account.yaml', 'regions: [us-east-1]\n');
    aws.calls.length = 0;
    for (const args of [['drift'], ['import', '--live', '--region', 'eu-west-1']]) {
      expect((await registry.ok(...args)).not_read).toEqual([
        { account: 'blog', region: 'eu-west-1', reason: 'not listed' },
      ]);
      expect((await registry.run(...args)).out).toMatch(/Not read in eu-west-1 .*: blog/);
    }
    expect(aws.calls.filter(({ account, region }) => account === IDS.blog && region === 'eu-west-1')).toEqual([]);
  });

  it('that an account lists have to be known, and to hold its VPCs', async () => {
    const aws = await cloud();
    const registry = aws
      .registry(plain(undefined, A))
      .append('accounts/shop/account.yaml', 'regions: [eu-west-1, us-eest-1]\n');
    expect(rulesOf((await registry.json('check')).findings)).toEqual(['account-region', 'account-region']);
  });
});

it('a reservation around a VPC that its team has drawn from the pool is refused by the plan, with a way out', async () => {
  const aws = await cloud();
  const registry = aws.registry(withIpam());
  await registry.ok(...APPLY);
  const id = await aws.byHand(IDS.shop).vpc('10.60.0.0/24', undefined, aws.world.pools[1].id);
  registry.write({ [SHOP]: 'reservations: { r: { cidr: 10.60.0.0/22 } }' });
  for (const args of [['plan', '--live'], APPLY])
    expect(await registry.json(...args)).toMatchObject({
      code: 1,
      changes: [],
      findings: [{ rule: 'live-overlap', message: expect.stringContaining(`IPAM has given to ${id}`) }],
    });
  await registry.ok('retire', 'shop/us-east-1/r');
  await registry.ok('import', '--live');
  await registry.replace(SHOP, 'r: {', 'again: { size: 22 }, r: {').ok('allocate');
  expect(summaryOf(await registry.ok(...APPLY))).toEqual(['create reservation shop/us-east-1/again']);
});

it('a sign-in that failed for one stage is tried again for the next, whose block it would have stopped', async () => {
  const aws = await cloud();
  await aws.byHand(IDS.blog).vpc('10.60.8.0/24');
  const blocks = { [SHOP]: vpcs('a: { cidr: 10.60.0.0/24 }'), [LIVE]: vpcs('b: { cidr: 10.60.8.0/24 }') };
  aws.faults.noRoles = [IDS.blog];
  aws.before('CreateVpc', () => (aws.faults.noRoles = []));
  expect(await aws.registry(plain(undefined, blocks)).errors(...APPLY)).toEqual(['live-overlap']);
});

describe("a plan role's sign-in that failed once", () => {
  const ends = { b: { n: 2, account: 'blog' }, c: { n: 3, account: 'live' } };
  const peered = (more) => networkFiles({ regions: ['us-east-1'], vpcs: { ...ends, ...more }, peers: [['b', 'c']] });
  const failOnceFor = (aws, account) => {
    const refusals = [{ when: 'before', code: 'AccessDenied' }];
    const isTheOne = ({ action, body }) => action === 'AssumeRole' && body.includes(account) && /plan/i.test(body);
    aws.faults.fail = (call) => (isTheOne(call) ? refusals.pop() : undefined);
    return refusals;
  };

  it('for the far end of a peering is tried again in the check for overlap', async () => {
    const aws = await cloud();
    const registry = aws.registry(peered());
    await registry.ok(...APPLY);
    await aws.byHand(IDS.blog, 'us-west-2').vpc('10.4.0.0/24');
    const refusals = failOnceFor(aws, IDS.blog);
    registry.write(peered({ d: { n: 4, account: 'live' } }));
    const errors = await registry.errors('apply', '--env', 'prod', '--yes', '--allow-out-of-order');
    expect([refusals, errors]).toEqual([[], expect.arrayContaining(['live-overlap'])]);
  });

  it("in the check for overlap is tried again for the next stage's peering", async () => {
    const aws = await cloud();
    const registry = aws.registry(peered());
    await registry.ok('apply', '--env', 'network', '--yes');
    const refusals = failOnceFor(aws, IDS.blog);
    await registry.ok(...APPLY);
    expect([refusals, aws.world.peerings.length]).toEqual([[], 1]);
  });
});

import {
  APPLY,
  cloud,
  IDS,
  inventory,
  IPAM_POOLS,
  LIVE,
  NETWORK,
  plain,
  rulesOf,
  SHOP,
  summaryOf,
  TODAY,
  vpcs,
  withIpam,
} from '@testing';
import { describe, expect, it } from 'vitest';

const reserving = (...cidrs) => `reserved: { dc: { cidrs: [${cidrs}] } }\n`;
const A = { [SHOP]: vpcs('a: { cidr: 10.60.0.0/24, blocks: { b: { cidr: 10.60.1.0/24 } } }') };
const devWith = (keys) => IPAM_POOLS.replace('        share_with: [shop, blog]', `        ${keys}\n$&`);

function held({ world }) {
  const exclusions = world.allocations.filter(({ tags }) => tags['cadastre:key'] === 'exclusion');
  return exclusions.map(({ pool, cidr }) => `${world.pools.find(({ id }) => id === pool).tags.Name} ${cidr}`).sort();
}

async function converge(registry) {
  const result = await registry.ok(...APPLY);
  expect((await registry.ok('plan', '--live')).changes).toEqual([]);
  return result;
}

/** A registry whose VPC was built before it had an IPAM. */
async function olderThanIpam(pools = IPAM_POOLS) {
  const aws = await cloud();
  const registry = aws.registry(plain(pools, A));
  await registry.ok(...APPLY);
  await converge(registry.write(withIpam(A, pools)));
  return { aws, registry };
}

it('are the union of what is on record, split by deepest pool, and keep a member from taking it', async () => {
  const aws = await cloud();
  const adopted = await aws.byHand(IDS.live).vpc('10.70.8.0/24');
  const files = {
    [SHOP]:
      'existing: { e: { cidr: 10.61.0.0/20 }, far: { cidr: 172.20.0.0/16 }, lab: { cidr: 10.70.0.0/24, scope: lab } }',
    [LIVE]: `${vpcs(`a: { cidr: 10.70.8.0/24, id: ${adopted} }`)}existing: { e: { cidr: 10.70.1.0/24, blocks: { b: { cidr: 10.70.2.0/24 } } } }`,
  };
  const registry = aws.registry(withIpam(files, devWith('required_tags: { team: x }'), reserving('10.60.0.0/15')));
  await converge(registry);
  expect(held(aws)).toEqual([
    'corp 10.61.0.0/16',
    'corp/dev 10.60.0.0/16',
    'corp/prod 10.70.1.0/24',
    'corp/prod 10.70.2.0/24',
    'corp/prod 10.70.8.0/24',
  ]);
  await expect(aws.byHand(IDS.live).vpc('10.70.8.0/25', undefined, aws.poolNamed('corp/prod').id)).rejects.toThrow(
    'overlaps',
  );
  expect(aws.writes().lastIndexOf('AllocateIpamPoolCidr')).toBeLessThan(
    aws.writes().lastIndexOf('CreateResourceShare'),
  );
  expect(new Set(registry.read('.cadastre/events.jsonl').match(/(?<="kind":")\w+/g))).toEqual(new Set(['pool', 'vpc']));
});

it('leave out what IPAM has allocated, and take it once it is let go', async () => {
  const aws = await cloud();
  const registry = aws.registry(withIpam());
  await registry.ok(...APPLY);
  const VpcId = await aws.byHand(IDS.shop).vpc('10.60.0.0/24', undefined, aws.poolNamed('corp/dev').id);
  await converge(registry.append(NETWORK, reserving('10.60.0.0/23')));
  expect(held(aws)).toEqual(['corp/dev 10.60.1.0/24']);
  await aws.byHand(IDS.shop).send('DeleteVpc', { VpcId });
  await converge(registry);
  expect(held(aws)).toEqual(['corp/dev 10.60.0.0/23']);
});

it('follow their entries, and are released before Cadastre builds there', async () => {
  const aws = await cloud();
  const registry = aws.registry(withIpam({}, IPAM_POOLS, reserving('10.60.0.0/20')));
  await converge(registry);
  expect(summaryOf(await converge(registry.replace(NETWORK, 'dc:', 'office:')))).toEqual(['update exclusion office']);
  await converge(registry.replace(NETWORK, '10.60.0.0/20', '10.60.8.0/21').write(A));
  expect([held(aws), aws.world.vpcs.length]).toEqual([['corp/dev 10.60.8.0/21'], 1]);
});

it('pass between a pool and a child that comes or goes, and to a reservation and back', async () => {
  const aws = await cloud();
  const record = 'existing: { e: { cidr: 10.80.0.0/24 } }\n';
  const registry = aws.registry(withIpam({ [SHOP]: record }));
  await converge(registry);
  const withChild = (keys) =>
    `${IPAM_POOLS}\n      new: { region: us-east-1, environment: dev, cidrs: [10.80.0.0/16], share_with: [shop], ${keys} }`;
  const reservation = (keys) => ({ [SHOP]: `${record}reservations: { r: { cidr: 10.80.0.0/22, ${keys} } }` });
  const steps = [
    [withIpam({ [SHOP]: record }, withChild('')), ['corp/new 10.80.0.0/24']],
    [withIpam(reservation(''), withChild('')), []],
    [withIpam(reservation(`retired: ${TODAY}`), withChild('')), ['corp/new 10.80.0.0/24']],
    [withIpam({ [SHOP]: record }, withChild(`retired: ${TODAY}`)), ['corp 10.80.0.0/24']],
  ];
  for (const [files, expected] of steps)
    expect([(await converge(registry.write(files))).findings, held(aws)]).toEqual([[], expected]);
});

it('spare a live VPC that IPAM will import, but not one in another region', async () => {
  const aws = await cloud();
  const files = {
    [SHOP]: 'existing: { vpc: { cidr: 10.60.0.0/24, id: vpc-1 }, range: { cidr: 10.60.4.0/24 } }',
    'accounts/shop/eu-west-1.yaml': 'existing: { abroad: { cidr: 10.60.5.0/24, id: vpc-2 } }',
  };
  await converge(aws.registry(withIpam(files, devWith('auto_import: true'), reserving('10.60.0.0/23'))));
  expect(held(aws)).toEqual(['corp/dev 10.60.1.0/24', 'corp/dev 10.60.4.0/24', 'corp/dev 10.60.5.0/24']);
  expect(held((await olderThanIpam(devWith('auto_import: true'))).aws)).toEqual([]);
});

it('are not taken anew for an adopted VPC that is retired', async () => {
  const aws = await cloud();
  const registry = aws.registry(withIpam());
  await registry.ok(...APPLY);
  const id = await aws.byHand(IDS.shop).vpc('10.60.0.0/24', undefined, aws.poolNamed('corp/dev').id);
  await converge(registry.write({ [SHOP]: vpcs(`a: { cidr: 10.60.0.0/24, id: ${id} }`) }));
  await converge(registry.replace(SHOP, '/24', `/24, retired: ${TODAY}`));
  expect([aws.world.vpcs, held(aws)]).toEqual([[], []]);
});

describe('of a VPC that is older than the IPAM', () => {
  it('last as long as it does', async () => {
    const { aws, registry } = await olderThanIpam();
    expect(held(aws)).toEqual(['corp/dev 10.60.0.0/24', 'corp/dev 10.60.1.0/24']);
    const subnet = await aws.byHand(IDS.shop).subnet(aws.world.vpcs[0].id, '10.60.0.0/26');
    await registry.ok('retire', 'shop/us-east-1/a');
    expect([await registry.errors(...APPLY), held(aws).length]).toEqual([['in-use'], 2]);
    await aws.byHand(IDS.shop).send('DeleteSubnet', { SubnetId: subnet });
    aws.failOnce('DeleteVpc', 'before', 'UnauthorizedOperation');
    expect([await registry.errors(...APPLY), held(aws)]).toEqual([['aws'], ['corp/dev 10.60.0.0/24']]);
    await converge(registry);
    expect(held(aws)).toEqual([]);
  });

  it('are released once its account is closed', async () => {
    const { aws, registry } = await olderThanIpam();
    await converge(registry.append('accounts/shop/account.yaml', 'closed: true\n'));
    expect(held(aws)).toEqual([]);
  });

  it('stay while its account cannot be read, and while another stage is applied', async () => {
    const { aws, registry } = await olderThanIpam(IPAM_POOLS.replace('        environment: dev\n', ''));
    expect((await registry.ok('plan', '--live', '--env', 'network')).changes).toEqual([]);
    aws.refuse('UnauthorizedOperation', ({ account }) => account === IDS.shop);
    expect([(await registry.json(...APPLY)).code, held(aws).length]).toEqual([4, 2]);
  });

  it.each([[['--all']], [['--env', 'dev', '--shard', '1/1']]])(
    'give way when it has to be built again, by apply %j',
    async (flags) => {
      const { aws, registry } = await olderThanIpam();
      aws.world.vpcs = [];
      await registry.ok('apply', ...flags, '--yes');
      expect([held(aws), inventory(aws.world).filter((line) => line.startsWith('allocation vpc')).length]).toEqual([
        [],
        2,
      ]);
    },
  );
});

it('that come due during a run are left to the next', async () => {
  const aws = await cloud();
  const registry = aws.registry(withIpam());
  await registry.ok(...APPLY);
  await aws.byHand(IDS.shop).vpc('10.60.8.0/24', undefined, aws.poolNamed('corp/dev').id);
  const theirs = aws.world.allocations.at(-1);
  aws.before('CreateVpc', () => (theirs.until = 1));
  await registry.write(withIpam(A, IPAM_POOLS, reserving('10.60.8.0/24'))).ok(...APPLY);
  expect(summaryOf(await converge(registry))).toEqual(['create exclusion dc']);
});

it('are released by the first shard, before any builds', async () => {
  const aws = await cloud();
  const registry = aws.registry(withIpam({}, IPAM_POOLS, reserving('10.60.0.0/20')));
  await registry.ok(...APPLY);
  await registry.write(withIpam(A)).ok('apply', '--env', 'dev', '--shard', '1/1', '--yes', '--allow-out-of-order');
  expect([held(aws), aws.world.vpcs.length]).toEqual([[], 1]);
});

describe('that AWS refuses', () => {
  it('are a warning with a way out, and the rollout goes on', async () => {
    const aws = await cloud();
    const registry = aws.registry(withIpam(A, devWith('sizes: { smallest: 24 }'), reserving('10.60.9.0/28')));
    const { findings, stages } = await registry.ok(...APPLY);
    expect(findings).toMatchObject([
      { rule: 'exclusion', severity: 'warning', subject: 'dc', message: expect.stringContaining('widen them') },
    ]);
    expect([stages.at(-1), aws.world.vpcs.length]).toEqual([{ stage: 'prod', status: 'applied' }, 1]);
    await converge(registry.replace(NETWORK, 'smallest: 24', 'smallest: 28'));
  });

  it("for want of a permission point to the role, not to the pool's sizes", async () => {
    const aws = await cloud();
    aws.refuse('UnauthorizedOperation', ({ action }) => action === 'AllocateIpamPoolCidr');
    expect(
      (await aws.registry(withIpam({}, IPAM_POOLS, reserving('10.60.0.0/20'))).ok(...APPLY)).findings,
    ).toMatchObject([{ rule: 'exclusion', message: expect.stringContaining('check the apply role') }]);
  });

  it('to release hold up only what would be built there', async () => {
    const aws = await cloud();
    const registry = aws.registry(withIpam({}, IPAM_POOLS, reserving('10.60.0.0/20')));
    await registry.ok(...APPLY);
    aws.refuse('UnauthorizedOperation', ({ action }) => action === 'ReleaseIpamPoolAllocation');
    registry.replace(NETWORK, '10.60.0.0/20', '10.60.8.0/21');
    expect(rulesOf((await registry.ok(...APPLY)).findings)).toEqual(['exclusion', 'exclusion']);
    expect([(await registry.write(A).json(...APPLY)).code, aws.writes().includes('CreateVpc')]).toEqual([1, false]);
    await registry.write({ [SHOP]: vpcs('a: { cidr: 10.60.16.0/24 }') }).ok(...APPLY);
    expect(aws.world.vpcs).toHaveLength(1);
  });

  it("to list, in a region that is closed to the IPAM's account, are a warning", async () => {
    const aws = await cloud();
    const registry = aws.registry(withIpam({}, IPAM_POOLS, reserving('10.60.0.0/20')));
    await registry.ok(...APPLY);
    aws.refuse('UnauthorizedOperation', ({ account, region }) => account === IDS.hub && region === 'us-east-1');
    expect(await registry.ok(...APPLY)).toMatchObject({
      changes: [],
      findings: [{ rule: 'exclusion' }, { rule: 'exclusion' }],
    });
    expect(
      (await registry.write({ [SHOP]: 'reservations: { r: { cidr: 10.60.16.0/24 } }' }).json('plan', '--live')).code,
    ).toBe(4);
  });
});

it.each(['before', 'after'])('are made once, though the run dies %s the call', async (when) => {
  const aws = await cloud();
  const registry = aws.registry(withIpam({}, '{ p: { cidrs: [10.0.0.0/8] } }', reserving('10.60.0.0/20')));
  await aws.registry(withIpam({}, '{ p: { cidrs: [10.0.0.0/8] } }')).ok(...APPLY);
  aws.faults.lateReads = 7;
  aws.faults.fail = ({ write }) => (write ? { when } : undefined);
  expect((await registry.json(...APPLY)).code).toBe(4);
  aws.faults.fail = undefined;
  expect([(await converge(registry)).findings, held(aws)]).toEqual([[], ['p 10.60.0.0/20']]);
});

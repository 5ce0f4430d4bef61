import { AllocateIpamPoolCidrCommand } from '@aws-sdk/client-ec2';
import {
  APPLY,
  BLOG,
  cloud,
  estate,
  IDS,
  inventory,
  LIVE,
  NETWORK,
  plain,
  rulesOf,
  SHOP,
  TODAY,
  vpcs,
  withIpam,
} from '@testing';
import { describe, expect, it } from 'vitest';

const A = { [SHOP]: vpcs('a: { cidr: 10.60.0.0/24 }') };
const THREE = { ...A, [BLOG]: vpcs('b: { cidr: 10.60.1.0/24 }'), [LIVE]: vpcs('c: { cidr: 10.70.0.0/24 }') };
const ALL = '{ main: { cidrs: [10.0.0.0/8] } }';
const stagesOf = ({ stages }) => stages.map(({ stage, status }) => `${stage} ${status}`);
const theirVpc = (aws, account, cidr) => aws.byHand(account).vpc(cidr);

describe('an unruly AWS', () => {
  it('gets exactly eight pools when the third creation is refused as concurrent', async () => {
    const aws = await cloud();
    aws.failOnce('CreateIpamPool', 'before', 'ConcurrentMutationLimitExceeded', 3);
    await aws
      .registry(withIpam({}, `{ ${Array.from({ length: 8 }, (_, i) => `p${i}: { cidrs: [10.${i}.0.0/16] }`)} }`))
      .ok(...APPLY);
    expect([aws.world.pools.length, aws.writes().filter((action) => action === 'CreateIpamPool').length]).toEqual([
      8, 9,
    ]);
  });

  it('gets one allocation when the next two reads omit it', async () => {
    const aws = await cloud({ faults: { lateReads: 2 } });
    await aws.registry(withIpam({ [SHOP]: 'reservations: { r: { cidr: 10.60.0.0/24 } }' })).ok(...APPLY);
    expect(aws.writes().filter((action) => action === 'AllocateIpamPoolCidr')).toHaveLength(1);
  });

  it('ends the same with latency, slow states, short pages and throttling', async () => {
    const [calm, rough] = [
      await cloud(),
      await cloud({ faults: { latencyMs: 1, slowStates: 2, lateReads: 1, pageSize: 1, throttleEvery: 7 } }),
    ];
    for (const aws of [calm, rough]) await aws.registry(estate(true).built).ok(...APPLY);
    expect(inventory(rough.world)).toEqual(inventory(calm.world));
    expect(
      new Set(
        rough.calls
          .filter(({ action }) => action === 'DescribeIpamPools')
          .map(({ body }) => body.includes('NextToken')),
      ),
    ).toContain(true);
  });

  it('waits for a lingering allocation, and finishes later', async () => {
    const aws = await cloud({ faults: { lingerMs: 3_600_000 } });
    const { built, retired } = estate(true);
    const registry = aws.registry(built);
    await registry.ok(...APPLY);
    const waited = await registry.write(retired).ok(...APPLY);
    expect([aws.world.vpcs, new Set(rulesOf(waited.findings))]).toEqual([[], new Set(['waiting'])]);
    expect(stagesOf(waited)).toEqual(['network applied', 'dev applied', 'prod applied', 'network applied']);
    expect((await registry.ok('status')).stages[1].waiting).toContain('pool corp/dev');
    for (const allocation of aws.world.allocations) allocation.until &&= 1;
    expect([(await registry.ok(...APPLY)).findings, inventory(aws.world)]).toEqual([[], []]);
  });

  it('waits to rebuild a VPC whose old allocation lingers', async () => {
    const aws = await cloud({ faults: { lingerMs: 3_600_000 } });
    const registry = aws.registry(withIpam(A));
    await registry.ok(...APPLY);
    await registry.replace(SHOP, '/24', `/24, retired: ${TODAY}`).ok(...APPLY);
    expect((await registry.write(A).ok(...APPLY)).changes).toMatchObject([{ action: 'create', status: 'waiting' }]);
  });

  it("shows AWS's reason for a failed provision", async () => {
    const aws = await cloud();
    const registry = aws.registry(withIpam());
    await registry.ok('apply', '--env', 'network', '--yes');
    await aws
      .client(IDS.hub, 'eu-west-1')
      .send(new AllocateIpamPoolCidrCommand({ IpamPoolId: aws.world.pools[0].id, Cidr: '10.60.5.0/24' }));
    expect(await registry.json(...APPLY)).toMatchObject({
      code: 4,
      findings: [{ message: expect.stringContaining('not available in the source pool') }],
    });
  });

  it('never repeats a tokenless create that it cannot find', async () => {
    const aws = await cloud();
    aws.failOnce('CreateVpc', 'before');
    expect((await aws.registry(plain(ALL, A)).json(...APPLY)).code).toBe(4);
    expect(aws.writes()).toEqual(['CreateVpc']);
  });

  it('lets reads settle after an unfinished run', async () => {
    const aws = await cloud({ faults: { lateReads: 3 } });
    const registry = aws.registry(plain(ALL, A));
    aws.faults.fail = () => (aws.world.vpcs.length > 0 ? { when: 'before' } : undefined);
    await registry.json(...APPLY);
    aws.faults.fail = undefined;
    expect((await registry.run(...APPLY)).err).toContain('letting reads settle');
    expect(aws.world.vpcs).toHaveLength(1);
  });

  it.each([
    ['GetResourceShareAssociations', 'UnknownResourceException', 'CreateResourceShare'],
    ['GetIpamPoolCidrs', 'InvalidIpamPoolId.NotFound', 'CreateIpamPool'],
    ['DeleteVpc', 'DependencyViolation', 'DeleteSubnet'],
    ['DisassociateVpcCidrBlock', 'InvalidCidrBlock.InUse', 'DeleteSubnet'],
  ])('outlasts %s answering %s just after %s', async (action, code, cause) => {
    const aws = await cloud();
    let lagging = false;
    aws.faults.fail = (call) => {
      const fails = lagging && call.action === action;
      lagging = call.action === cause || (lagging && !fails);
      return fails ? { when: 'before', code } : undefined;
    };
    const registry = aws.registry({});
    for (const files of Object.values(estate(true))) await registry.write(files).ok(...APPLY);
    expect(inventory(aws.world)).toEqual([]);
  });

  it('stops on a duplicate', async () => {
    const aws = await cloud();
    const registry = aws.registry(plain(ALL, A));
    await registry.ok(...APPLY);
    aws.world.vpcs.push({ ...aws.world.vpcs[0], id: 'vpc-twin' });
    expect(await registry.json(...APPLY)).toMatchObject({
      code: 1,
      findings: [{ rule: 'conflict', message: expect.stringContaining('more than once') }],
    });
  });
});

describe('a failure', () => {
  it.each([['CreateVpc'], ['DescribeVpcs']])(
    'of %s in one account spares its neighbours and stops the next stage',
    async (failing) => {
      const aws = await cloud({
        faults: {
          fail: ({ account, action }) =>
            account === IDS.shop && action === failing ? { when: 'before', code: 'UnauthorizedOperation' } : undefined,
        },
      });
      const result = await aws
        .registry(
          withIpam({
            ...THREE,
            [SHOP]: vpcs('a: { cidr: 10.60.0.0/24, subnets: { s: { cidr: 10.60.0.0/26, zone: use1-az1 } } }'),
          }),
        )
        .json(...APPLY);
      expect([result.code, stagesOf(result), aws.world.vpcs.map(({ account }) => account)]).toEqual([
        4,
        ['network applied', 'dev failed', 'prod not started'],
        [IDS.blog],
      ]);
      expect(result.findings).toMatchObject([{ message: expect.stringContaining('UnauthorizedOperation') }]);
      expect(aws.writes()).not.toContain('CreateSubnet');
    },
  );

  it('follows from a role that leads to another account', async () => {
    const aws = await cloud({ faults: { misroute: { [IDS.shop]: '999999999999' } } });
    expect(await aws.registry(plain(ALL, A)).json(...APPLY)).toMatchObject({
      code: 4,
      findings: [{ message: expect.stringContaining('leads to account 999999999999') }],
    });
    expect(aws.writes()).toEqual([]);
  });

  it('by Ctrl-C finishes the call in flight and says what is left', async () => {
    const stop = new AbortController();
    const aws = await cloud({ faults: { fail: ({ action }) => void (action === 'CreateVpc' && stop.abort()) } });
    const registry = aws.registry(plain(ALL, THREE));
    registry.terminal.interruption = () => stop.signal;
    const { code, out } = await registry.run(...APPLY, '--concurrency', '1');
    expect([code, aws.world.vpcs.length]).toEqual([1, 1]);
    expect(out).toMatch(
      /dev: failed \(1 done, 1 skipped\)\n {2}created vpc blog.*\n {2}SKIPPED: create vpc shop.*interrupted\)\nprod: not started/,
    );
  });
});

describe('ownership', () => {
  it('is needed to change or delete a VPC on the same block', async () => {
    const aws = await cloud();
    const id = await theirVpc(aws, IDS.shop, '10.60.0.0/24');
    const registry = aws.registry(plain(ALL, A));
    expect(await registry.json(...APPLY)).toMatchObject({
      code: 1,
      findings: [{ message: expect.stringContaining(`adopt it with "id: ${id}"`) }],
    });
    expect(
      rulesOf((await registry.replace(SHOP, '/24', `/24, id: ${id}, retired: ${TODAY}`).ok(...APPLY)).findings),
    ).toEqual(['not-owned']);
    expect(aws.writes()).toEqual(['CreateVpc']);
  });

  it('does not make what git omits go away', async () => {
    const aws = await cloud();
    const registry = aws.registry(plain(ALL, A));
    await registry.ok(...APPLY);
    await registry.write({ [SHOP]: '' }).ok(...APPLY);
    expect([aws.world.vpcs.length, await registry.json('drift')]).toMatchObject([
      1,
      { code: 3, changes: [], findings: [{ rule: 'orphan' }] },
    ]);
  });

  it('keeps two registries apart, even in one IPAM', async () => {
    const aws = await cloud();
    const first = aws.registry(withIpam(A));
    await first.ok(...APPLY);
    const before = inventory(aws.world);
    const pools = '{ corp: { region: us-east-1, cidrs: [172.16.0.0/16], share_with: [shop] } }';
    const second = aws.registry(
      withIpam(
        {
          [SHOP]: vpcs(
            'a: { cidr: 172.16.0.0/24 }',
            `old: { cidr: 10.60.0.0/24, id: ${aws.world.vpcs[0].id}, retired: ${TODAY} }`,
          ),
        },
        pools,
        'name: second\n',
      ),
    );
    expect(await second.errors(...APPLY)).toEqual(['conflict']);
    await second.replace(NETWORK, 'ipam: {', `ipam: { id: ${aws.world.ipams[0].id},`).ok(...APPLY);
    expect(inventory(aws.world)).toEqual(expect.arrayContaining(before));
    expect([aws.world.vpcs.length, (await first.json('drift')).code]).toEqual([2, 0]);
  });
});

describe('plan and drift', () => {
  it('make no write call, use the plan role, and tell each kind of difference', async () => {
    const aws = await cloud();
    const registry = aws.registry(withIpam({ [SHOP]: `${A[SHOP]}reservations: { r: { cidr: 10.60.8.0/22 } }\n` }));
    await registry.ok(...APPLY);
    await theirVpc(aws, IDS.shop, '10.60.8.0/24');
    expect((await registry.json('drift')).code).toBe(0);
    await theirVpc(aws, IDS.blog, '10.60.9.0/24');
    aws.world.vpcs[0].tags.environment = 'edited';
    aws.calls.length = 0;
    registry.append(SHOP, 'existing: { e: { cidr: 172.20.0.0/16, id: vpc-gone } }\n');
    const drift = await registry.json('drift');
    await registry.ok('plan', '--live');
    expect([drift.code, rulesOf(drift.findings), drift.changes]).toMatchObject([
      3,
      ['unregistered', 'live-overlap', 'vanished'],
      [{ action: 'update', before: { tags: { environment: 'edited' } } }],
    ]);
    expect([aws.writes(), new Set(aws.calls.flatMap(({ role }) => role?.split('/')[1] ?? []))]).toEqual([
      [],
      new Set(['cadastre-plan']),
    ]);
  });

  it('and apply read no more for five VPCs than for one', async () => {
    const reads = async (count) => {
      const aws = await cloud();
      await aws
        .registry(
          withIpam({ [SHOP]: vpcs(...Array.from({ length: count }, (_, i) => `v${i}: { cidr: 10.60.${i}.0/24 }`)) }),
        )
        .ok(...APPLY);
      return aws.calls.filter(({ write }) => !write).length;
    };
    expect(await reads(5)).toBe(await reads(1));
  });
});

it('asks before each stage on a terminal, and takes only yes', async () => {
  const aws = await cloud();
  const registry = aws.registry(withIpam(A));
  const answers = ['yes', 'no'];
  Object.assign(registry.terminal, { interactive: true, ask: async () => answers.shift() });
  const { code, out, err } = await registry.run('apply', '--all');
  expect([code, aws.world.pools.length]).toEqual([1, 1]);
  expect(out).toContain('dev: not applied (declined)\nprod: not started');
  expect(err).toMatch(/\+ ipam[\s\S]*\+ vpc shop\/us-east-1\/a/);
});

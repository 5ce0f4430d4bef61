import { APPLY, awsFailure, cloud, NETWORK, plain, rulesOf, SHOP, TODAY, vpcs, withIpam } from '@testing';
import { describe, expect, it } from 'vitest';

const pool = (keys = '') => withIpam({}, `{ p: { cidrs: [10.60.0.0/16], ${keys} } }`);
const AMAZON = withIpam({}, '{ six: { source: amazon, size: 52, region: us-east-1 } }');

/** Makes what is under way end in another state, or never end. */
const steer = (rows, next) => rows.forEach((row) => row.next && Object.assign(row.next, next));

describe('what AWS gives up on', () => {
  it('fails a creation with its state, and is refused on later runs', async () => {
    const aws = await cloud();
    const registry = aws.registry(pool());
    aws.before('DescribeIpamPools', ({ pools }) => steer(pools, { state: 'create-failed' }));
    expect(await registry.json(...APPLY)).toMatchObject(awsFailure('is create-failed'));
    expect(await registry.json(...APPLY)).toMatchObject(awsFailure('delete it in AWS and apply again'));
    expect(aws.writes()).not.toContain('ProvisionIpamPoolCidr');
    // A state that is final is not polled.
    expect(aws.count('DescribeIpamPools')).toBeLessThan(20);
  });

  it('fails a deletion', async () => {
    const aws = await cloud();
    const registry = aws.registry(pool());
    await registry.ok(...APPLY);
    aws.before('DescribeIpamPools', ({ pools }) => steer(pools, { state: 'delete-failed' }));
    expect(await registry.write(pool(`retired: ${TODAY}`)).json(...APPLY)).toMatchObject(
      awsFailure('could not be deleted'),
    );
  });

  it('fails a secondary block, which the next run asks for again', async () => {
    const aws = await cloud();
    const entry = vpcs('a: { cidr: 10.60.0.0/24, blocks: { b: { cidr: 10.60.1.0/24 } } }');
    const registry = aws.registry(plain(undefined, { [SHOP]: entry }));
    aws.before('DescribeVpcs', ({ vpcs: [vpc] }) => steer(vpc?.blocks ?? [], { state: 'failed' }));
    expect(await registry.json(...APPLY)).toMatchObject(awsFailure('AWS could not associate it: failed'));
    aws.faults.fail = undefined;
    expect((await registry.ok(...APPLY)).changes).toMatchObject([{ kind: 'block', status: 'done' }]);
  });

  it("fails a pool's range, which the next run asks for again", async () => {
    const aws = await cloud();
    const registry = aws.registry(pool());
    aws.before('GetIpamPoolCidrs', ({ pools }) => steer(pools[0].cidrs, { state: 'failed-provision' }));
    expect(await registry.json(...APPLY)).toMatchObject(awsFailure('could not provision 10.60.0.0/16'));
    aws.faults.fail = undefined;
    await registry.ok(...APPLY);
    expect(aws.world.pools[0].cidrs.map(({ state }) => state)).toEqual(['failed-provision', 'provisioned']);
  });
});

describe('what AWS never finishes', () => {
  it.each([
    ['DescribeIpamPools', (world) => world.pools],
    ['GetIpamPoolCidrs', (world) => world.pools[0].cidrs],
  ])('in %s is given up on', async (action, rowsOf) => {
    const aws = await cloud();
    const registry = aws.registry(pool());
    registry.terminal.aws.timing.timeoutMs = 0;
    aws.before(action, (world) => steer(rowsOf(world), { reads: Infinity }));
    expect(await registry.json(...APPLY)).toMatchObject(awsFailure('gave up waiting'));
  });

  it('is not waited for after Ctrl-C', async () => {
    const [aws, stop] = [await cloud({ faults: { slowStates: 1000 } }), new AbortController()];
    const registry = aws.registry(pool());
    registry.terminal.interruption = () => stop.signal;
    aws.before('CreateIpam', () => stop.abort());
    expect(await registry.errors(...APPLY)).toEqual(['interrupted']);
    expect(aws.world.ipams[0].state).toBe('create-in-progress');
  });

  it('is a wait while it verifies your own addresses, which are not sent twice', async () => {
    const aws = await cloud();
    const registry = aws.registry(withIpam({}, '{ own: { scope: public, cidrs: ["2001:db8::/40"] } }'));
    registry.env.CADASTRE_BYOIP = JSON.stringify({ '2001:db8::/40': { message: 'm', signature: 's' } });
    aws.before('GetIpamPoolCidrs', ({ pools }) => steer(pools[0].cidrs, { reads: Infinity }));
    for (let run = 0; run < 2; run++) expect(rulesOf((await registry.ok(...APPLY)).findings)).toEqual(['waiting']);
    expect(aws.count('ProvisionIpamPoolCidr')).toBe(1);
  });
});

it('a stage is not applied while AWS does not show what was written', async () => {
  const aws = await cloud();
  const registry = aws.registry(plain(undefined, { [SHOP]: vpcs('a: { cidr: 10.60.0.0/24 }') }));
  await registry.ok(...APPLY);
  aws.before('DescribeVpcs', ({ vpcs: [vpc] }) => (vpc.tags.Name = 'put back by another tool'));
  expect(await registry.json(...APPLY)).toMatchObject(awsFailure('AWS does not show the result yet (update vpc'));
});

it('a run that is interrupted while it looks for an unanswered write counts as unfinished', async () => {
  const [aws, stop] = [await cloud({ faults: { lateReads: 3 } }), new AbortController()];
  const registry = aws.registry(plain(undefined, { [SHOP]: vpcs('a: { cidr: 10.60.0.0/24 }') }));
  registry.terminal.interruption = () => stop.signal;
  aws.faults.fail = ({ write }) => (write ? (stop.abort(), { when: 'after' }) : undefined);
  await registry.json(...APPLY);
  expect((await registry.ok('status')).stages[1].unfinished).toBe(true);
});

it('after Ctrl-C, a change sends none of its further calls', async () => {
  const [aws, stop] = [await cloud(), new AbortController()];
  const registry = aws.registry(plain(undefined, { [SHOP]: vpcs('a: { cidr: 10.60.0.0/24, tags: { old: x } }') }));
  await registry.ok(...APPLY);
  registry.terminal.interruption = () => stop.signal;
  aws.before('DeleteTags', () => stop.abort());
  expect(await registry.replace(SHOP, 'old', 'new').errors(...APPLY)).toEqual(['interrupted']);
  expect(aws.writes()).toEqual(['CreateVpc', 'DeleteTags']);
});

describe('a pool that Amazon fills', () => {
  it('is filled by the next run if the first could not', async () => {
    const aws = await cloud();
    const registry = aws.registry(AMAZON);
    aws.failOnce('ProvisionIpamPoolCidr', 'before', 'UnauthorizedOperation');
    await registry.json(...APPLY);
    await registry.ok(...APPLY);
    expect(aws.world.pools).toMatchObject([{ cidrs: [{ state: 'provisioned' }] }]);
  });

  it('is not asked for a range that it has lost', async () => {
    const aws = await cloud();
    const registry = aws.registry(AMAZON);
    await registry.ok(...APPLY);
    await registry.ok('pin');
    aws.world.pools[0].cidrs = [];
    expect(await registry.json(...APPLY)).toMatchObject(awsFailure('retire this pool and add a new one'));
    expect(aws.count('ProvisionIpamPoolCidr')).toBe(1);
  });

  it('has no child until it is pinned', async () => {
    const aws = await cloud();
    await aws
      .registry(AMAZON)
      .replace(NETWORK, 'size: 52,', 'size: 52, pools: { part: { size: 56 } },')
      .ok(...APPLY);
    expect(aws.world.pools).toHaveLength(1);
  });
});

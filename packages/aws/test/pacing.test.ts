import { CreateNatGatewayCommand } from '@aws-sdk/client-ec2';
import { APPLY, BLOG, cloud, IDS, plain, SHOP, vpcs } from '@testing';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Aws } from '../src';
import { Interrupted } from '../src/errors';
import { Pacer } from '../src/pacing';

describe('the pacer', () => {
  const delays = (pacer, count, now, action = 'CreateRoute', place = 'here') =>
    Array.from({ length: count }, () => Number(pacer.book(place, action, now).toFixed(2)));

  it('holds nothing back until AWS throttles, and then only that action in that place', () => {
    const pacer = new Pacer();
    expect(new Set(delays(pacer, 500, 0))).toEqual(new Set([0]));
    pacer.throttled('here', 'CreateRoute', 0);
    expect([delays(pacer, 1, 0, 'CreateSubnet'), delays(pacer, 1, 0, 'CreateRoute', 'there')]).toEqual([[0], [0]]);
  });

  it.each([
    ['CreateRoute', 50, 0.2],
    ['DescribeVpcs', 100, 0.05],
    ['CreateTags', 100, 0.1],
    ['CreateNatGateway', 10, 1],
    ['DeleteVpcEndpoints', 4, 3.33],
  ])('lets %s burst to %i once its bucket has refilled, and then go every %d s', (action, burst, gap) => {
    const pacer = new Pacer();
    pacer.throttled('here', action, 0);
    expect(delays(pacer, 1, 0, action)).toEqual([gap]);
    expect(delays(pacer, burst + 1, 1000, action)).toEqual([...Array(burst).fill(0), gap]);
  });
});

describe('calls to a bucket that has run dry', () => {
  /** The sandbox refuses the call itself, once the call has got its token. */
  async function natCalls(count, secondMs, rateClock) {
    const sandbox = await cloud({ faults: { rateClock } });
    const timing = { pauseMs: 0, settleMs: 0, timeoutMs: 0, secondMs };
    const aws = new Aws({ endpoint: sandbox.url, roleOf: () => 'role', concurrency: 32, timing });
    onTestFinished(() => aws.close());
    const call = () =>
      aws
        .ec2({ account: IDS.shop, region: 'us-east-1' }, (ec2) => ec2.send(new CreateNatGatewayCommand({})))
        .catch((error) => error);
    return { aws, sandbox, send: () => Promise.all(Array.from({ length: count }, call)) };
  }

  it('all get through, where backing off alone would give up', async () => {
    const { send } = await natCalls(30, 100, () => performance.now() / 100);
    expect(new Set((await send()).map(({ code }) => code))).toEqual(new Set(['MissingParameter']));
  });

  it('are not sent once the run is interrupted', async () => {
    const { aws, sandbox, send } = await natCalls(12, 3_600_000, () => 0);
    const stop = new AbortController();
    aws.traffic.watcher = { signal: stop.signal, onWaiting: (count) => count > 0 && setTimeout(() => stop.abort()) };
    const interrupted = (await send()).filter((error) => error instanceof Interrupted);
    expect([interrupted.length, sandbox.count('CreateNatGateway')]).toEqual([2, 12]);
  });
});

describe('changes that wait for AWS', () => {
  const withSubnet = (n) =>
    `v${n}: { cidr: 10.60.${n}.0/24, subnets: { s: { cidr: 10.60.${n}.0/25, zone: use1-az1 } } }`;
  const range = (from, count) => Array.from({ length: count }, (_, i) => withSubnet(from + i));
  const FILES = plain(undefined, { [SHOP]: vpcs(...range(0, 6)), [BLOG]: vpcs(...range(6, 6)) });

  it('keep no other from starting, and are not taken for a leak', async () => {
    const aws = await cloud({ quotas: { vpcs_per_region: 6 }, faults: { slowStates: Infinity } });
    const registry = aws.registry(FILES);
    Object.assign(registry.terminal.aws.timing, { pauseMs: 20, timeoutMs: 5000 });
    // No VPC is ready before the last has been asked for.
    aws.before('DescribeVpcs', (world) => {
      if (world.vpcs.length < 12) return;
      aws.faults.slowStates = 0;
      for (const { next } of world.vpcs) if (next) next.reads = 0;
    });
    const warn = vi.spyOn(process, 'emitWarning');
    onTestFinished(() => warn.mockRestore());
    await registry.ok(...APPLY, '--concurrency', '1');
    expect([aws.world.subnets.length, warn.mock.calls]).toEqual([12, []]);
  });
});

import { CreateNatGatewayCommand, CreateTagsCommand } from '@aws-sdk/client-ec2';
import { APPLY, cloud, IDS, plain, SHOP, vpcs } from '@testing';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Aws } from '../src';
import { Slots } from '../src/apply/slots';
import { Interrupted } from '../src/errors';
import { Pacer } from '../src/pacing';
import { Traffic } from '../src/traffic';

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
    const watcher = { signal: stop.signal, onWaiting: (count) => count === 2 && stop.abort() };
    const interrupted = (await aws.traffic.watchedBy(watcher, send)).filter((error) => error instanceof Interrupted);
    expect([interrupted.length, sandbox.count('CreateNatGateway')]).toEqual([2, 12]);
  });

  it('do not all go at once when an interruption ends their wait, even if they are reads', async () => {
    const traffic = new Traffic(1, { secondMs: 3_600_000 });
    const read = { target: { account: IDS.shop, region: 'us-east-1' }, service: 'EC2Client', action: 'DescribeVpcs' };
    const send = vi.fn().mockRejectedValue(Object.assign(new Error(), { name: 'RequestLimitExceeded' }));
    await expect(traffic.pass(read, send)).rejects.toThrow();
    const stop = new AbortController();
    const watcher = { signal: stop.signal, onWaiting: () => stop.abort() };
    await expect(traffic.watchedBy(watcher, () => traffic.pass(read, send))).rejects.toThrow(Interrupted);
    expect(send).toHaveBeenCalledOnce();
  });
});

describe('a write that is to be sent again', () => {
  async function tagging(fail) {
    const sandbox = await cloud();
    sandbox.faults.fail = (call) => (call.write ? fail() : undefined);
    const timing = { pauseMs: 0, settleMs: 0, timeoutMs: 0 };
    const aws = new Aws({ endpoint: sandbox.url, roleOf: () => 'role', concurrency: 1, timing });
    onTestFinished(() => aws.close());
    const send = () =>
      aws
        .ec2({ account: IDS.shop, region: 'us-east-1' }, (ec2) => ec2.send(new CreateTagsCommand({})))
        .catch((error) => error);
    return { aws, sandbox, send };
  }

  it.each([
    ['turned down', 'ConcurrentTagAccess', expect.any(Interrupted)],
    ['unanswered, and that is what it reports', undefined, expect.objectContaining({ uncertain: true })],
  ])('is not, once the run is interrupted, if it was %s', async (_, code, failure) => {
    const stop = new AbortController();
    const { aws, sandbox, send } = await tagging(() => (stop.abort(), { when: 'before', code }));
    expect([await aws.traffic.watchedBy(stop, send), sandbox.count('CreateTags')]).toEqual([failure, 1]);
  });

  it('does not count as waiting, and gets a new session if its own is running out', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const refusals = [{ when: 'before', code: 'ConcurrentTagAccess' }];
    const { aws, sandbox, send } = await tagging(() => (vi.setSystemTime(Date.now() + 55 * 60_000), refusals.pop()));
    const onWaiting = vi.fn();
    await aws.traffic.watchedBy({ signal: new AbortController().signal, onWaiting }, send);
    expect([sandbox.count('AssumeRole'), onWaiting.mock.calls]).toEqual([2, []]);
  });
});

describe('changes that wait for AWS', () => {
  const filesOf = (n) => [
    [`accounts/t${n}/account.yaml`, `id: "${200000000000 + n}"\nenvironment: dev\nowner: team\n`],
    [
      `accounts/t${n}/us-east-1.yaml`,
      vpcs(`v: { cidr: 10.60.${n}.0/24, subnets: { s: { cidr: 10.60.${n}.0/25, zone: use1-az1 } } }`),
    ],
  ];

  function watchWarnings() {
    const warn = vi.spyOn(process, 'emitWarning');
    onTestFinished(() => warn.mockRestore());
    return warn;
  }

  it('are not taken for a leak', async () => {
    const warn = watchWarnings();
    const [traffic, { signal }] = [new Traffic(1, {}), new AbortController()];
    await Promise.all(Array.from({ length: 50 }, () => traffic.wait(1, signal)));
    expect(warn.mock.calls).toEqual([]);
  });

  it("keep no other account's from starting", async () => {
    const aws = await cloud({ faults: { slowStates: Infinity } });
    const registry = aws.registry(plain(undefined, Object.fromEntries([...Array(12).keys()].flatMap(filesOf))));
    Object.assign(registry.terminal.aws.timing, { pauseMs: 20, timeoutMs: 5000 });
    // No VPC is ready before the last has been asked for.
    aws.before('DescribeVpcs', (world) => {
      if (world.vpcs.length < 12) return;
      aws.faults.slowStates = 0;
      for (const { next } of world.vpcs) if (next) next.reads = 0;
    });
    const warn = watchWarnings();
    await registry.ok(...APPLY, '--concurrency', '2');
    expect([aws.world.subnets.length, warn.mock.calls]).toEqual([12, []]);
  });

  it.each([
    ['service', 32],
    ['transit-association', 256],
    ['peering', 20],
    ['transit-peering', 8],
    ['pool', 1],
  ])('of the kind %s are no more than %i in one account, however many wait', async (kind, most) => {
    const slots = new Slots(32);
    let started = 0;
    const wait = () => new Promise(() => slots.onWaiting(++started));
    for (let i = 0; i < 300; i++) void slots.run({ kind, desired: { account: IDS.shop, region: 'us-east-1' } }, wait);
    await new Promise(setImmediate);
    expect(started).toBe(most);
  });

  it('are reported as unfinished, and leave their stage to settle, if they are interrupted after their write', async () => {
    const aws = await cloud({ faults: { slowStates: Infinity } });
    const registry = aws.registry(plain(undefined, { [SHOP]: filesOf(0)[1][1] }));
    const stop = new AbortController();
    registry.terminal.interruption = () => stop.signal;
    aws.before('DescribeVpcs', ({ vpcs }) => vpcs.length > 0 && stop.abort());
    expect((await registry.run(...APPLY)).out).toMatch(
      /1 unfinished, 1 skipped.*\n {2}UNFINISHED: create vpc .*\n {2}SKIPPED: create subnet/,
    );
    expect((await registry.ok('status')).stages.find(({ stage }) => stage === 'dev').unfinished).toBe(true);
  });
});

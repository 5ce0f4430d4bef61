import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { cloud, IDS } from '@testing';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Aws, listVpcs } from '../src';

const target = { account: IDS.shop, region: 'us-east-1' };
const connect = ({ url }) =>
  new Aws({
    endpoint: url,
    roleOf: () => 'path/role',
    concurrency: 1,
    timing: { pauseMs: 0, settleMs: 0, timeoutMs: 0 },
  });

it('signs in once per account, and shares a read among those who ask together', async () => {
  const sandbox = await cloud();
  const aws = connect(sandbox);
  await Promise.all([listVpcs(aws, target), listVpcs(aws, target), listVpcs(aws, { ...target, region: 'eu-west-1' })]);
  expect(['AssumeRole', 'GetCallerIdentity', 'DescribeVpcs'].map((action) => sandbox.count(action))).toEqual([1, 1, 2]);
});

it('renews a session once, before it runs out', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => vi.useRealTimers());
  const sandbox = await cloud();
  const aws = connect(sandbox);
  await listVpcs(aws, target);
  vi.setSystemTime(Date.now() + 55 * 60_000);
  await Promise.all([listVpcs(aws, target), listVpcs(aws, { ...target, region: 'eu-west-1' })]);
  expect(sandbox.count('AssumeRole')).toBe(2);
});

it('uses one connection for all accounts and services when calls go one at a time', async () => {
  const aws = connect(await cloud());
  const opened = [];
  const note = (socket) => opened.push(socket);
  subscribe('net.client.socket', note);
  for (const account of ['200000000001', '200000000002', '200000000003']) await listVpcs(aws, { ...target, account });
  unsubscribe('net.client.socket', note);
  expect(opened).toHaveLength(1);
});

it.each([
  [undefined, 4],
  ['RequestLimitExceeded', 12],
  ['UnauthorizedOperation', 1],
])('gives up on the error %s after %i attempts', async (code, attempts) => {
  const sandbox = await cloud({
    faults: { fail: ({ service }) => (service === 'ec2' ? { when: 'before', code } : undefined) },
  });
  await expect(listVpcs(connect(sandbox), target)).rejects.toThrow(`account ${IDS.shop} in us-east-1`);
  expect(sandbox.count('DescribeVpcs')).toBe(attempts);
});

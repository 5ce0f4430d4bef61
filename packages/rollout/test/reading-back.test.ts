import { APPLY, BLOG, IDS, NETWORK, networkFiles, plain, rolledOut, SHOP, vpcs, withIpam } from '@testing';
import { expect, it } from 'vitest';

const B = { [BLOG]: vpcs('b: { cidr: 10.60.1.0/24 }') };
const readsOf = ({ calls }, account) =>
  calls.filter((call) => call.account === account && call.action === 'DescribeSubnets').length;
const DEV = ['apply', '--env', 'dev', '--yes', '--allow-out-of-order'];

it('the closing plan reads the account that was written to, and not its neighbour', async () => {
  const { aws, registry } = await rolledOut(plain(undefined, B));
  await registry.write({ [SHOP]: vpcs('a: { cidr: 10.60.0.0/24 }') }).ok(...DEV);
  expect([readsOf(aws, IDS.shop), readsOf(aws, IDS.blog)]).toEqual([2, 1]);
});

it('still finds a write that AWS accepted and does not show', async () => {
  const { aws, registry } = await rolledOut(plain(undefined, B));
  aws.faults.lateReads = 1000;
  const { findings } = await registry.write({ [SHOP]: vpcs('a: { cidr: 10.60.0.0/24 }') }).json(...APPLY);
  expect(findings).toMatchObject([{ message: expect.stringContaining('AWS does not show the result yet') }]);
});

it("reads the IPAM's account again after a change there, and no team's", async () => {
  const { aws, registry } = await rolledOut(withIpam(B));
  registry.replace(NETWORK, 'share_with: [shop, blog]', 'share_with: [blog]');
  await registry.ok(...DEV);
  expect([aws.count('DescribeIpams'), readsOf(aws, IDS.blog)]).toEqual([2, 1]);
});

it('reads both ends of a new peering again', async () => {
  const ends = { a: { n: 1, account: 'shop' }, b: { n: 2, account: 'blog' } };
  const { aws, registry } = await rolledOut(networkFiles({ vpcs: ends }));
  await registry.write(networkFiles({ vpcs: ends, peers: [['a', 'b']] })).ok(...DEV);
  expect([readsOf(aws, IDS.shop), readsOf(aws, IDS.blog)]).toEqual([2, 2]);
});

it('reads an account again before it takes a stale mark off a VPC there', async () => {
  const { aws, registry } = await rolledOut(plain(undefined, B));
  aws.world.vpcs[0].tags['cadastre:wired'] = 'nat';
  await registry.write({ [SHOP]: vpcs('a: { cidr: 10.60.0.0/24 }') }).ok(...DEV);
  expect([readsOf(aws, IDS.blog), aws.world.vpcs[0].tags['cadastre:wired']]).toEqual([2, undefined]);
});

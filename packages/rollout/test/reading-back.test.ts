import { APPLY, BLOG, IDS, NETWORK, networkFiles, plain, rolledOut, SHOP, vpcs, withIpam } from '@testing';
import { describe, expect, it } from 'vitest';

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

it("reads the IPAM's account again after a change in a team's", async () => {
  const { aws, registry } = await rolledOut(withIpam(B));
  aws.world.vpcs[0].tags.Name = 'edited';
  await registry.ok(...DEV);
  expect(aws.count('DescribeIpams')).toBe(2);
});

describe('with a peering', () => {
  const ends = { a: { n: 1, account: 'shop' }, b: { n: 2, account: 'blog' } };
  const peered = (more) => networkFiles({ vpcs: { ...ends, ...more }, peers: [['a', 'b']] });

  it('reads both ends of a new one again', async () => {
    const { aws, registry } = await rolledOut(networkFiles({ vpcs: ends }));
    await registry.write(peered()).ok(...DEV);
    expect([readsOf(aws, IDS.shop), readsOf(aws, IDS.blog)]).toEqual([2, 2]);
  });

  it('reads both ends again at once after a change to it', async () => {
    const { aws, registry } = await rolledOut(peered());
    aws.world.peerings[0].tags.Name = 'edited';
    await registry.ok(...DEV);
    expect([readsOf(aws, IDS.shop), readsOf(aws, IDS.blog)]).toEqual([2, 2]);
  });

  it('reads the far end again once the near one shows that something has happened to it', async () => {
    const { aws, registry } = await rolledOut(peered());
    aws.before('CreateVpc', ({ peerings }) => (peerings[0].tags.Name = 'edited'));
    await registry.write(peered({ c: { n: 3, account: 'shop' } })).run(...DEV);
    expect(readsOf(aws, IDS.blog)).toBeGreaterThan(1);
  });
});

it('trusts no earlier answer once the closing plan has an error', async () => {
  const { aws, registry } = await rolledOut(plain(undefined, { ...B, [SHOP]: vpcs('a: { cidr: 10.60.0.0/24 }') }));
  const ours = aws.world.vpcs.find(({ account }) => account === IDS.shop);
  aws.before('CreateVpc', ({ vpcs: all }) => all.push({ ...structuredClone(ours), id: 'vpc-0copy' }));
  registry.write({ [SHOP]: vpcs('a: { cidr: 10.60.0.0/24 }', 'c: { cidr: 10.60.2.0/24 }') });
  await registry.run(...DEV);
  expect(readsOf(aws, IDS.blog)).toBeGreaterThan(1);
});

it('reads an account again before it takes a stale mark off a VPC there', async () => {
  const { aws, registry } = await rolledOut(plain(undefined, B));
  aws.world.vpcs[0].tags['cadastre:wired'] = 'nat';
  await registry.write({ [SHOP]: vpcs('a: { cidr: 10.60.0.0/24 }') }).ok(...DEV);
  expect([readsOf(aws, IDS.blog), aws.world.vpcs[0].tags['cadastre:wired']]).toEqual([2, undefined]);
});

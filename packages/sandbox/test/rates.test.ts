import * as ec2 from '@aws-sdk/client-ec2';
import { cloud, IDS } from '@testing';
import { expect, it, vi } from 'vitest';

/** A sandbox whose buckets refill only when the test moves its clock. */
async function withBuckets() {
  const clock = { seconds: 0 };
  const aws = await cloud({ faults: { rateClock: () => clock.seconds } });
  /** How many calls in a row get past the limit, whatever else is wrong with them. */
  const passing = async (action, input = {}, client = aws.client(IDS.shop)) => {
    for (let count = 0; count <= 200; count++) {
      const answer = await client.send(new ec2[`${action}Command`](input)).catch((error) => error);
      if (answer.name === 'RequestLimitExceeded') return count;
    }
    return Infinity;
  };
  return { aws, clock, passing };
}

it.each([
  ['DescribeVpcs', {}, 100, 20],
  ['DescribeSecurityGroups', {}, 50, 10],
  ['DescribeSecurityGroups', { MaxResults: 5 }, 100, 20],
  ['DeleteVpc', { VpcId: 'vpc-0' }, 50, 5],
  ['CreateTags', {}, 100, 10],
  ['CreateNatGateway', {}, 10, 1],
  ['CreateVpcEndpoint', {}, 4, 0.3],
])('%s %j has a bucket of %i, which gains %d a second and holds no more', async (action, input, capacity, refill) => {
  const { clock, passing } = await withBuckets();
  expect(await passing(action, input)).toBe(capacity);
  clock.seconds += 3.5 / refill;
  expect(await passing(action, input)).toBe(3);
  clock.seconds += 3600;
  expect(await passing(action, input)).toBe(capacity);
});

it('each account, region and action has its own bucket', async () => {
  const { aws, passing } = await withBuckets();
  const counts = [
    await passing('CreateVpcEndpoint'),
    await passing('ModifyVpcEndpoint'),
    await passing('CreateVpcEndpoint', {}, aws.client(IDS.blog)),
    await passing('CreateVpcEndpoint', {}, aws.client(IDS.shop, 'eu-west-1')),
  ];
  expect(counts).toEqual([4, 4, 4, 4]);
});

it('a call that is throttled has no effect', async () => {
  const { aws, passing } = await withBuckets();
  await passing('CreateInternetGateway');
  const before = aws.world.internetGateways.length;
  await expect(aws.client(IDS.shop).send(new ec2.CreateInternetGatewayCommand({}))).rejects.toMatchObject({
    name: 'RequestLimitExceeded',
    $metadata: { httpStatusCode: 503 },
  });
  expect(aws.world.internetGateways).toHaveLength(before);
});

it('a state that takes time does not pass by being read', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  const client = (await cloud({ faults: { stateMs: 60_000 } })).client(IDS.shop);
  const state = async () => (await client.send(new ec2.DescribeVpcsCommand({}))).Vpcs[0].State;
  await client.send(new ec2.CreateVpcCommand({ CidrBlock: '10.0.0.0/24' }));
  expect([await state(), await state()]).toEqual(['pending', 'pending']);
  vi.setSystemTime(Date.now() + 60_000);
  expect(await state()).toBe('available');
});

import { CreateSubnetCommand, CreateVpcCommand, DescribeVpcsCommand } from '@aws-sdk/client-ec2';
import { cloud, example, IDS, NETWORK, onBranch, plain, Scratch, SHOP, vpcs } from '@testing';
import { describe, expect, it } from 'vitest';

describe('free', () => {
  it('lists what a pool or a VPC has left as the fewest CIDRs', async () => {
    const scratch = new Scratch(
      plain(undefined, {
        [SHOP]: vpcs('a: { cidr: 10.60.0.0/18, subnets: { s: { cidr: 10.60.32.0/20, zone: use1-az1 } } }'),
      }),
    );
    expect((await scratch.ok('free', 'main')).free).toEqual(['10.60.64.0/18', '10.60.128.0/17']);
    expect((await scratch.ok('free', 'shop/us-east-1/a')).free).toEqual(['10.60.0.0/19', '10.60.48.0/20']);
    expect((await scratch.ok('free', 'main', '--prefix', '18')).free).toHaveLength(3);
  });

  it('--live needs no registry, and counts a split that is too large', async () => {
    const aws = await cloud({ faults: { pageSize: 2 } });
    const ec2 = aws.client(IDS.shop);
    const { VpcId } = (await ec2.send(new CreateVpcCommand({ CidrBlock: '172.31.0.0/16' }))).Vpc;
    await ec2.send(new DescribeVpcsCommand());
    for (let i = 0; i < 6; i++) await ec2.send(new CreateSubnetCommand({ VpcId, CidrBlock: `172.31.${i * 16}.0/20` }));
    const scratch = new Scratch({
      config: `[profile shop]\nregion = us-east-1\naws_access_key_id = ${IDS.shop}\naws_secret_access_key = x\n`,
    });
    scratch.env = { AWS_ENDPOINT_URL: aws.url, AWS_CONFIG_FILE: scratch.path('config') };
    const free = async (...flags) =>
      JSON.parse((await scratch.spawn('free', '--live', '--profile', 'shop', '--json', ...flags)).out);
    expect(await free()).toEqual({
      messages: [],
      cidrs_not_converted_to_prefix: [],
      data: [
        { id: VpcId, name: null, cidr: '172.31.0.0/16', available_cidr_blocks: ['172.31.96.0/19', '172.31.128.0/17'] },
      ],
    });
    expect(await free('--prefix', '27')).toMatchObject({
      messages: [expect.stringContaining('1024 blocks')],
      cidrs_not_converted_to_prefix: ['172.31.128.0/17'],
      data: [{ available_cidr_blocks: { length: 256 } }],
    });
  });
});

it('whois gives the pools, entry, subnet, owner and file', async () => {
  const { matches } = await example().ok('whois', '10.0.18.7');
  expect(matches.map(({ id }) => id)).toEqual([
    'corp',
    'corp/use1',
    'corp/use1/dev',
    'payments-dev/us-east-1/checkout',
    'payments-dev/us-east-1/checkout/app-use1-az2',
  ]);
  expect(matches[3]).toMatchObject({
    owner: '@example/payments',
    file: 'accounts/payments-dev/us-east-1.yaml',
    line: 3,
  });
});

it('history has each allocation and release once, through renames, broken commits and merges', async () => {
  const repo = onBranch(plain());
  repo.write({ [SHOP]: vpcs('a: { cidr: 10.60.0.0/24 }') }).git('add', '.');
  repo.git('commit', '--message', 'Ask', '--author', 'Shop team <shop@example.com>');
  repo.git('checkout', 'main');
  repo.git('merge', '--no-ff', '--no-edit', 'work');
  const merge = repo.git('rev-parse', 'HEAD');
  for (const text of [
    'vpcs: [',
    vpcs('b: { cidr: 10.60.0.0/24 }'),
    vpcs('b: { cidr: 10.60.0.0/24, retired: 2026-12-20 }'),
    '',
  ])
    repo.write({ [SHOP]: text }).commit();
  repo.replace(NETWORK, '/16]', '/16, 10.61.0.0/16]').commit();
  const { events } = await repo.ok('history');
  expect(events.map(({ event, cidr }) => `${event} ${cidr}`)).toEqual([
    'allocation 10.60.0.0/16',
    'allocation 10.60.0.0/24',
    'retirement 10.60.0.0/24',
    'release 10.60.0.0/24',
    'allocation 10.61.0.0/16',
  ]);
  expect(events[1]).toMatchObject({ commit: merge, author: 'Shop team', date: expect.stringMatching(/^\d{4}-/) });
});

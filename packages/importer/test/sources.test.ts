import { CreateSubnetCommand } from '@aws-sdk/client-ec2';
import { APPLY, cloud, IDS, inventory, NETWORK, plain, rulesOf, Scratch, SHOP, vpcs, withIpam } from '@testing';
import { describe, expect, it } from 'vitest';
import { kindsOf } from './helpers';

describe('describe-vpcs and describe-subnets', () => {
  const block = (CidrBlock, State) => ({ CidrBlock, CidrBlockState: { State } });
  const files = {
    'vpcs.json': JSON.stringify({
      Vpcs: [
        {
          VpcId: 'vpc-0a1b',
          OwnerId: IDS.shop,
          CidrBlock: '172.16.0.0/16',
          CidrBlockAssociationSet: [
            block('172.16.0.0/16', 'associated'),
            block('100.64.0.0/16', 'associated'),
            block('100.65.0.0/16', 'disassociated'),
          ],
        },
      ],
    }),
    'subnets.json': JSON.stringify({
      Subnets: [
        {
          SubnetId: 'subnet-1',
          VpcId: 'vpc-0a1b',
          CidrBlock: '100.64.0.0/24',
          AvailabilityZone: 'us-east-1a',
          Tags: [{ Key: 'Name', Value: 'Pods' }],
        },
      ],
    }),
  };
  const expected = [
    'existing shop/us-east-1/vpc-0a1b 172.16.0.0/16',
    'block shop/us-east-1/vpc-0a1b/ipv4 100.64.0.0/16',
    'subnet shop/us-east-1/vpc-0a1b/pods 100.64.0.0/24',
  ];

  it('give a VPC without tags the name of its id, and the region of its subnets', async () => {
    const scratch = new Scratch(plain(undefined, files));
    expect(kindsOf(await scratch.ok('import', 'vpcs.json', 'subnets.json'))).toEqual(expected);
    expect([
      (await scratch.ok('check')).findings,
      (await scratch.ok('import', 'subnets.json', 'vpcs.json')).entries,
    ]).toEqual([[], []]);
  });

  it('may come one after the other', async () => {
    const scratch = new Scratch(plain(undefined, files));
    expect([
      ...kindsOf(await scratch.ok('import', 'vpcs.json', '--region', 'us-east-1')),
      ...kindsOf(await scratch.ok('import', 'subnets.json')),
    ]).toEqual(expected);
  });
});

describe('Terraform', () => {
  const MODULE = `variable "ou" {}\nvariable "east" { default = "10.1.0.0/16" }\nlocals { region = "us-east-1" }
    module "ipam" {
      source = "aws-ia/ipam/aws"
      top_cidr = ["10.0.0.0/8"]
      pool_configurations = {
        east = { cidr = [var.east, "10.3.0.0/16"], locale = local.region, sub_pools = {
          dev = { cidr = ["10.1.0.0/16"], ram_share_principals = var.ou, allocation_min_netmask_length = 20, allocation_resource_tags = { env = "dev" } }
        } }
        west = { cidr = [cidrsubnet("10.0.0.0/8", 8, 2)] }
        later = { netmask_length = 16 }
      }
    }`;

  it('of the aws-ia module gives its pools, and reports what it cannot resolve', async () => {
    const scratch = new Scratch(plain('{}', { 'tf/main.tf': MODULE }));
    const result = await scratch.ok('import', 'tf');
    expect(kindsOf(result)).toEqual([
      'pool top 10.0.0.0/8',
      'pool top/east 10.1.0.0/16',
      'pool top/east 10.3.0.0/16',
      'pool top/later null',
      'pool top/east/dev 10.1.0.0/16',
    ]);
    expect(rulesOf(result.findings).sort()).toEqual(['not-imported', 'size-only', 'unresolved']);
    expect(scratch.read(NETWORK)).toMatch(/region: us-east-1.*largest: 20.*env: dev/s);
    await scratch.ok('allocate');
    expect([(await scratch.ok('import', 'tf')).entries, (await scratch.ok('check')).findings]).toEqual([[], []]);
  });

  it("of the sample's tfvars gives a level for each map", async () => {
    const tfvars = `top_cidr = ["10.0.0.0/8"]\ntop_name = "all"\nreg_ipam_configs = { us-east-1 = { cidr = ["10.0.0.0/10"], locale = "us-east-1" } }
      bu_ipam_configs = { us-east-1 = { "FIN" = { cidr = ["10.0.0.0/12"] } } }
      env_ipam_configs = { us-east-1 = { FIN = { prod = { cidr = ["10.0.0.0/14"], reserved_cidr = "10.0.0.0/16" } } } }`;
    const scratch = new Scratch(plain('{}', { 'terraform.tfvars': tfvars }));
    expect(kindsOf(await scratch.ok('import', 'terraform.tfvars')).slice(-2)).toEqual([
      'pool all/us-east-1/fin/prod 10.0.0.0/14',
      'reserved us-east-1-fin-prod 10.0.0.0/16',
    ]);
    expect((await scratch.ok('request', 'live', 'us-east-1', 'a', '--size', '20')).allocations[0].cidr).toBe(
      '10.1.0.0/20',
    );
  });
});

it("a live import accounts for what it finds in the registry's own VPCs", async () => {
  const aws = await cloud();
  const registry = aws.registry(plain(undefined, { [SHOP]: vpcs('a: { cidr: 10.60.0.0/24 }') }));
  await registry.ok(...APPLY);
  const notes = async () => (await registry.ok('import', '--live')).findings.map(({ message }) => message);
  expect(await notes()).toEqual([]);
  await aws.client(IDS.shop).send(new CreateSubnetCommand({ VpcId: aws.world.vpcs[0].id, CidrBlock: '10.60.0.0/26' }));
  expect(await notes()).toEqual([expect.stringMatching(/10.60.0.0\/26.* lies in shop\/us-east-1\/a/)]);
  registry.write({ [SHOP]: '' });
  expect(await notes()).toEqual([expect.stringContaining('git does not mention it')]);
});

it('a live import adopts the pools that are there, and leaves nothing to drift', async () => {
  const aws = await cloud();
  await aws
    .registry(
      withIpam({
        [SHOP]: `${vpcs('a: { cidr: 10.60.0.0/24, subnets: { s: { cidr: 10.60.0.0/26, zone: use1-az1 } } }')}reservations: { r: { cidr: 10.60.1.0/24 } }`,
      }),
    )
    .ok(...APPLY);
  // As if someone had built it all by hand.
  for (const resource of Object.values(aws.world).filter(Array.isArray).flat())
    resource.tags = { Name: resource.tags.Name ?? '' };
  const [pools, registry] = [aws.world.pools.length, aws.registry(withIpam({}, '{}'))];
  expect(
    kindsOf(await registry.ok('import', '--live'))
      .map((line) => line.split(' ')[0])
      .sort(),
  ).toEqual(['existing', 'pool', 'pool', 'pool', 'reserved', 'subnet']);
  const { changes } = await registry.ok(...APPLY);
  expect([aws.world.pools.length, changes.filter(({ kind }) => kind === 'pool').map(({ action }) => action)]).toEqual([
    pools,
    ['update', 'update', 'update'],
  ]);
  expect((await registry.ok('import', '--live')).entries).toEqual([]);
  await registry.ok('request', 'shop', 'us-east-1', 'b', '--size', '24');
  await registry.ok(...APPLY);
  expect(inventory(aws.world).filter((line) => line.startsWith('allocation vpc'))).toEqual([
    'allocation vpc 10.60.0.0/24',
    'allocation vpc 10.60.2.0/24',
  ]);
  expect((await registry.json('drift')).findings.map(({ message }) => message.split(' ')[0])).toEqual([
    'share',
    'share',
  ]);
});

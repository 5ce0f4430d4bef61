import { DescribeSubnetsCommand, DescribeVpcsCommand } from '@aws-sdk/client-ec2';
import {
  APPLY,
  BIN,
  BLOG,
  byHand,
  clientIn,
  estate,
  example,
  exec,
  IDS,
  LIVE,
  plain,
  Scratch,
  serve,
  SHOP,
  vpcs,
} from '@testing';
import { expect, it } from 'vitest';

it('the aws CLI reads back what apply built in the sandbox', async () => {
  const registry = example();
  await registry.ok(...APPLY, '--sandbox');
  const sandbox = await serve(process.execPath, [BIN, 'sandbox', '--page-size', '4'], { cwd: registry.dir });
  const aws = async (account, line) => {
    const env = {
      ...process.env,
      AWS_ENDPOINT_URL: sandbox.url,
      AWS_ACCESS_KEY_ID: account,
      AWS_DEFAULT_REGION: 'us-east-1',
    };
    const { out, err } = await exec('aws', [...line.split(' '), '--output', 'json'], { env });
    expect(err).toBe('');
    return JSON.parse(out);
  };
  const { IpamPools } = await aws('100000000000', 'ec2 describe-ipam-pools');
  expect(IpamPools).toHaveLength(17);
  const dev = IpamPools.find(({ Tags }) => Tags.some(({ Value }) => Value === 'corp/use1/dev'));
  expect(dev).toMatchObject({
    Locale: 'us-east-1',
    PoolDepth: 3,
    AllocationDefaultNetmaskLength: 22,
    AllocationResourceTags: [{ Key: 'environment', Value: 'dev' }],
  });
  expect(
    (await aws('100000000000', `ec2 get-ipam-pool-allocations --ipam-pool-id ${dev.IpamPoolId}`)).IpamPoolAllocations,
  ).toContainEqual(expect.objectContaining({ Cidr: '10.0.40.0/22', ResourceType: 'custom' }));
  expect(
    (await aws('100000000000', 'ram get-resource-shares --resource-owner SELF')).resourceShares.map(
      (share) => share.allowExternalPrincipals,
    ),
  ).toEqual(Array(14).fill(false));
  expect((await aws('222222222222', 'ec2 describe-vpcs')).Vpcs.map(({ CidrBlock }) => CidrBlock).sort()).toEqual([
    '10.0.16.0/20',
    '10.0.46.0/24',
  ]);
  expect((await aws('222222222222', 'ec2 describe-subnets')).Subnets).toHaveLength(11);
  expect(await sandbox.stop()).toEqual([0, null]);
});

it('without ipam, apply builds in several accounts on moto, plans again to nothing, and tears down', async () => {
  const moto = await serve('moto_server', ['--host', '127.0.0.1', '--port', '0']);
  const { built, retired } = estate(false);
  const registry = new Scratch({ ...built, [BLOG]: vpcs('c: { cidr: 10.62.0.0/24, tags: { note: "a & <b>" } }') });
  registry.env.AWS_ENDPOINT_URL = moto.url;
  const cadastre = async (...args) => {
    const { code, out } = await registry.spawn(...args, '--json');
    expect(code, out).toBe(0);
    return JSON.parse(out);
  };
  const read = async (account) => {
    const ec2 = await clientIn(moto, account);
    const Filters = [{ Name: 'tag:cadastre:registry', Values: ['cadastre'] }];
    const [{ Vpcs }, { Subnets }] = [
      await ec2.send(new DescribeVpcsCommand({ Filters })),
      await ec2.send(new DescribeSubnetsCommand({ Filters })),
    ];
    return [
      ...Vpcs.flatMap((vpc) => vpc.CidrBlockAssociationSet.map(({ CidrBlock }) => CidrBlock)),
      ...Subnets.map((subnet) => `${subnet.CidrBlock} ${subnet.AvailabilityZoneId}`),
    ];
  };

  await cadastre(...APPLY);
  expect([await read(IDS.shop), await read(IDS.blog), await read(IDS.live)]).toEqual([
    ['10.60.0.0/20', '10.61.0.0/24', '10.60.0.0/23 use1-az1'],
    ['10.62.0.0/24'],
    ['10.70.0.0/24'],
  ]);
  expect([(await cadastre('plan', '--live')).changes, (await cadastre('drift')).findings]).toEqual([[], []]);
  registry.write({ [SHOP]: retired[SHOP], [LIVE]: retired[LIVE] });
  await cadastre(...APPLY);
  expect([await read(IDS.shop), await read(IDS.blog), await read(IDS.live)]).toEqual([[], ['10.62.0.0/24'], []]);
});

it('on moto, a retired VPC is left whole while it holds anything that AWS wants gone first', async () => {
  const moto = await serve('moto_server', ['--host', '127.0.0.1', '--port', '0']);
  const registry = new Scratch(
    plain(undefined, {
      [SHOP]: vpcs('a: { cidr: 10.60.0.0/24, subnets: { s: { cidr: 10.60.0.0/26, zone: use1-az1 } } }'),
    }),
  );
  registry.terminal.aws = { endpoint: moto.url };
  const [VpcId, SubnetId] = (await registry.ok(...APPLY)).changes.map(({ aws_id }) => aws_id);
  const { send, networkInterface } = byHand(await clientIn(moto, IDS.shop));
  const { InternetGatewayId } = (await send('CreateInternetGateway')).InternetGateway;
  await send('AttachInternetGateway', { InternetGatewayId, VpcId });
  const { VpnGatewayId } = (await send('CreateVpnGateway', { Type: 'ipsec.1' })).VpnGateway;
  await send('AttachVpnGateway', { VpnGatewayId, VpcId });
  const ids = [
    await networkInterface(SubnetId),
    InternetGatewayId,
    (await send('CreateEgressOnlyInternetGateway', { VpcId })).EgressOnlyInternetGateway.EgressOnlyInternetGatewayId,
    VpnGatewayId,
    (await send('CreateVpcEndpoint', { VpcId, ServiceName: 'com.amazonaws.us-east-1.s3' })).VpcEndpoint.VpcEndpointId,
    (await send('CreateSecurityGroup', { VpcId, GroupName: 'web', Description: 'web' })).GroupId,
    (await send('CreateRouteTable', { VpcId })).RouteTable.RouteTableId,
    (await send('CreateNetworkAcl', { VpcId })).NetworkAcl.NetworkAclId,
  ];
  await registry.ok('retire', 'shop/us-east-1/a');
  const { code, changes, findings } = await registry.json(...APPLY);
  expect([code, changes, findings[0].message.match(/\b[a-z]+-[0-9a-f]{8,}/g)]).toEqual([1, [], ids]);
});

import { DescribeSubnetsCommand, DescribeVpcsCommand, EC2Client } from '@aws-sdk/client-ec2';
import { AssumeRoleCommand, STSClient } from '@aws-sdk/client-sts';
import { APPLY, BIN, BLOG, estate, example, exec, IDS, LIVE, Scratch, serve, SHOP, vpcs } from '@testing';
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
  ).toEqual(Array(10).fill(false));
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
    const config = { endpoint: moto.url, region: 'us-east-1' };
    const { Credentials: role } = await new STSClient(config).send(
      new AssumeRoleCommand({ RoleArn: `arn:aws:iam::${account}:role/reader`, RoleSessionName: 'test' }),
    );
    const ec2 = new EC2Client({
      ...config,
      credentials: {
        accessKeyId: role.AccessKeyId,
        secretAccessKey: role.SecretAccessKey,
        sessionToken: role.SessionToken,
      },
    });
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

import { IDS, plain, rulesOf, SHOP, vpcs } from '@testing';
import { describe, expect, it } from 'vitest';
import { imported, json, kindsOf, notesOf, scopesOf } from './helpers';

const WHOLE = [
  'block shop/us-east-1/web/ipv4 100.64.0.0/16',
  'existing account-555555555555/eu-west-1/vpc-2 10.2.0.0/22',
  'existing shop/us-east-1/web 10.1.0.0/22',
  'subnet shop/us-east-1/web/subnet-1 10.1.0.0/24',
];
const DEV = ['--environment', 'dev'];

describe('get-ipam-resource-cidrs', () => {
  const row = (ResourceId, ResourceCidr, more) => ({
    IpamScopeId: 'ipam-scope-1',
    ResourceType: ResourceId.split('-')[0],
    ResourceOwnerId: IDS.shop,
    ResourceRegion: 'us-east-1',
    ResourceId,
    ResourceCidr,
    ...more,
  });
  const ROWS = [
    row('subnet-1', '10.1.0.0/24', { VpcId: 'vpc-1' }),
    row('vpc-1', '100.64.0.0/16', { ResourceName: 'web' }),
    row('vpc-2', '10.2.0.0/22', { ResourceOwnerId: '555555555555', ResourceRegion: 'eu-west-1' }),
    row('vpc-1', '10.1.0.0/22', { ResourceName: 'web' }),
  ];
  const answer = (rows, more) => json({ IpamResourceCidrs: rows, ...more });

  it.each([
    ['one answer', answer(ROWS)],
    ['the bare list', json(ROWS)],
    ['two pages in one file', answer(ROWS.slice(0, 2), { NextToken: 'x' }) + answer(ROWS.slice(2))],
    ['what a discovery found', json({ IpamDiscoveredResourceCidrs: ROWS })],
  ])('gives a whole organisation from %s', async (_, content) => {
    const result = await imported({ 'a.json': content }, DEV);
    expect([kindsOf(result).sort(), result.findings]).toEqual([WHOLE, []]);
  });

  it('says that an answer is only one page', async () =>
    expect(notesOf(await imported({ 'a.json': answer([], { NextToken: 'x' }) }))).toEqual(['incomplete 3']));

  it("joins the public scope's blocks to their VPCs and subnets, and lists addresses", async () => {
    const more = { IpamScopeId: 'ipam-scope-2', VpcId: 'vpc-1' };
    const others = [
      row('vpc-1', '2600:1f18::/56', more),
      row('subnet-1', '2600:1f18::/64', more),
      row('eip-1', '3.1.1.1/32', more),
    ];
    const result = await imported({ 'public.json': answer(others), 'private.json': answer(ROWS) }, DEV);
    expect([kindsOf(result).filter((line) => line.includes('::')), rulesOf(result.findings)]).toEqual([
      ['block shop/us-east-1/web/ipv6 2600:1f18::/56', 'subnet shop/us-east-1/web/subnet-1 2600:1f18::/64'],
      ['not-imported'],
    ]);
  });

  it('takes an IPv6 block alone for no VPC', async () =>
    expect(kindsOf(await imported({ 'a.json': answer([row('vpc-1', '2600:1f18::/56')]) }))).toEqual([
      'reserved vpc-1 2600:1f18::/56',
    ]));

  it('puts a VPC in the scope of the adopted pool that it came from', async () => {
    const registry = plain('{ lab: { scope: lab, cidrs: [10.1.0.0/16], id: ipam-pool-1 } }');
    const { scratch } = await imported(
      { 'a.json': answer([row('vpc-1', '10.1.0.0/22', { IpamPoolId: 'ipam-pool-1' })]) },
      [],
      registry,
    );
    expect((await scopesOf(scratch))['shop/us-east-1/vpc-1']).toBe('lab');
  });

  it("takes the registry's own VPC for no clash, and reserves a block that git lacks", async () => {
    const registry = plain('{ main: { cidrs: [10.1.0.0/16] } }', { [SHOP]: vpcs('mine: { cidr: 10.1.0.0/22 }') });
    const result = await imported(
      { 'a.json': answer(ROWS.filter(({ ResourceId }) => ResourceId !== 'vpc-2')) },
      [],
      registry,
    );
    expect([kindsOf(result), result.findings.map(({ message }) => message.split(': ')[1])]).toEqual([
      ['reserved web 100.64.0.0/16'],
      ['it lies in shop/us-east-1/mine, which is on record', 'it is shop/us-east-1/mine already'],
    ]);
  });
});

describe('AWS Config', () => {
  const item = (resourceId, configuration, more) => ({
    accountId: IDS.shop,
    awsRegion: 'us-east-1',
    resourceId,
    resourceType: resourceId.startsWith('vpc') ? 'AWS::EC2::VPC' : 'AWS::EC2::Subnet',
    configuration,
    ...more,
  });
  const block = (cidrBlock, state) => ({ cidrBlock, cidrBlockState: { state } });
  const ITEMS = [
    item(
      'vpc-1',
      {
        cidrBlock: '10.1.0.0/22',
        cidrBlockAssociationSet: [block('10.1.0.0/22', 'associated'), block('100.64.0.0/16', 'associated')],
      },
      { tags: [{ key: 'Name', value: 'web', tag: 'Name=web' }] },
    ),
    item('subnet-1', { cidrBlock: '10.1.0.0/24', vpcId: 'vpc-1' }),
    item(
      'vpc-2',
      { cidrBlock: '10.2.0.0/22', ownerId: '555555555555' },
      { awsRegion: 'eu-west-1', resourceType: undefined },
    ),
  ];
  const strings = (items) => items.map((each) => JSON.stringify(each));
  const query = (items) => json({ Results: strings(items), QueryInfo: {} });

  it.each([
    ['a query', query(ITEMS)],
    ['--query Results', json(strings(ITEMS))],
    ['a result on each line', strings(ITEMS).join('\n')],
    ['a snapshot', json({ configurationItems: ITEMS })],
    [
      'a batch',
      json({
        BaseConfigurationItems: ITEMS.map((each) => ({ ...each, configuration: JSON.stringify(each.configuration) })),
      }),
    ],
  ])('gives a whole organisation from %s', async (_, content) => {
    const result = await imported({ 'a.json': content }, DEV);
    expect([kindsOf(result).sort(), result.findings]).toEqual([WHOLE, []]);
  });

  it('gives the line of each result', async () =>
    expect((await imported({ 'a.json': query(ITEMS) }, DEV)).entries.map(({ line }) => line)).toEqual([3, 3, 5, 4]));

  it('reads a result saved as CSV', async () => {
    const text = `accountId,awsRegion,resourceId,resourceType,configuration.cidrBlock\n${IDS.shop},us-east-1,vpc-0a1b2c3d,AWS::EC2::VPC,10.1.0.0/22`;
    expect(kindsOf(await imported({ 'a.csv': text }))).toEqual(['existing shop/us-east-1/vpc-0a1b2c3d 10.1.0.0/22']);
  });

  it('says how to ask for the blocks', async () =>
    expect((await imported({ 'a.json': query([item('vpc-1')]) })).findings).toMatchObject([
      { line: 3, message: expect.stringContaining('select "configuration"') },
    ]));

  it('records a default VPC only inside a pool', async () => {
    const files = {
      'a.json': query([
        item('vpc-1', { cidrBlock: '172.31.0.0/16', isDefault: true }),
        item('subnet-1', { cidrBlock: '172.31.0.0/20', vpcId: 'vpc-1' }),
      ]),
    };
    expect(await imported(files)).toMatchObject({ entries: [], findings: [{ line: 3 }, { line: 4 }] });
    expect((await imported(files, [], plain('{ a: { cidrs: [172.16.0.0/12] } }'))).entries).toHaveLength(2);
  });
});

import { NETWORK, plain, rulesOf, Scratch } from '@testing';
import { expect, it } from 'vitest';
import { imported, kindsOf, notesOf, scopesOf } from './helpers';

const VPCS = `vpcs:
  - name: shop
    account: Shop
    region: us-east-1
    cidrs:
      - 10.1.0.0/22
    routeTables:
      - routes:
          - destination: 0.0.0.0/0
    subnets:
      - name: a
        ipv4CidrBlock: 10.1.0.0/24
`;

const CONFIG = {
  'network-config.yaml': `homeRegion: &HOME {{ Home }}
centralNetworkServices:
  ipams:
    - name: main
      pools:
        - name: east
          sourceIpamPool: "{{Prefix}}-all"
          locale: *HOME
          provisionedCidrs: [{{ East }}]
          allocationMinNetmaskLength: 18
          shareTargets: { organizationalUnits: [Workloads/Prod], accounts: [Ledger] }
        - name: "{{ Prefix }}-all"
          provisionedCidrs: [10.0.0.0/8]
        - { name: lab, scope: Lab, provisionedCidrs: [10.0.0.0/8] }
vpcs:
  - name: books
    account: Ledger
    region: *HOME
    cidrs:
      - {{ Vpc-Books }}
      - 10.1.16.0/20
`,
  'accounts-config.yaml': `mandatoryAccounts: []
workloadAccounts:
  - { name: Ledger, email: Ledger@example.com, organizationalUnit: Workloads/Prod }
accountIds:
  - { email: ledger@example.com, accountId: 012345678901 }
`,
  'replacements-config.yaml': `globalReplacements:
  - { key: Home, type: String, value: us-east-1 }
  - { key: Prefix, type: String, value: lz }
  - { key: Vpc-Books, type: String, value: 10.1.0.0/20 }
  - { key: East, type: StringList, value: [10.1.0.0/16, 10.2.0.0/16] }
`,
};
const ORGANIZATION =
  'organization: { id: o-a1b2c3d4e5, management_account: "111111111111", units: { workloads-prod: ou-ab12-11111111 } }\n';

it('gives VPCs and subnets, and takes no route for a block', async () => {
  const result = await imported({ 'lza-network-config.yaml': VPCS });
  expect([kindsOf(result), notesOf(result)]).toEqual([
    ['existing shop/us-east-1/shop 10.1.0.0/22', 'subnet shop/us-east-1/shop/a 10.1.0.0/24'],
    ['not-imported 9'],
  ]);
});

it('gives pools and accounts, with the replacements made', async () => {
  const result = await imported(CONFIG, [], plain('{}', {}, ORGANIZATION));
  expect([kindsOf(result).sort(), result.findings]).toEqual([
    [
      'block ledger/us-east-1/books/ipv4 10.1.16.0/20',
      'existing ledger/us-east-1/books 10.1.0.0/20',
      'pool lab 10.0.0.0/8',
      'pool lz-all 10.0.0.0/8',
      'pool lz-all/east 10.1.0.0/16',
      'pool lz-all/east 10.2.0.0/16',
    ],
    [],
  ]);
  const { scratch } = result;
  expect(await scopesOf(scratch)).toMatchObject({ lab: 'lab', 'lz-all': 'private' });
  expect(scratch.read('accounts/ledger/account.yaml')).toMatch(
    /"012345678901".*environment: prod.*unit: workloads-prod/s,
  );
  expect(scratch.read(NETWORK)).toMatch(/largest: 18.*share_with: \[workloads-prod, "012345678901"\]/s);
  expect(
    (await scratch.ok('request', 'ledger', 'us-east-1', 'x', '--size', '20', '--pool', 'lz-all/east')).allocations[0]
      .cidr,
  ).toBe('10.1.32.0/20');
});

it('takes a folder for its three files', async () => {
  const files = Object.fromEntries(
    Object.entries({ ...CONFIG, 'iam-config.yaml': 'x: 1' }).map(([name, text]) => [`lza/${name}`, text]),
  );
  expect((await new Scratch(plain('{}', files)).ok('import', 'lza')).entries).toHaveLength(6);
});

it('says what each missing file would have given, and takes no further block for the primary', async () => {
  const { entries, findings } = await imported({ 'network-config.yaml': CONFIG['network-config.yaml'] }, [
    '--account',
    'shop',
    '--region',
    'us-east-1',
  ]);
  expect(entries.filter(({ kind }) => kind !== 'pool')).toMatchObject([{ kind: 'reserved', cidr: '10.1.16.0/20' }]);
  expect(findings.map(({ line, message }) => `${line} ${/"[\w-]+" has no value|primary/.exec(message)}`)).toEqual([
    '9 "East" has no value',
    '20 "Vpc-Books" has no value',
    '21 primary',
  ]);
  const unknown = await imported({ 'a.yaml': VPCS.replace('Shop', 'Ledger') }, ['--account', 'shop']);
  expect([unknown.entries[0].kind, unknown.findings[0].message]).toEqual([
    'reserved',
    expect.stringContaining('accounts-config.yaml'),
  ]);
});

it.each([
  [
    'has handed out a block that is not known',
    'shareTargets: {}',
    'ipamAllocations: [{ ipamPoolName: p, netmaskLength: 24 }]',
  ],
  [
    'is shared with a unit that is not known',
    'shareTargets: { organizationalUnits: [Sandbox] }',
    'cidrs: [10.9.0.0/24]',
  ],
])('lets a pool serve nobody unasked that %s', async (_, ofPool, ofVpc) => {
  const { scratch, findings } = await imported({
    'a.yaml': `centralNetworkServices: { ipams: [{ pools: [{ name: p, provisionedCidrs: [10.0.0.0/16], ${ofPool} }] }] }
vpcs: [{ name: v, account: Shop, region: us-east-1, ${ofVpc} }]`,
  });
  expect([
    rulesOf(findings).includes('opt-in'),
    (await scratch.json('request', 'shop', 'us-east-1', 'x', '--size', '24')).code,
  ]).toEqual([true, 1]);
});

it("reserves a template's blocks, which are no one account's", async () =>
  expect(
    kindsOf(
      await imported({ 'a.yaml': 'vpcTemplates: [{ name: t, region: us-east-1, cidrs: [10.1.0.0/22] }]' }, [
        '--account',
        'shop',
      ]),
    ),
  ).toEqual(['reserved t 10.1.0.0/22']));

it('follows includes, and accounts for the CIDRs in them', async () => {
  const scratch = new Scratch(
    plain('{}', {
      'lza/network-config.yaml': 'vpcs:\n  - !include parts/shop.yaml\nprefixLists: !include "parts/lists.yaml"\n',
      'lza/parts/shop.yaml': 'name: shop\naccount: Shop\nregion: us-east-1\ncidrs: !include cidrs.yaml\n',
      'lza/parts/cidrs.yaml': '\n- 10.1.0.0/22\n',
      'lza/parts/lists.yaml': '- entries: [10.9.0.0/16]\n',
    }),
  );
  expect(await scratch.ok('import', 'lza')).toMatchObject({
    entries: [{ id: 'shop/us-east-1/shop', file: 'lza/parts/cidrs.yaml', line: 2 }],
    findings: [{ file: 'lza/parts/lists.yaml', message: expect.stringContaining('10.9.0.0/16') }],
  });
  for (const [text, message] of [
    ['- !include shop.yaml', 'in a circle'],
    ['!include cidrs.yaml', 'in a circle'],
    ['- !include gone.yaml', 'cannot be read'],
  ])
    expect(await scratch.write({ 'lza/parts/cidrs.yaml': text }).json('import', 'lza')).toMatchObject({
      code: 1,
      findings: [{ message: expect.stringContaining(message) }],
    });
});

it('reads a pool that is its own source to the end', async () => {
  const text =
    'centralNetworkServices: { ipams: [{ pools: [{ name: p, sourceIpamPool: p, provisionedCidrs: [10.0.0.0/8] }] }] }';
  expect(kindsOf(await imported({ 'a.yaml': text }))).toEqual(['pool p 10.0.0.0/8']);
});

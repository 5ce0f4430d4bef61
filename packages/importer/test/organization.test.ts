import { CreateVpcCommand } from '@aws-sdk/client-ec2';
import { cloud, IDS, inOrganization, NETWORK, newAccount, organized, plain, rulesOf, withIpam } from '@testing';
import { expect, it } from 'vitest';
import { environmentInNames } from '../src/place/environments';
import { kindsOf } from './helpers';

const [WORKLOADS, PROD, DEV, BLOG] = ['1', '2', '3', '4'].map((n) => `ou-ab12-${n.repeat(8)}`);
const [LEDGER, TWIN, TOOLS, GONE, TAGGED] = ['5', '6', '7', '8', '9'].map((n) => n.repeat(12));
const IMPORT = ['import', '--live', '--organization'];

const ORGANIZATION = {
  id: 'o-a1b2c3d4e5',
  managementAccount: '111111111111',
  members: {
    [IDS.shop]: [DEV, WORKLOADS],
    [IDS.blog]: [BLOG],
    [IDS.live]: [PROD, WORKLOADS],
    [LEDGER]: [PROD, WORKLOADS],
    [TWIN]: [DEV, WORKLOADS],
    [TOOLS]: [],
    [GONE]: [DEV, WORKLOADS],
    [TAGGED]: [PROD, WORKLOADS],
  },
  details: {
    [WORKLOADS]: { name: 'Workloads' },
    [PROD]: { name: 'Production' },
    [DEV]: { name: 'Dev' },
    [BLOG]: { name: 'Blog' },
    [LEDGER]: { name: 'Ledger (EU)' },
    [TWIN]: { name: 'Shop' },
    [TOOLS]: { name: 'Tools' },
    [GONE]: { name: 'Old', state: 'SUSPENDED' },
    [TAGGED]: { name: 'Trial', tags: { Environment: 'development' } },
  },
};

async function start(files = plain(), organization = ORGANIZATION) {
  const aws = await cloud({ organization, faults: { pageSize: 1 } });
  return { aws, registry: aws.registry(files) };
}

it('makes the account folders with their units, and finds the VPCs in them', async () => {
  const { aws, registry } = await start();
  await aws.client(LEDGER).send(new CreateVpcCommand({ CidrBlock: '10.60.0.0/20' }));
  aws.calls.length = 0;
  aws.failOnce('ListAccountsForParent', 'before', 'TooManyRequestsException');
  const result = await registry.ok(...IMPORT);
  expect(result.accounts).toEqual([
    { name: 'ledger-eu', id: LEDGER, environment: 'prod', unit: 'workloads-production' },
    { name: `shop-${TWIN}`, id: TWIN, environment: 'dev', unit: 'workloads-dev' },
    { name: 'trial', id: TAGGED, environment: 'dev', unit: 'workloads-production' },
  ]);
  expect([kindsOf(result), result.findings.map(({ message }) => message.split(': ')[1]), aws.writes()]).toEqual([
    [expect.stringMatching(/^existing ledger-eu\/us-east-1\/vpc-\w+ 10.60.0.0\/20$/)],
    [expect.stringContaining('pass --environment'), 'it is SUSPENDED'],
    [],
  ]);
  for (const name of ['ledger-eu', 'live'])
    expect(registry.read(`accounts/${name}/account.yaml`)).toContain(
      'unit: workloads-production\nparent_units: [workloads]',
    );
  await registry.ok('check');

  expect((await registry.ok(...IMPORT, '--environment', 'prod')).accounts).toEqual([
    { name: 'tools', id: TOOLS, environment: 'prod', unit: null },
  ]);
  registry.commit();
  await registry.ok(...IMPORT, '--environment', 'prod');
  expect(registry.git('status', '--porcelain')).toBe('');
});

it('gives no unit the name of an account, which would change whom a pool is shared with', async () => {
  const { registry } = await start(withIpam(), {
    ...ORGANIZATION,
    members: { ...ORGANIZATION.members, [IDS.hub]: [] },
  });
  registry.commit();
  await registry.ok(...IMPORT);
  expect([
    registry.read(NETWORK).includes(`blog-ou: ${BLOG}`),
    (await registry.ok('plan', '--base', 'main')).changes,
  ]).toEqual([true, []]);
});

it('keeps the names that the registry has for units, and points out where AWS differs', async () => {
  const { registry } = await start({
    ...plain(),
    'accounts/stray/account.yaml': 'id: "123456789012"\nenvironment: dev\nowner: x',
  });
  registry
    .append('accounts/shop/account.yaml', 'unit: builders\n')
    .append('accounts/live/account.yaml', 'unit: builders\n');
  const { accounts, findings } = await registry.ok(...IMPORT, '--environment', 'dev');
  expect([accounts.find(({ id }) => id === TWIN).unit, rulesOf(findings).sort()]).toEqual([
    'builders',
    ['account-not-added', 'not-a-member', 'unit-mismatch'],
  ]);
});

it('says that an account of the registry is suspended', async () => {
  const { registry } = await start({
    ...plain(),
    'accounts/old/account.yaml': `id: "${GONE}"\nenvironment: dev\nowner: x`,
  });
  expect(rulesOf((await registry.ok(...IMPORT)).findings)).toContain('not-active');
});

it('writes nothing that would fail the check', async () => {
  const { registry } = await start({
    ...plain(),
    'accounts/stray/account.yaml': 'id: "123456789012"\nenvironment: dev\nowner: x\nunit: lost',
  });
  expect([await registry.errors(...IMPORT), registry.has('accounts/ledger-eu')]).toEqual([['unknown-unit'], false]);
});

it('keeps the folders of accounts that have no roles yet, and says what comes next', async () => {
  const { aws, registry } = await start();
  aws.faults.fail = ({ action, body }) =>
    action === 'AssumeRole' && body.includes(LEDGER) ? { when: 'before', code: 'AccessDenied' } : undefined;
  expect([(await registry.run(...IMPORT, '--dry-run')).code, registry.has('accounts/ledger-eu')]).toEqual([4, false]);
  const { code, out } = await registry.run(...IMPORT);
  expect([code, out, registry.has('accounts/ledger-eu')]).toEqual([
    4,
    expect.stringContaining('export cloudformation'),
    true,
  ]);
});

it.each([
  [
    'a member that may not list',
    { ...ORGANIZATION, ipamAdministrator: IDS.hub },
    '',
    4,
    'management account or a delegated',
  ],
  ['an account outside any', { members: {} }, '', 4, 'leave out --organization'],
  [
    'another organisation',
    ORGANIZATION,
    'organization: { id: o-0000000000, management_account: "111111111111" }\n',
    1,
    'belong to o-a1b2c3d4e5',
  ],
])('refuses the credentials of %s, and writes nothing', async (_, organization, more, code, message) => {
  const { registry } = await start(plain(undefined, {}, more), organization);
  registry.commit();
  expect(await registry.json(...IMPORT)).toMatchObject({
    code,
    findings: [{ message: expect.stringContaining(message) }],
  });
  expect(registry.git('status', '--porcelain')).toBe('');
});

it.each([
  [['Workloads_Prod'], 'prod'],
  [['Payments', 'DevAccounts'], 'dev'],
  [['Non-Prod', 'shop-prod'], undefined],
  [['PreProd', 'Prod'], undefined],
  [['dev-test', 'shop-dev'], undefined],
  [['Test', 'Prod'], undefined],
  [['Network', 'products'], undefined],
])('takes the names %j for %s', (names, environment) => {
  const environments = new Map(['network', 'dev', 'prod'].map((name) => [name, {}]));
  expect(environmentInNames({ environments }, names)).toBe(environment);
});

it('leaves out an account that the registry has created and not pinned', async () => {
  const registry = (await cloud(inOrganization())).registry(organized({ 'accounts/books/account.yaml': newAccount() }));
  await registry.ok('apply', '--all', '--yes');
  const { accounts, findings } = await registry.ok('import', '--live', '--organization');
  expect([accounts, findings]).toMatchObject([[], [{ message: expect.stringContaining('run "cadastre pin"') }]]);
});

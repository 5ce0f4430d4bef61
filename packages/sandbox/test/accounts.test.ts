import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as organizations from '@aws-sdk/client-organizations';
import { AssumeRoleCommand, STSClient } from '@aws-sdk/client-sts';
import { startSandbox } from '@cadastre/sandbox';
import { cloud } from '@testing';
import { expect, it, onTestFinished } from 'vitest';
import { refuses, site } from './networks';

const [BOSS, READER, OLD] = ['111111111111', '222222222222', '900000000002'];
const [ROOT, WORK, DEV, EMPTY] = ['r-sbox', 'ou-sbox-11111111', 'ou-sbox-22222222', 'ou-sbox-33333333'];
const ORGANIZATION = {
  id: 'o-a1b2c3d4e5',
  managementAccount: BOSS,
  ipamAdministrator: READER,
  members: { [READER]: [], [OLD]: [DEV, WORK] },
  units: [WORK, DEV, EMPTY],
  details: { [OLD]: { email: 'old@example.com', state: 'CLOSED', tags: { a: '1' } }, [EMPTY]: { parent: WORK } },
};

async function organization(options = {}) {
  const aws = await cloud({ organization: ORGANIZATION, ...options });
  const as = (account) => {
    const client = aws.client(account, 'us-east-1', organizations.OrganizationsClient);
    return (name, input = {}) => client.send(new organizations[`${name}Command`](input));
  };
  const send = as(BOSS);
  const ask = async (name, more = {}) =>
    (await send('CreateAccount', { AccountName: name, Email: `${name}@example.com`, ...more })).CreateAccountStatus.Id;
  const status = async (id) =>
    (await send('DescribeCreateAccountStatus', { CreateAccountRequestId: id })).CreateAccountStatus;
  const make = async (name, more = {}) => status(await ask(name, more));
  const move = (AccountId, SourceParentId, DestinationParentId) =>
    send('MoveAccount', { AccountId, SourceParentId, DestinationParentId });
  const ids = async (name, input = {}) => (await send(name, input)).Accounts.map(({ Id }) => Id);
  return { aws, as, send, ask, status, make, move, ids };
}

it('makes an account in its own time, in the root and with its tags', async () => {
  const { aws, send, ask, status, ids } = await organization({ faults: { slowStates: 2, lateReads: 1 } });
  const Tags = [{ Key: 'cadastre:key', Value: 'account/shop' }];
  const request = await ask('shop', { Tags });
  expect(await status(request)).toMatchObject({ State: 'IN_PROGRESS', AccountName: 'shop' });
  expect((await send('ListCreateAccountStatus', { States: ['IN_PROGRESS'] })).CreateAccountStatuses).toHaveLength(1);
  expect(await ids('ListAccounts')).toEqual([BOSS, READER, OLD]);

  const { State, AccountId } = await status(request);
  expect([State, AccountId]).toEqual(['SUCCEEDED', '900000000003']);
  expect(await ids('ListAccounts')).toEqual([BOSS, READER, OLD, AccountId]);
  expect(aws.world.accounts).toMatchObject([{ id: AccountId, email: 'shop@example.com', parent: ROOT }]);
  expect((await send('ListParents', { ChildId: AccountId })).Parents).toEqual([{ Id: ROOT, Type: 'ROOT' }]);
  expect((await send('ListTagsForResource', { ResourceId: AccountId })).Tags).toEqual(Tags);
  expect((await send('DescribeAccount', { AccountId: OLD })).Account).toMatchObject({
    State: 'CLOSED',
    Status: 'SUSPENDED',
    Paths: [`o-a1b2c3d4e5/${ROOT}/${WORK}/${DEV}/${OLD}/`],
  });
});

it('refuses bad input and other callers at once', async () => {
  const { aws, as, send, ask, status } = await organization();
  const tags = (...keys) => ({ Tags: keys.map((Key) => ({ Key, Value: '' })) });
  const cases = [
    ['INVALID_PATTERN', { Email: 'a@b@example.com' }],
    ['INVALID_PATTERN', { Email: '.a@example.com' }],
    ['INVALID_PATTERN', { Email: 'shop@example' }],
    ['MAX_LENGTH_EXCEEDED', { AccountName: 'x'.repeat(51) }],
    ['INVALID_PATTERN', { RoleName: 'a role' }],
    ['INVALID_PATTERN', tags('a,b')],
    ['DUPLICATE_TAG_KEY', tags('a', 'a')],
    ['INVALID_SYSTEM_TAGS_PARAMETER', tags('aws:a')],
    ['MAX_TAG_LIMIT_EXCEEDED', tags(...Array.from({ length: 51 }, (_, i) => `k${i}`))],
  ];
  for (const [Reason, input] of cases) await expect(ask('shop', input)).rejects.toMatchObject({ Reason });
  await refuses(as(READER)('CreateAccount', { AccountName: 'a', Email: 'a@example.com' }), 'AccessDeniedException');
  await refuses(as(OLD)('ListAccounts'), 'AccessDeniedException');
  await refuses(send('ListAccounts', { MaxResults: 21 }), 'InvalidInputException');
  await refuses(status('car-00000000'), 'CreateAccountStatusNotFoundException');
  expect(aws.world.accountRequests).toEqual([]);
});

it('fails a request for a repeat, a used e-mail or a full organisation', async () => {
  const { aws, ask, status, make } = await organization({ quotas: { accounts: 5 } });
  const [first, repeat] = [await ask('shop'), await ask('shop')];
  expect((await status(repeat)).FailureReason).toBe('CONCURRENT_ACCOUNT_MODIFICATION');
  expect((await status(first)).State).toBe('SUCCEEDED');
  expect((await make('shop')).FailureReason).toBe('EMAIL_ALREADY_EXISTS');
  expect((await make('OLD')).FailureReason).toBe('EMAIL_ALREADY_EXISTS');
  aws.faults.twinAccounts = true;
  expect((await make('shop')).State).toBe('SUCCEEDED');
  expect((await make('blog')).FailureReason).toBe('ACCOUNT_LIMIT_EXCEEDED');
  aws.faults.accountFailure = 'INTERNAL_FAILURE';
  expect(await make('blog')).toMatchObject({ State: 'FAILED', FailureReason: 'INTERNAL_FAILURE' });
  expect(aws.world.accounts).toHaveLength(2);
});

it('limits how fast and how many at once', async () => {
  const { aws, send, ask } = await organization({ faults: { createAccountGapMs: 3_600_000 } });
  for (const name of 'abc') await ask(name);
  await refuses(ask('d'), 'TooManyRequestsException');
  aws.world.accountBucketFullAt -= 2 * 3_600_000;
  for (const name of 'de') await ask(name);
  await refuses(ask('f'), 'TooManyRequestsException');
  aws.faults.createAccountGapMs = undefined;
  await expect(ask('f')).rejects.toMatchObject({ Reason: 'ACCOUNT_CREATION_RATE_LIMIT_EXCEEDED' });
  aws.faults.pageSize = 2;
  expect(await send('ListAccounts')).toMatchObject({ Accounts: { length: 2 }, NextToken: '2' });
  aws.faults.throttleEvery = 1;
  await refuses(send('ListAccounts'), 'TooManyRequestsException');
});

it('moves and tags both made and given accounts', async () => {
  const { send, make, move, ids } = await organization();
  const { AccountId } = await make('shop');
  await refuses(move(AccountId, WORK, DEV), 'SourceParentNotFoundException');
  await refuses(move(AccountId, ROOT, 'ou-sbox-99999999'), 'DestinationParentNotFoundException');
  await refuses(move('999999999999', ROOT, DEV), 'AccountNotFoundException');
  await move(AccountId, ROOT, DEV);
  await refuses(move(AccountId, ROOT, DEV), 'DuplicateAccountException');
  await move(OLD, DEV, EMPTY);
  expect(await ids('ListAccountsForParent', { ParentId: DEV })).toEqual([AccountId]);
  expect(await ids('ListAccountsForParent', { ParentId: EMPTY })).toEqual([OLD]);
  expect((await send('ListParents', { ChildId: EMPTY })).Parents).toEqual([{ Id: WORK, Type: 'ORGANIZATIONAL_UNIT' }]);

  await send('TagResource', { ResourceId: OLD, Tags: [{ Key: 'b', Value: '2' }] });
  expect((await send('ListTagsForResource', { ResourceId: OLD })).Tags.map(({ Key }) => Key)).toEqual(['a', 'b']);
  await refuses(send('TagResource', { ResourceId: '999999999999', Tags: [] }), 'TargetNotFoundException');
});

it('shares with an account by where it is now', async () => {
  const { aws, make, move } = await organization();
  const { AccountId } = await make('shop');
  const owner = site(aws, READER);
  const { subnet } = await owner.vpc(1);
  await owner.sendRam('CreateResourceShare', {
    name: 'work',
    resourceArns: [`arn:aws:ec2:us-east-1:${READER}:subnet/${subnet}`],
    principals: [`arn:aws:organizations::${BOSS}:ou/o-a1b2c3d4e5/${WORK}`],
  });
  for (const associationType of ['PRINCIPAL', 'RESOURCE'])
    await owner.sendRam('GetResourceShareAssociations', { associationType });
  const sees = async (account) => (await site(aws, account).send('DescribeSubnets')).Subnets.length;
  expect([await sees(AccountId), await sees(OLD)]).toEqual([0, 1]);
  await move(AccountId, ROOT, DEV);
  await move(OLD, DEV, ROOT);
  expect([await sees(AccountId), await sees(OLD)]).toEqual([1, 0]);
});

it('can keep a new account without roles, or unready', async () => {
  const aws = await cloud({ faults: { noRoles: [OLD], unready: [OLD] } });
  const assume = new AssumeRoleCommand({ RoleArn: `arn:aws:iam::${OLD}:role/a`, RoleSessionName: 'test' });
  await refuses(aws.client(BOSS, 'us-east-1', STSClient).send(assume), 'AccessDenied');
  await refuses(site(aws, OLD).send('DescribeVpcs'), 'OptInRequired');
});

it('opens a state file that has no accounts', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'sandbox-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, 'state.json');
  writeFileSync(file, JSON.stringify({ serial: 7, vpcs: [] }));
  const sandbox = await startSandbox({ file });
  await sandbox.close();
  expect(sandbox.world).toMatchObject({ serial: 7, accounts: [], accountRequests: [], amendments: {} });
});

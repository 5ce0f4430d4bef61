import * as organizations from '@aws-sdk/client-organizations';
import { APPLY, EMAIL, LEDGER, LEDGER_VPCS, NETWORK, newAccount, Scratch, serve, vpcs } from '@testing';
import { expect, it } from 'vitest';

it('on moto, which makes a second account if asked twice, an account is created once, pinned, built in and moved', async () => {
  const moto = await serve('moto_server', ['--host', '127.0.0.1', '--port', '0']);
  const client = new organizations.OrganizationsClient({ endpoint: moto.url, region: 'us-east-1' });
  const send = (name, input = {}) => client.send(new organizations[`${name}Command`](input));
  const { Organization } = await send('CreateOrganization');
  const [{ Id: ParentId }] = (await send('ListRoots')).Roots;
  const unitNamed = async (Name) => (await send('CreateOrganizationalUnit', { ParentId, Name })).OrganizationalUnit.Id;
  const units = { 'dev-unit': await unitNamed('dev'), 'lab-unit': await unitNamed('lab') };
  const organization = { id: Organization.Id, management_account: Organization.MasterAccountId, units };
  const registry = new Scratch({
    [NETWORK]: JSON.stringify({ format: 1, organization, pools: { main: { cidrs: ['10.60.0.0/16'] } } }),
    'environments/dev.yaml': '',
    [LEDGER]: newAccount(),
    [LEDGER_VPCS]: vpcs('books: { cidr: 10.60.0.0/24 }'),
  });
  registry.terminal.aws = { endpoint: moto.url };
  const made = async () =>
    (await send('ListAccounts')).Accounts.filter(({ Email }) => Email === EMAIL).map(({ Id }) => Id);
  const unitOf = async (ChildId) => (await send('ListParents', { ChildId })).Parents[0].Id;

  await registry.ok(...APPLY);
  // Without its records, a run knows no more than after a crash.
  await registry.write({ '.cadastre': null }).ok(...APPLY);
  const [{ id }] = (await registry.ok('pin')).accounts;
  expect([await made(), await unitOf(id)]).toEqual([[id], units['dev-unit']]);
  const { changes } = await registry.replace(LEDGER, 'dev-unit', 'lab-unit').ok(...APPLY);
  expect([changes, await unitOf(id)]).toMatchObject([
    [{ kind: 'account' }, { kind: 'vpc', account: id }],
    units['lab-unit'],
  ]);
  await registry.ok('drift');

  await send('CreateAccount', { Email: EMAIL, AccountName: 'ledger' });
  expect(await made()).toHaveLength(2);
});

import * as organizations from '@aws-sdk/client-organizations';
import { byHand, clientIn, exec, NETWORK, plain, Scratch, serve } from '@testing';
import { expect, it } from 'vitest';

it('on moto, import --live --organization makes the folders of more accounts than a page has', async () => {
  const moto = await serve('moto_server', ['--host', '127.0.0.1', '--port', '0']);
  const client = new organizations.OrganizationsClient({ endpoint: moto.url, region: 'us-east-1' });
  const send = (name, input = {}) => client.send(new organizations[`${name}Command`](input));
  const { Organization } = await send('CreateOrganization', { FeatureSet: 'ALL' });
  const [{ Id: root }] = (await send('ListRoots')).Roots;
  const unit = async (Name, ParentId) =>
    (await send('CreateOrganizationalUnit', { Name, ParentId })).OrganizationalUnit.Id;
  const account = async (AccountName, DestinationParentId, Tags) => {
    const Email = `${AccountName.replaceAll(' ', '')}@example.com`;
    const { AccountId } = (await send('CreateAccount', { AccountName, Email, Tags })).CreateAccountStatus;
    await send('MoveAccount', { AccountId, SourceParentId: root, DestinationParentId });
    return AccountId;
  };
  const workloads = await unit('Workloads', root);
  const [dev, prod] = [await unit('Dev', workloads), await unit('Prod', workloads)];
  for (let n = 1; n <= 23; n++) await account(`Team ${n}`, dev);
  const ledger = await account('Ledger', prod);
  await account('Trial', prod, [{ Key: 'environment', Value: 'dev' }]);
  await send('CloseAccount', { AccountId: await account('Old', dev) });
  await byHand(await clientIn(moto, ledger)).send('CreateVpc', { CidrBlock: '10.60.0.0/20' });

  const registry = new Scratch(plain());
  registry.write({ accounts: null }).env.AWS_ENDPOINT_URL = moto.url;
  const cadastre = async (...args) => {
    const { code, out } = await registry.spawn(...args, '--json');
    expect(code, out).toBe(0);
    return JSON.parse(out);
  };
  const { accounts, entries, findings } = await cadastre('import', '--live', '--organization', '--environment', 'prod');
  expect(accounts.filter(({ name }) => !name.startsWith('team-'))).toMatchObject([
    { name: 'ledger', id: ledger, environment: 'prod', unit: 'workloads-prod' },
    { name: 'master', id: Organization.MasterAccountId, environment: 'prod', unit: null },
    { name: 'trial', environment: 'dev', unit: 'workloads-prod' },
  ]);
  expect(accounts.filter(({ unit, environment }) => unit === 'workloads-dev' && environment === 'dev')).toHaveLength(
    23,
  );
  expect(findings.filter(({ rule }) => rule !== 'not-imported')).toMatchObject([
    { message: expect.stringContaining('(Old) is not added') },
  ]);
  expect(entries).toMatchObject([{ cidr: '10.60.0.0/20', id: expect.stringMatching(/^ledger\/us-east-1\//) }]);
  expect(registry.read(NETWORK)).toMatch(new RegExp(`id: ${Organization.Id}.*workloads-prod: ${prod}`, 's'));
  expect([(await cadastre('check')).findings, (await cadastre('import', '--live', '--organization')).accounts]).toEqual(
    [[], []],
  );
});

it('reads the state that Terraform writes, in both forms, and tells none of its secrets', async () => {
  const scratch = new Scratch({
    'main.tf': `
      variable "peer" {
        default   = "10.99.0.0/16"
        sensitive = true
      }
      resource "terraform_data" "open" { input = "10.71.0.0/16" }
      resource "terraform_data" "shut" { triggers_replace = var.peer }
      output "shut" {
        value     = "10.98.0.0/16"
        sensitive = true
      }`,
  });
  const terraform = async (...args) => {
    const { code, out, err } = await exec('terraform', args, { cwd: scratch.dir });
    expect(code, err).toBe(0);
    return out;
  };
  await terraform('plan', '-out', 'plan');
  scratch.write({ 'plan.json': await terraform('show', '-json', 'plan') });
  await terraform('apply', 'plan');
  scratch.write({ 'shown.json': await terraform('show', '-json') });
  for (const file of ['terraform.tfstate', 'shown.json', 'plan.json']) {
    const { findings } = await scratch.ok('import', file, '--dry-run');
    expect([...new Set(findings.map(({ message }) => message.split(' is not')[0]))].sort(), file).toEqual([
      '10.71.0.0/16',
      'a CIDR',
    ]);
  }
});

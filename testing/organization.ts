// Registries that ask for accounts, and the organisation that they live in.
import * as organizations from '@aws-sdk/client-organizations';
import { IDS, plain } from './fixtures';

export const ORG = { id: 'o-a1b2c3d4e5', management: '111111111111' };
export const UNITS = { dev: 'ou-ab12-11111111', prod: 'ou-ab12-22222222', lab: 'ou-ab12-33333333' };

export const ORGANIZATION = `organization:
  id: ${ORG.id}
  management_account: "${ORG.management}"
  units: { dev-unit: ${UNITS.dev}, prod-unit: ${UNITS.prod}, lab-unit: ${UNITS.lab} }
`;

export const LEDGER = 'accounts/ledger/account.yaml';
export const LEDGER_VPCS = 'accounts/ledger/us-east-1.yaml';
export const EMAIL = 'aws+ledger@example.com';

export const newAccount = (keys = 'unit: dev-unit', email = EMAIL) =>
  `email: ${email}\nenvironment: dev\nowner: "@example/ledger"\n${keys}\n`;

const inUnit = (name, environment) => ({
  [`accounts/${name}/account.yaml`]: `id: "${IDS[name]}"\nenvironment: ${environment}\nunit: ${environment}-unit\nowner: "@example/${name}"\n`,
});

/** `plain` with an organisation, in which hub is of the stage network, and the others are in their stages' units. */
export function organized(files = {}, more = '', pools = undefined) {
  const hub = { 'accounts/hub/account.yaml': `id: "${IDS.hub}"\nenvironment: network\nowner: "@example/network"\n` };
  const accounts = { ...hub, ...inUnit('shop', 'dev'), ...inUnit('blog', 'dev'), ...inUnit('live', 'prod') };
  return plain(pools, { ...accounts, ...files }, ORGANIZATION + more);
}

/** The same as a sandbox's options. */
export function inOrganization(members = {}, details = {}) {
  const own = { [IDS.hub]: [], [IDS.shop]: [UNITS.dev], [IDS.blog]: [UNITS.dev], [IDS.live]: [UNITS.prod] };
  const units = Object.values(UNITS);
  return {
    organization: { id: ORG.id, managementAccount: ORG.management, members: { ...own, ...members }, units, details },
  };
}

/** What an administrator does in the management account. */
export function asAdministrator(aws, name, input = {}) {
  const client = aws.client(ORG.management, 'us-east-1', organizations.OrganizationsClient);
  return client.send(new organizations[`${name}Command`](input));
}

export async function accountByHand(aws, Email, AccountName = 'theirs') {
  await asAdministrator(aws, 'CreateAccount', { Email, AccountName });
  // In the sandbox, time passes in reads.
  await asAdministrator(aws, 'ListAccounts');
  return aws.world.accounts.at(-1);
}

import { accountByHand, asAdministrator, EMAIL, inOrganization, LEDGER, newAccount, organized, UNITS } from '@testing';

const asking = (keys) => organized({ [LEDGER]: newAccount(keys) });

export default {
  // As in moto, nothing but Cadastre's own care keeps a repeated request from making a second account.
  sandbox: { ...inOrganization(), faults: { twinAccounts: true } },
  files: {
    without: organized(),
    created: asking('unit: dev-unit'),
    updated: asking('unit: lab-unit'),
    retired: organized({ [LEDGER]: 'id: "900000000002"\nenvironment: dev\nowner: "@example/ledger"\n' }),
  },
  pinned: ({ id }) => asking(`unit: dev-unit\nid: "${id}"`),
  isSetting: true,
  find: ({ accounts }) => accounts.find(({ email }) => email === EMAIL),
  created: { name: 'ledger', parent: UNITS.dev },
  updated: { parent: UNITS.lab },
  meddling: {
    'moves it': (aws, { id }) =>
      asAdministrator(aws, 'MoveAccount', {
        AccountId: id,
        SourceParentId: UNITS.dev,
        DestinationParentId: UNITS.prod,
      }),
  },
  // It has the same name, which is all that a request shows.
  neighbour: (aws) => accountByHand(aws, 'theirs@example.com', 'ledger'),
};

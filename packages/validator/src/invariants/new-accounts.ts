import { errorAt, groupBy, warningAt, whereIs, type Finding } from '@cadastre/ground';
import {
  accountKey,
  accountQuotaOf,
  accountsKnown,
  accountsRoleName,
  entryById,
  type Account,
  type Registry,
} from '@cadastre/registry';

const NEW_ACCOUNT = 'new-account';

/** IAM's limit, which leaves out the path. */
const LONGEST_ROLE_NAME = 64;

function* checkAddresses(accounts: readonly Account[]): Iterable<Finding> {
  for (const [first, ...rest] of groupBy(accounts, ({ email = '' }) => accountKey(email)).values()) {
    for (const account of rest) {
      const message = `${account.id} and ${first?.id} (${whereIs(first as Account)}) both have the address ${account.email}, and AWS gives an address to one account only; give each its own`;
      yield errorAt('duplicate-account', account, message, 'email');
    }
  }
}

/** Other accounts' networks would be changed to rely on these before they could be built. */
function* checkRelied(registry: Registry): Iterable<Finding> {
  const { ipam, transit } = registry.network;
  const gateways = [...(transit?.regions.values() ?? [])];
  const relied = [
    ...(ipam
      ? [{ subject: ipam, key: 'account', what: 'the IPAM', account: registry.accounts.get(ipam.account) }]
      : []),
    ...(transit
      ? [{ subject: transit, key: 'account', what: 'the hub', account: registry.accounts.get(transit.account) }]
      : []),
    ...gateways.map((subject) => ({
      subject,
      key: 'egress',
      what: 'an egress VPC',
      account: entryById(registry, subject.egress)?.account,
    })),
  ];
  for (const { subject, key, what, account } of relied) {
    const message = `${account?.id} has no id yet, and other accounts cannot wait for ${what} in it; ask for the account first, and name it here once its id is pinned`;
    if (account?.isAwaited) yield errorAt(NEW_ACCOUNT, subject, message, key);
  }
}

function* checkQuota(registry: Registry, awaited: readonly Account[]): Iterable<Finding> {
  const [count, limit, last] = [accountsKnown(registry) + awaited.length, accountQuotaOf(registry), awaited.at(-1)];
  const message = `the organisation would have ${count} accounts, over AWS's quota of ${limit}; have it raised, then set quotas.accounts`;
  if (last && count > limit) yield warningAt('quota', last, message, 'email');
}

export function* checkNewAccounts(registry: Registry): Iterable<Finding> {
  const asked = [...registry.accounts.values()].filter(({ email }) => email);
  const [first] = asked;
  if (!first) return;
  const { network } = registry;
  if (!network.organization && !registry.damaged.has(network.at.source.file)) {
    const message = `${first.id} has an "email", and accounts are created and moved from the management account; add an "organization" section to network.yaml, or give only the account's "id"`;
    yield errorAt(NEW_ACCOUNT, first, message, 'email');
  }
  for (const kind of ['plan', 'apply'] as const) {
    const name = accountsRoleName(registry, kind).split('/').at(-1) ?? '';
    const message = `the role in the management account would be named ${name}, which is over IAM's ${LONGEST_ROLE_NAME} characters; shorten roles.${kind}`;
    if (name.length > LONGEST_ROLE_NAME) yield errorAt(NEW_ACCOUNT, network, message, 'roles', kind);
  }
  const awaited = asked.filter(({ isAwaited }) => isAwaited);
  for (const account of awaited.filter(({ closed }) => closed))
    yield errorAt(
      NEW_ACCOUNT,
      account,
      `${account.id} is closed, but has no id; add its id, or remove "closed"`,
      'closed',
    );
  yield* checkAddresses(asked);
  yield* checkRelied(registry);
  yield* checkQuota(registry, awaited);
}

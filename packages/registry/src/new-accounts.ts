// Accounts that are asked for by e-mail, and get their ids only once they are created.
import { once, ownValue } from '@cadastre/ground';
import { editOf, type Edit } from './edit';
import { accountsById } from './identity';
import type { NeverBuilt } from './merged';
import type { Account, Entry, Registry, Roles } from './model';

/** In place of the id of a unit. */
export const ROOT_UNIT: string = 'root';

/** No other registry has a role in the management account, or makes a call there. */
export function asksForAccounts({ accounts, awaited = [] }: Registry): boolean {
  return awaited.length > 0 || [...accounts.values()].some(({ email }) => email);
}

/** The role in the management account. It has a name of its own, as that account may have the usual roles too. */
export function accountsRoleName({ network }: Registry, kind: keyof Roles): string {
  return `${network.roles[kind]}-accounts`;
}

/** The key of an account in a plan. Pinning its id leaves that as it is. */
export function accountKey(email: string): string {
  return `account ${email.toLowerCase()}`;
}

/** What a rollout records when the account with this address turns out to have another id. */
export function pinKey(email: string, awsId: string): string {
  return `${accountKey(email)} id ${awsId}`;
}

export function idEdit(account: Account, awsId: string): Edit {
  return editOf(account, ['id'], awsId);
}

/** The id of the unit that its file puts it in. */
export function unitIdOf({ network }: Registry, { units: [unit] }: Account): string {
  return unit === undefined ? ROOT_UNIT : (ownValue(network.organization?.units ?? {}, unit) ?? unit);
}

/** The registry with some accounts replaced, in all that they hold too. */
export function withAccounts(registry: Registry, replacements: ReadonlyMap<Account, Account>): Registry {
  if (replacements.size === 0) return registry;
  const moved = <T extends { account: Account }>(held: T): T => {
    const account = replacements.get(held.account);
    return account ? { ...held, account } : held;
  };
  const movedWithParts = (entry: Entry): Entry =>
    replacements.has(entry.account)
      ? { ...moved(entry), blocks: entry.blocks.map(moved), subnets: entry.subnets.map(moved) }
      : entry;
  return {
    ...registry,
    accounts: new Map([...registry.accounts].map(([id, account]) => [id, replacements.get(account) ?? account])),
    entries: registry.entries.map(movedWithParts),
    services: registry.services.map(moved),
    serviceNetworks: registry.serviceNetworks.map(moved),
  };
}

/** What an account of the base has become, where its id may change: it has none, or a rollout has found it wrong. */
function successorOf(account: Account, head: Registry, { recorded }: NeverBuilt): Account | undefined {
  const key = accountKey(account.email ?? '');
  const isRefused = recorded.includes(key) || recorded.includes(pinKey(account.email ?? '', account.awsId));
  if (!account.isAwaited && !isRefused) return undefined;
  const sameAddress = [...head.accounts.values()].find(({ email }) => email && accountKey(email) === key);
  const namesake = head.accounts.get(account.id);
  // An id never asks for another account, and may have been written by hand in place of the address.
  const mayBeNamesake = recorded.includes(key) || namesake?.isAwaited === false;
  return sameAddress ?? (mayBeNamesake ? namesake : undefined);
}

/**
 * The base with the ids that the head pins. An id is a part of every entry's identity, and pinning it moves none of them.
 * An account that has its id also gets the head's address, which its owner may change in AWS.
 */
export function withIdsOf(base: Registry, head: Registry, neverBuilt: NeverBuilt): Registry {
  const replacements = new Map<Account, Account>();
  const inHead = once(() => accountsById(head));
  for (const account of base.accounts.values()) {
    if (!account.email) continue;
    const { awsId = account.awsId } = successorOf(account, head, neverBuilt) ?? {};
    const email = (account.isAwaited ? undefined : inHead().get(awsId)?.email) ?? account.email;
    if (awsId !== account.awsId || email !== account.email) replacements.set(account, { ...account, awsId, email });
  }
  return withAccounts(base, replacements);
}

/** The registry as far as AWS can be told of it. Whatever names an account that has no id yet is left out, and so waits. */
export function withoutAwaited(registry: Registry): Registry {
  const awaited = [...registry.accounts.values()].filter(({ isAwaited }) => isAwaited);
  if (awaited.length === 0) return registry;
  const hasId = ({ account }: { account: Account }): boolean => !account.isAwaited;
  return {
    ...registry,
    awaited,
    accounts: new Map([...registry.accounts].filter(([, account]) => hasId({ account }))),
    entries: registry.entries.filter(hasId),
    services: registry.services.filter(hasId),
    serviceNetworks: registry.serviceNetworks.filter(hasId),
  };
}

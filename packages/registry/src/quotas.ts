import { DEFAULT_QUOTAS, type Quota } from './aws-facts';
import type { Quotas, Registry } from './model';

/** The account's own setting, else the registry's, else AWS's default. */
export function quotaOf({ network }: Registry, quota: Quota, own?: Quotas): number {
  return own?.[quota] ?? network.quotas[quota] ?? DEFAULT_QUOTAS[quota];
}

/** The accounts that the organisation is known to have, with its management account and the closed ones. */
export function accountsKnown({ accounts, network }: Registry): number {
  const ids = [...accounts.values()].filter(({ isAwaited }) => !isAwaited).map(({ awsId }) => awsId);
  return new Set([...ids, ...(network.organization ? [network.organization.managementAccount] : [])]).size;
}

/** An organisation that is over the quota has had it raised, to a number that is not known. */
export function accountQuotaOf(registry: Registry): number {
  const quota = quotaOf(registry, 'accounts');
  return accountsKnown(registry) > quota ? Infinity : quota;
}

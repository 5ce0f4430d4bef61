import { DEFAULT_QUOTAS, type Quota } from './aws-facts';
import type { Quotas, Registry } from './model';

/** The account's own setting, else the registry's, else AWS's default. */
export function quotaOf({ network }: Registry, quota: Quota, own?: Quotas): number {
  return own?.[quota] ?? network.quotas[quota] ?? DEFAULT_QUOTAS[quota];
}

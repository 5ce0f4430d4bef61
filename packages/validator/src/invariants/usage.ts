import { warningAt, type Finding, type Subject } from '@cadastre/ground';
import { quotaOf, type Quota, type Quotas, type Registry } from '@cadastre/registry';

export interface Usage {
  quota: Quota;
  holder: string;
  things: string;
  count: number;
  subject: Subject;
  own: Quotas;
  /** Another way to stay under it. */
  otherwise?: string;
}

/** Warns of each that passes a quota which is not recorded as raised. */
export function overQuota(registry: Registry, usages: readonly Usage[]): Finding[] {
  return usages.flatMap(({ quota, holder, things, count, subject, own, otherwise = '' }) => {
    const limit = quotaOf(registry, quota, own);
    const message = `${holder} has ${count} ${things}, over AWS's quota of ${limit}; ${otherwise}have it raised, then set quotas.${quota}`;
    return count > limit ? [warningAt('quota', subject, message)] : [];
  });
}

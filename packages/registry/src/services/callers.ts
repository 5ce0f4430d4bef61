// Who may call what.
import type { Account, Entry, Registry, Service, ServiceNetwork } from '../model';
import { namesReach, principalOf } from '../sharing';
import { networksOf, vpcsIn } from './joins';

/** Under `allow`: callers need no credentials. */
export const ANYONE: string = 'anyone';

type Guarded = Pick<Service | ServiceNetwork, 'allow'>;

export function isOpen({ allow }: Guarded): boolean {
  return allow.includes(ANYONE);
}

/** Whether its auth policy lets an account's principals through. */
export function admits(registry: Registry, subject: Guarded, account: Account): boolean {
  return isOpen(subject) || namesReach(registry, subject.allow, account);
}

/** What its auth policy names: `anyone`, or the ids of accounts, of the organisation, and of units as `o-…/ou-…`. */
export function allowedBy(registry: Registry, subject: Service | ServiceNetwork): string[] {
  if (isOpen(subject)) return [ANYONE];
  const named = subject.allow.flatMap((name) => {
    const principal = principalOf(registry, name);
    if (!principal) return [];
    return principal.kind === 'unit' ? `${principal.organization}/${principal.awsId}` : principal.awsId;
  });
  return [...new Set(named)].sort();
}

export interface Caller {
  vpc: Entry;
  network: ServiceNetwork;
}

/** The VPCs that are joined to a service, and whose own account both policies admit. */
export function callersOf(registry: Registry, service: Service): Caller[] {
  return networksOf(registry, service).flatMap((network) => {
    const mayCall = ({ account }: Entry): boolean =>
      admits(registry, network, account) && admits(registry, service, account);
    return vpcsIn(registry, network)
      .filter(mayCall)
      .map((vpc) => ({ vpc, network }));
  });
}

import { isDefined, ownValue } from '@cadastre/ground';
import { partitionOf } from './aws-facts';
import { homeRegionOf } from './home';
import type { Account, Pool, Registry } from './model';

export interface Principal {
  kind: 'account' | 'unit' | 'organization';
  /** What RAM is given: an account id or an ARN. */
  value: string;
  /** The id of the account, unit or organisation. */
  awsId: string;
  /** The organisation that an ARN names. */
  organization?: string;
}

const ARN = /^arn:aws[a-z-]*:organizations::\d{12}:(?:organization\/(o-\w+)|ou\/(o-\w+)\/(ou-[\w-]+))$/;

/** What an item of `share_with` stands for, if anything. A unit's name wins over an account's. */
export function principalOf(registry: Registry, name: string): Principal | undefined {
  const { network, accounts } = registry;
  const arn = ARN.exec(name);
  if (arn)
    return {
      kind: arn[3] ? 'unit' : 'organization',
      value: name,
      awsId: arn[3] ?? arn[1] ?? '',
      organization: arn[1] ?? arn[2],
    };
  const { organization } = network;
  if (organization) {
    const prefix = `arn:${partitionOf(homeRegionOf(registry))}:organizations::${organization.managementAccount}`;
    const { id } = organization;
    if (name === 'organization' || name === id)
      return { kind: 'organization', value: `${prefix}:organization/${id}`, awsId: id, organization: id };
    const unit = ownValue(organization.units, name) ?? /^ou-[a-z0-9]{4,32}-[a-z0-9]{8,32}$/.exec(name)?.[0];
    if (unit) return { kind: 'unit', value: `${prefix}:ou/${id}/${unit}`, awsId: unit, organization: id };
  }
  const awsId =
    accounts.get(name)?.awsId ?? /^(?:arn:aws[a-z-]*:iam::(\d{12}):root|(\d{12}))$/.exec(name)?.slice(1).join('');
  return awsId ? { kind: 'account', value: awsId, awsId } : undefined;
}

export function reaches({ network: { organization } }: Registry, principal: Principal, account: Account): boolean {
  if (principal.kind === 'account') return principal.awsId === account.awsId;
  if (principal.kind === 'organization') return !organization || organization.id === principal.awsId;
  return account.units.some((unit) => (ownValue(organization?.units ?? {}, unit) ?? unit) === principal.awsId);
}

/** Whether a list under `share_with` or `allow` reaches an account. */
export function namesReach(registry: Registry, names: readonly string[], account: Account): boolean {
  return names.some((name) => {
    const principal = principalOf(registry, name);
    return principal !== undefined && reaches(registry, principal, account);
  });
}

export function isSharedWith(registry: Registry, pool: Pool, account: Account): boolean {
  const { ipam } = registry.network;
  if (ipam ? ipam.account === account.id : pool.shareWith.length === 0) return true;
  return namesReach(registry, pool.shareWith, account);
}

/** What RAM is given for a list under `share_with`. An account cannot share with itself. */
export function principalsFor(registry: Registry, names: readonly string[], owner: string): string[] {
  const named = names.map((name) => principalOf(registry, name)?.value).filter(isDefined);
  return [...new Set(named)].filter((value) => value !== owner).sort();
}

/** The registry's accounts that a list under `share_with` reaches. */
export function accountsReached(registry: Registry, names: readonly string[]): Account[] {
  const principals = names.map((name) => principalOf(registry, name)).filter(isDefined);
  return [...registry.accounts.values()].filter((account) =>
    principals.some((principal) => reaches(registry, principal, account)),
  );
}

import type { Cidr } from '@cadastre/cidr';
import type { Account, Claim, Entry, Pool, Registry } from './model';

/**
 * What makes a claim the same one in two commits, and in AWS: account id, region and CIDR, never a name.
 * A block or subnet is the same only within the same VPC.
 */
export function identityOf(claim: Claim, entry: Entry): string {
  const kind = entry.kind === 'reservation' ? 'reservation' : 'vpc';
  const own = entryIdentity(kind, entry.account.awsId, entry.region, entry.cidr?.text ?? entry.id);
  return claim.kind === 'block' || claim.kind === 'subnet'
    ? partIdentity(own, claim.kind, claim.cidr?.text ?? 'unpinned')
    : own;
}

export function entryIdentity(kind: 'vpc' | 'reservation', accountId: string, region: string, cidr: string): string {
  return `${kind} ${accountId} ${region} ${cidr}`;
}

export function partIdentity(vpcIdentity: string, kind: 'block' | 'subnet', cidr: string): string {
  return `${vpcIdentity} ${kind} ${cidr}`;
}

/** The key of a subnet in a plan. AWS cannot move one, so the same range in another zone is another subnet. */
export function subnetKey(vpc: Entry, range: Cidr, zone: string | undefined): string {
  return `${partIdentity(identityOf(vpc, vpc), 'subnet', range.text)} ${zone}`;
}

/** An item of `accept_deletion`. It differs from the identity of a subnet that is written out on the same block. */
export function acceptedIdentity(vpc: Entry, name: string, cidr: Cidr): string {
  return `${identityOf(vpc, vpc)} accepted ${name} ${cidr.text}`;
}

/** A pool is its parent and first CIDR. Until Amazon has chosen its range, it has only its path. */
export function poolIdentity(registry: Registry, pool: Pool): string {
  const parent = registry.pools.get(pool.parent ?? '');
  return `${parent ? poolIdentity(registry, parent) : `pool ${pool.scope}`} ${pool.cidrs[0]?.text ?? pool.id}`;
}

/** By their twelve digits. */
export function accountsById({ accounts }: Registry): Map<string, Account> {
  return new Map([...accounts.values()].map((account) => [account.awsId, account]));
}

/** Whether an identity, or a key in a plan, is of something in an account. */
export function isIn(identity: string, { awsId }: Account): boolean {
  return identity.split(' ')[1] === awsId;
}

import type { Changing } from './context';

/** A block's tie to a VPC or a subnet. */
export interface Association extends Changing {
  id: string;
  cidr: string;
  ipv6Pool?: string;
}

export function isAssociated({ state }: Association): boolean {
  return state === 'associated' || state === 'associating';
}

export function showAssociation({ id, cidr, state, ipv6Pool }: Association): object {
  return cidr.includes(':')
    ? { associationId: id, ipv6CidrBlock: cidr, ipv6CidrBlockState: { state }, ipv6Pool }
    : { associationId: id, cidrBlock: cidr, cidrBlockState: { state } };
}

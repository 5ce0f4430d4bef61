import type { KindOf } from '../kind';
import type { Resource } from '../resource';
import { blockKind, type BlockShape } from './block';
import { exclusionKind, type ExclusionShape } from './exclusion';
import { ipamKind, type IpamShape } from './ipam';
import { poolKind, type PoolShape } from './pool';
import { reservationKind, type ReservationShape } from './reservation';
import { scopeKind, type ScopeShape } from './scope';
import { shareKind, type ShareShape } from './share';
import { subnetKind, type SubnetShape } from './subnet';
import { vpcKind, type VpcShape } from './vpc';

/** Each kind's properties, and whatever else only its resources have. */
export interface Shapes {
  ipam: IpamShape;
  scope: ScopeShape;
  pool: PoolShape;
  exclusion: ExclusionShape;
  share: ShareShape;
  reservation: ReservationShape;
  vpc: VpcShape;
  block: BlockShape;
  subnet: SubnetShape;
}

export type Kind = keyof Shapes;

/** In the order in which a plan lists them, where no wait says otherwise. */
export const KINDS: { readonly [K in Kind]: KindOf<K> } = {
  ipam: ipamKind,
  scope: scopeKind,
  pool: poolKind,
  exclusion: exclusionKind,
  share: shareKind,
  reservation: reservationKind,
  vpc: vpcKind,
  block: blockKind,
  subnet: subnetKind,
};

export function kindOf<K extends Kind>({ kind }: { kind: K }): KindOf<K> {
  return KINDS[kind];
}

/** Otherwise it lives in the IPAM's, whichever team it is for. */
export function livesInOwnAccount(resource: { kind: Kind }): boolean {
  return kindOf(resource).lives === 'account';
}

export function isDerived(resource: { kind: Kind }): boolean {
  return kindOf(resource).derived !== undefined;
}

/** The key of the VPC that a resource is, or is a part of. */
export function vpcKeyOf(resource: Resource): string | undefined {
  return kindOf(resource).vpcKey(resource);
}

/** The name of the quota in AWS that a resource counts against. */
export function quotaGroupOf(resource: Resource): string | undefined {
  return kindOf(resource).quota(resource);
}

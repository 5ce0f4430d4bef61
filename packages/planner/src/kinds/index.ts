import type { KindOf } from '../kind';
import type { Resource } from '../resource';
import { accountKind, type AccountShape } from './account';
import { addressKind, type AddressShape } from './address';
import { associationKind, type AssociationShape } from './association';
import { blockKind, type BlockShape } from './block';
import { defaultGroupKind, type DefaultGroupShape } from './default-security-group';
import { dhcpKind, type DhcpShape } from './dhcp-options';
import { dnsKind, type DnsShape } from './dns';
import { egressOnlyKind, type EgressOnlyShape } from './egress-only-gateway';
import { endpointKind, type EndpointShape } from './endpoint';
import { exclusionKind, type ExclusionShape } from './exclusion';
import { flowLogKind, type FlowLogShape } from './flow-log';
import { internetGatewayKind, type InternetGatewayShape } from './internet-gateway';
import { ipamKind, type IpamShape } from './ipam';
import { listenerKind, type ListenerShape } from './listener';
import { natKind, type NatShape } from './nat';
import { peeringKind, type PeeringShape } from './peering';
import { poolKind, type PoolShape } from './pool';
import { propagationKind, type PropagationShape } from './propagation';
import { reservationKind, type ReservationShape } from './reservation';
import { routeKind, type RouteShape } from './route';
import { routeTableKind, type RouteTableShape } from './route-table';
import { scopeKind, type ScopeShape } from './scope';
import { serviceKind, type ServiceShape } from './service';
import { serviceAssociationKind, type ServiceAssociationShape } from './service-association';
import { serviceNetworkKind, type ServiceNetworkShape } from './service-network';
import { serviceNetworkShareKind, type ServiceNetworkShareShape } from './service-network-share';
import { serviceShareKind, type ServiceShareShape } from './service-share';
import { shareKind, type ShareShape } from './share';
import { subnetKind, type SubnetShape } from './subnet';
import { subnetShareKind, type SubnetShareShape } from './subnet-share';
import { targetGroupKind, type TargetGroupShape } from './target-group';
import { transitAssociationKind, type TransitAssociationShape } from './transit-association';
import { transitAttachmentKind, type TransitAttachmentShape } from './transit-attachment';
import { transitGatewayKind, type TransitGatewayShape } from './transit-gateway';
import { transitPeeringKind, type TransitPeeringShape } from './transit-peering';
import { transitRouteKind, type TransitRouteShape } from './transit-route';
import { transitShareKind, type TransitShareShape } from './transit-share';
import { transitTableKind, type TransitTableShape } from './transit-table';
import { vpcKind, type VpcShape } from './vpc';
import { vpcAssociationKind, type VpcAssociationShape } from './vpc-association';
import { vpnGatewayKind, type VpnGatewayShape } from './vpn-gateway';

/** Each kind's properties, and whatever else only its resources have. */
export interface Shapes {
  account: AccountShape;
  ipam: IpamShape;
  scope: ScopeShape;
  pool: PoolShape;
  exclusion: ExclusionShape;
  share: ShareShape;
  reservation: ReservationShape;
  'transit-gateway': TransitGatewayShape;
  'transit-share': TransitShareShape;
  'transit-table': TransitTableShape;
  'transit-peering': TransitPeeringShape;
  vpc: VpcShape;
  block: BlockShape;
  subnet: SubnetShape;
  dns: DnsShape;
  'dhcp-options': DhcpShape;
  'default-security-group': DefaultGroupShape;
  'flow-log': FlowLogShape;
  'route-table': RouteTableShape;
  'internet-gateway': InternetGatewayShape;
  'egress-only-gateway': EgressOnlyShape;
  'vpn-gateway': VpnGatewayShape;
  address: AddressShape;
  nat: NatShape;
  endpoint: EndpointShape;
  'transit-attachment': TransitAttachmentShape;
  'transit-association': TransitAssociationShape;
  'transit-route': TransitRouteShape;
  peering: PeeringShape;
  route: RouteShape;
  propagation: PropagationShape;
  association: AssociationShape;
  'subnet-share': SubnetShareShape;
  'service-network': ServiceNetworkShape;
  'service-network-share': ServiceNetworkShareShape;
  service: ServiceShape;
  'service-share': ServiceShareShape;
  'target-group': TargetGroupShape;
  listener: ListenerShape;
  'service-association': ServiceAssociationShape;
  'vpc-association': VpcAssociationShape;
}

export type Kind = keyof Shapes;

/** In the order in which a plan lists them, where no wait says otherwise. */
export const KINDS: { readonly [K in Kind]: KindOf<K> } = {
  account: accountKind,
  ipam: ipamKind,
  scope: scopeKind,
  pool: poolKind,
  exclusion: exclusionKind,
  share: shareKind,
  reservation: reservationKind,
  'transit-gateway': transitGatewayKind,
  'transit-share': transitShareKind,
  'transit-table': transitTableKind,
  'transit-peering': transitPeeringKind,
  vpc: vpcKind,
  block: blockKind,
  subnet: subnetKind,
  dns: dnsKind,
  'dhcp-options': dhcpKind,
  'default-security-group': defaultGroupKind,
  'flow-log': flowLogKind,
  'route-table': routeTableKind,
  'internet-gateway': internetGatewayKind,
  'egress-only-gateway': egressOnlyKind,
  'vpn-gateway': vpnGatewayKind,
  address: addressKind,
  nat: natKind,
  endpoint: endpointKind,
  'transit-attachment': transitAttachmentKind,
  'transit-association': transitAssociationKind,
  'transit-route': transitRouteKind,
  peering: peeringKind,
  route: routeKind,
  propagation: propagationKind,
  association: associationKind,
  'subnet-share': subnetShareKind,
  'service-network': serviceNetworkKind,
  'service-network-share': serviceNetworkShareKind,
  service: serviceKind,
  'service-share': serviceShareKind,
  'target-group': targetGroupKind,
  listener: listenerKind,
  'service-association': serviceAssociationKind,
  'vpc-association': vpcAssociationKind,
};

export function kindOf<K extends Kind>({ kind }: { kind: K }): KindOf<K> {
  return KINDS[kind];
}

/** Otherwise it lives in the IPAM's, the hub's or the management account, whichever team it is for. */
export function livesInOwnAccount(resource: { kind: Kind }): boolean {
  return kindOf(resource).lives === 'account';
}

export function isDerived(resource: { kind: Kind }): boolean {
  return kindOf(resource).derived !== undefined;
}

export function isWiring(resource: { kind: Kind }): boolean {
  return kindOf(resource).wiring !== undefined;
}

export function isOfServices(resource: { kind: Kind }): boolean {
  return kindOf(resource).foundWith !== undefined;
}

export function livesInOrganization(resource: { kind: Kind }): boolean {
  return kindOf(resource).lives === 'organization';
}

/** The key of the VPC, service or service network that a resource is, or is a part of. */
export function vpcKeyOf(resource: Resource): string | undefined {
  return kindOf(resource).vpcKey(resource);
}

/** The name of the quota in AWS that a resource counts against. */
export function quotaGroupOf(resource: Resource): string | undefined {
  return kindOf(resource).quota(resource);
}

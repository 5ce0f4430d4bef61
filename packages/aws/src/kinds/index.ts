import {
  isWiring,
  kindOf,
  livesInHub,
  livesInOrganization,
  livesInOwnAccount,
  type Kind,
  type Resource,
} from '@cadastre/planner';
import type { Driver } from '../driver';
import { accountDriver } from './account';
import { addressDriver } from './address';
import { associationDriver } from './association';
import { blockDriver } from './block';
import { defaultGroupDriver } from './default-security-group';
import { dhcpDriver } from './dhcp-options';
import { dnsDriver } from './dns';
import { egressOnlyDriver } from './egress-only-gateway';
import { endpointDriver } from './endpoint';
import { exclusionDriver } from './exclusion';
import { flowLogDriver } from './flow-log';
import { internetGatewayDriver } from './internet-gateway';
import { ipamDriver } from './ipam';
import { listenerDriver } from './listener';
import { natDriver } from './nat';
import { peeringDriver } from './peering';
import { poolDriver } from './pool';
import { propagationDriver } from './propagation';
import { reservationDriver } from './reservation';
import { routeDriver } from './route';
import { routeTableDriver } from './route-table';
import { scopeDriver } from './scope';
import { serviceDriver } from './service';
import { serviceAssociationDriver } from './service-association';
import { serviceNetworkDriver } from './service-network';
import { serviceNetworkShareDriver } from './service-network-share';
import { serviceShareDriver } from './service-share';
import { shareDriver } from './share';
import { subnetDriver } from './subnet';
import { subnetShareDriver } from './subnet-share';
import { targetGroupDriver } from './target-group';
import { transitAssociationDriver } from './transit-association';
import { transitAttachmentDriver } from './transit-attachment';
import { transitGatewayDriver } from './transit-gateway';
import { transitPeeringDriver } from './transit-peering';
import { transitRouteDriver } from './transit-route';
import { transitShareDriver } from './transit-share';
import { transitTableDriver } from './transit-table';
import { vpcDriver } from './vpc';
import { vpcAssociationDriver } from './vpc-association';
import { vpnGatewayDriver } from './vpn-gateway';

const DRIVERS: { readonly [K in Kind]: Driver<K> } = {
  ipam: ipamDriver,
  scope: scopeDriver,
  pool: poolDriver,
  exclusion: exclusionDriver,
  share: shareDriver,
  reservation: reservationDriver,
  vpc: vpcDriver,
  block: blockDriver,
  subnet: subnetDriver,
  dns: dnsDriver,
  'dhcp-options': dhcpDriver,
  'default-security-group': defaultGroupDriver,
  'flow-log': flowLogDriver,
  'route-table': routeTableDriver,
  'internet-gateway': internetGatewayDriver,
  'egress-only-gateway': egressOnlyDriver,
  'vpn-gateway': vpnGatewayDriver,
  address: addressDriver,
  nat: natDriver,
  endpoint: endpointDriver,
  route: routeDriver,
  propagation: propagationDriver,
  association: associationDriver,
  'subnet-share': subnetShareDriver,
  peering: peeringDriver,
  'transit-association': transitAssociationDriver,
  'transit-attachment': transitAttachmentDriver,
  'transit-gateway': transitGatewayDriver,
  'transit-peering': transitPeeringDriver,
  'transit-route': transitRouteDriver,
  'transit-share': transitShareDriver,
  'transit-table': transitTableDriver,
  account: accountDriver,
  'service-network': serviceNetworkDriver,
  'service-network-share': serviceNetworkShareDriver,
  service: serviceDriver,
  'service-share': serviceShareDriver,
  'target-group': targetGroupDriver,
  listener: listenerDriver,
  'service-association': serviceAssociationDriver,
  'vpc-association': vpcAssociationDriver,
};

const EVERY_KIND = (Object.keys(DRIVERS) as Kind[]).map((kind) => ({ kind }));

export function driverOf<K extends Kind>({ kind }: { kind: K }): Driver<K> {
  return DRIVERS[kind];
}

export type Home = 'team' | 'ipam' | 'hub' | 'organization';

export function homeOf(resource: { kind: Kind }): Home {
  if (livesInOwnAccount(resource)) return 'team';
  if (livesInOrganization(resource)) return 'organization';
  return livesInHub(resource) ? 'hub' : 'ipam';
}

/** Those of the kinds that live in one sort of account. Of a VPC's wiring and of services, only what is named. */
export function driversIn(home: Home, wiring: readonly Kind[] = []): Driver<Kind>[] {
  const kinds = EVERY_KIND.filter((each) => home === 'hub' || !isWiring(each) || wiring.includes(each.kind));
  return kinds.filter((kind) => homeOf(kind) === home).map(driverOf);
}

/** Those of the kinds whose addresses a VPC routes. */
export function driversOfRanges(): Driver<Kind>[] {
  return EVERY_KIND.filter((each) => kindOf(each).addresses === 'routed').map(driverOf);
}

export function takesDays(desired: Resource, state: string): boolean {
  return driverOf(desired).takesDays?.(desired, state) ?? false;
}

import type { Dependant } from '../dependants';
import type { Emulator } from '../emulator';
import type { Amendment } from '../membership';
import { accountEmulator, type Account, type AccountRequest } from './account';
import { addressEmulator, type Address } from './address';
import { allocationEmulator, type Allocation } from './allocation';
import { associationEmulator } from './association';
import { blockEmulator } from './block';
import { customerGatewayEmulator, type CustomerGateway } from './customer-gateway';
import { dhcpOptionsEmulator, type DhcpOptions } from './dhcp-options';
import { dnsEmulator } from './dns';
import { egressOnlyGatewayEmulator, type EgressOnlyGateway } from './egress-only-gateway';
import { endpointEmulator, type Endpoint } from './endpoint';
import { flowLogEmulator, type FlowLog } from './flow-log';
import { internetGatewayEmulator, type InternetGateway } from './internet-gateway';
import { ipamEmulator, type Ipam } from './ipam';
import { listenerEmulator, type Listener } from './listener';
import { natEmulator, type NatGateway } from './nat';
import { peeringEmulator, type Peering } from './peering';
import { poolEmulator, type Pool } from './pool';
import { propagationEmulator } from './propagation';
import { routeEmulator } from './route';
import { routeTableEmulator, type RouteTable } from './route-table';
import { scopeEmulator, type Scope } from './scope';
import { securityGroupEmulator, type SecurityGroup } from './security-group';
import { serviceEmulator, type Service } from './service';
import { serviceAssociationEmulator, type ServiceAssociation } from './service-association';
import { serviceNetworkEmulator, type ServiceNetwork } from './service-network';
import { shareEmulator, type Share } from './share';
import { subnetEmulator, type Subnet } from './subnet';
import { targetGroupEmulator, type TargetGroup } from './target-group';
import { transitAssociationEmulator } from './transit-association';
import { transitAttachmentEmulator, type Attachment } from './transit-attachment';
import { transitGatewayEmulator, type TransitGateway } from './transit-gateway';
import { transitPeeringEmulator } from './transit-peering';
import { transitPropagationEmulator } from './transit-propagation';
import { transitRouteEmulator } from './transit-route';
import { transitTableEmulator, type TransitTable } from './transit-table';
import { transitVpcAttachmentEmulator } from './transit-vpc-attachment';
import { vpcEmulator, type Vpc } from './vpc';
import { vpcAssociationEmulator, type VpcAssociation } from './vpc-association';
import { vpnConnectionEmulator, type VpnConnection } from './vpn-connection';
import { vpnGatewayEmulator, type VpnGateway } from './vpn-gateway';

/** All that the sandbox remembers, as JSON. */
export interface World {
  serial: number;
  ipams: Ipam[];
  scopes: Scope[];
  pools: Pool[];
  allocations: Allocation[];
  vpcs: Vpc[];
  subnets: Subnet[];
  routeTables: RouteTable[];
  internetGateways: InternetGateway[];
  egressOnlyGateways: EgressOnlyGateway[];
  addresses: Address[];
  natGateways: NatGateway[];
  endpoints: Endpoint[];
  flowLogs: FlowLog[];
  securityGroups: SecurityGroup[];
  dhcpOptions: DhcpOptions[];
  vpnGateways: VpnGateway[];
  peerings: Peering[];
  transitGateways: TransitGateway[];
  attachments: Attachment[];
  transitTables: TransitTable[];
  customerGateways: CustomerGateway[];
  vpnConnections: VpnConnection[];
  dependants: Dependant[];
  shares: Share[];
  /** Those that CreateAccount has made. */
  accounts: Account[];
  accountRequests: AccountRequest[];
  /** By the id of a unit or an account of the `organization` option. */
  amendments: Record<string, Amendment>;
  /** When CreateAccount will have its whole burst again. */
  accountBucketFullAt?: number;
  serviceNetworks: ServiceNetwork[];
  services: Service[];
  listeners: Listener[];
  targetGroups: TargetGroup[];
  serviceAssociations: ServiceAssociation[];
  vpcAssociations: VpcAssociation[];
  tokens: Record<string, { request: string; response: object }>;
}

export function emptyWorld(): World {
  return {
    serial: 0,
    ipams: [],
    scopes: [],
    pools: [],
    allocations: [],
    vpcs: [],
    subnets: [],
    routeTables: [],
    internetGateways: [],
    egressOnlyGateways: [],
    addresses: [],
    natGateways: [],
    endpoints: [],
    flowLogs: [],
    securityGroups: [],
    dhcpOptions: [],
    vpnGateways: [],
    peerings: [],
    transitGateways: [],
    attachments: [],
    transitTables: [],
    customerGateways: [],
    vpnConnections: [],
    dependants: [],
    shares: [],
    accounts: [],
    accountRequests: [],
    amendments: {},
    serviceNetworks: [],
    services: [],
    listeners: [],
    targetGroups: [],
    serviceAssociations: [],
    vpcAssociations: [],
    tokens: {},
  };
}

/** By the name of the kind in a plan. To AWS, an exclusion and a reservation are both custom allocations. */
const BY_KIND = {
  ipam: ipamEmulator,
  scope: scopeEmulator,
  pool: poolEmulator,
  exclusion: allocationEmulator,
  share: shareEmulator,
  reservation: allocationEmulator,
  vpc: vpcEmulator,
  block: blockEmulator,
  subnet: subnetEmulator,
  'route-table': routeTableEmulator,
  route: routeEmulator,
  association: associationEmulator,
  propagation: propagationEmulator,
  'internet-gateway': internetGatewayEmulator,
  'egress-only-gateway': egressOnlyGatewayEmulator,
  address: addressEmulator,
  nat: natEmulator,
  endpoint: endpointEmulator,
  'flow-log': flowLogEmulator,
  dns: dnsEmulator,
  'default-security-group': securityGroupEmulator,
  'dhcp-options': dhcpOptionsEmulator,
  'vpn-gateway': vpnGatewayEmulator,
  'subnet-share': shareEmulator,
  peering: peeringEmulator,
  'transit-gateway': transitGatewayEmulator,
  'transit-share': shareEmulator,
  'transit-attachment': transitVpcAttachmentEmulator,
  'transit-peering': transitPeeringEmulator,
  'transit-table': transitTableEmulator,
  'transit-association': transitAssociationEmulator,
  'transit-route': transitRouteEmulator,
  account: accountEmulator,
  'service-network': serviceNetworkEmulator,
  'service-network-share': shareEmulator,
  service: serviceEmulator,
  'service-share': shareEmulator,
  'target-group': targetGroupEmulator,
  listener: listenerEmulator,
  'service-association': serviceAssociationEmulator,
  'vpc-association': vpcAssociationEmulator,
};

/** What no plan makes: the list of all types of attachment, propagation, and the VPNs that others attach. */
const UNPLANNED = [
  transitAttachmentEmulator,
  transitPropagationEmulator,
  customerGatewayEmulator,
  vpnConnectionEmulator,
];

export type EmulatedKind = keyof typeof BY_KIND;

export const EMULATORS: readonly Emulator[] = [...new Set(Object.values(BY_KIND)), ...UNPLANNED];

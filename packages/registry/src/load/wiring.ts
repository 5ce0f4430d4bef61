import { isDefined } from '@cadastre/ground';
import type { WiringKeys } from '../model';
import { wiringKeys, type WiringData } from '../schema/wiring';

/** As they are written on a VPC. */
export const WIRING_KEYS: readonly string[] = Object.keys(wiringKeys);

/** Nothing if no key is given, so that a VPC without wiring costs nothing later. */
export function buildWiringKeys(data: WiringData): WiringKeys | undefined {
  if (!Object.keys(data).some((key) => Object.hasOwn(wiringKeys, key))) return undefined;
  const keys: WiringKeys = {
    dnsHostnames: data.dns_hostnames ?? undefined,
    nat: data.nat ?? undefined,
    endpoints: data.endpoints ? [...new Set(data.endpoints)].sort() : undefined,
    flowLogs: data.flow_logs?.replace(/\/$/, ''),
    defaultSecurityGroup: data.default_security_group ?? undefined,
    segment: data.segment ?? undefined,
    peers: data.peers ?? undefined,
    serviceNetwork: data.service_network ?? undefined,
    securityGroups: data.security_groups ? [...new Set(data.security_groups)].sort() : undefined,
    dhcpOptions: data.dhcp_options ?? undefined,
    vpnGateway: data.vpn_gateway ?? undefined,
    routes: data.routes ?? undefined,
    takeOverRoutes: data.take_over_routes ?? undefined,
    releaseAddresses: data.release_addresses ? [...new Set(data.release_addresses)] : undefined,
  };
  return Object.values(keys).some(isDefined) ? keys : undefined;
}

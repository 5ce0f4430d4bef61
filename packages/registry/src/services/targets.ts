import { parseAddressOrCidr, type Cidr } from '@cadastre/cidr';
import { entryById } from '../links/peers';
import type { Entry, Protocol, Registry, Service } from '../model';

export const TARGET_TYPES: readonly ('lambda' | 'alb' | 'ips')[] = ['lambda', 'alb', 'ips'];

/** What a service's `target` comes to. */
export interface Targets {
  type: (typeof TARGET_TYPES)[number];
  /** ARNs or addresses, in order. */
  ids: string[];
  /** All but a function's. */
  inVpc?: { vpc: Entry; port: number; protocol: Protocol };
}

export function protocolOn(port: number): Protocol {
  return port === 443 ? 'https' : 'http';
}

/** Nothing for what is no single address. */
export function targetAddress(text: string): Cidr | undefined {
  return text.includes('/') ? undefined : parseAddressOrCidr(text).cidr;
}

export function addressText({ text }: Cidr): string {
  return text.slice(0, text.indexOf('/'));
}

/** `vpc` is a name in the service's own file, or the id that this comes to. */
export function targetVpcId({ account, region, target: { vpc } }: Service): string | undefined {
  return vpc === undefined || vpc.includes('/') ? vpc : `${account.id}/${region}/${vpc}`;
}

/** Nothing while the target has a mistake, or its VPC is an open request. */
export function targetsOf(registry: Registry, service: Service): Targets | undefined {
  const { lambda, alb, ips, port = service.port, protocol = protocolOn(port) } = service.target;
  if (lambda) return { type: 'lambda', ids: [lambda] };
  const vpc = entryById(registry, targetVpcId(service));
  if (!vpc?.cidr) return undefined;
  const inVpc = { vpc, port, protocol };
  if (alb) return { type: 'alb', ids: [alb], inVpc };
  const addresses = ips?.flatMap((text) => targetAddress(text) ?? []).map(addressText);
  return addresses && { type: 'ips', ids: [...new Set(addresses)].sort(), inVpc };
}

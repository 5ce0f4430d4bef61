// The ends that people name.
import { contains, parseAddressOrCidr, type Cidr } from '@cadastre/cidr';
import { listSome, suggest, UsageError } from '@cadastre/ground';
import { RFC_1918, UNIQUE_LOCAL } from '@cadastre/registry';
import type { Host } from './connect';
import { hostsOfInternet, hostsOfRange, hostsOfSubnet, hostsOfVpc } from './hosts';
import type { Net, Vpc } from './net';
import { hostIn } from './walk';

export interface End {
  id: string;
  hosts: readonly Host[];
  vpc?: Vpc;
}

const PRIVATE = [...RFC_1918, UNIQUE_LOCAL];

function endAt(net: Net, id: string, address: Cidr): End {
  const holds = (ranges: readonly Cidr[]): boolean => ranges.some((range) => contains(range, address));
  const owners = [...net.vpcs.values()].filter(({ blocks }) => holds(blocks));
  if (owners.length > 1)
    throw new UsageError(
      `${id} is in several VPCs (${listSome(owners.map((vpc) => vpc.id))}); name one of them, or a subnet`,
    );
  const [vpc] = owners;
  if (vpc) {
    const subnets = vpc.subnets.filter(({ ranges }) => holds(ranges));
    return { id, vpc, hosts: subnets.map((subnet) => ({ at: 'subnet', vpc, subnet, address })) };
  }
  const behindHub = [...net.attachments.values()].map((one) => (one.of === 'external' ? one.range : undefined));
  const ranges = net.ranges.filter(({ cidrs }) => holds(cidrs));
  const range =
    ranges.find((one) => behindHub.includes(one.id)) ?? ranges[0] ?? (holds(PRIVATE) ? { id, cidrs: [] } : undefined);
  return { id, hosts: range ? hostsOfRange(net, range, [address]) : [{ at: 'internet', address }] };
}

/** An entry, a subnet, a reserved range, an address or `internet`. An entry stands for any of its subnets. `services` are ids to suggest. */
export function endNamed(net: Net, id: string, services: readonly string[] = []): End {
  const range = net.ranges.find((one) => one.id === id);
  if (range) return { id, hosts: hostsOfRange(net, range) };
  if (id === 'internet') return { id, hosts: hostsOfInternet(net) };
  const { cidr, problem } = parseAddressOrCidr(id);
  if (cidr) return endAt(net, id, hostIn(cidr));
  if (/^[\d.]+(\/\d*)?$|:/.test(id)) throw new UsageError(problem);
  for (const vpc of net.vpcs.values()) {
    if (vpc.id === id) return { id, vpc, hosts: hostsOfVpc(net, vpc) };
    const subnet = vpc.subnets.find((one) => one.id === id);
    if (subnet) return { id, vpc, hosts: hostsOfSubnet(net, vpc, subnet) };
  }
  const ofVpcs = [...net.vpcs.values()].flatMap((vpc) => [vpc, ...vpc.subnets]);
  const known = [...[...ofVpcs, ...net.ranges].map((one) => one.id), ...services, 'internet'];
  const longer = known.filter((other) => other.endsWith(`/${id}`));
  const hint =
    longer.length > 0 ? `did you mean ${listSome(longer.map((other) => `"${other}"`))}?` : suggest(id, known);
  const where = net.isLive ? 'in AWS' : 'that is pinned and not retired';
  const others = services.length > 0 ? 'address, reserved range or standing service' : 'address or reserved range';
  throw new UsageError(`"${id}" is no ${others}, and no VPC or subnet ${where}; ${hint}`);
}

import { contains, type Cidr } from '@cadastre/cidr';
import { familyOf, poolOf } from './claims';
import type { Block, Entry, Registry, Subnet } from './model';
import { isEdgeZone } from './zones';

export function pinnedIpv6({ ipv6 }: Subnet): Cidr | undefined {
  return typeof ipv6 === 'object' ? ipv6 : undefined;
}

/** Those that stay for as long as the VPC does. */
export function ipv6BlocksOf(registry: Registry, entry: Entry): Block[] {
  return entry.blocks.filter((block) => familyOf(registry, block) === 'ipv6' && (!block.retired || entry.retired));
}

/** The block that /64s are taken from: the only IPv6 one, or else the one named v6. */
export function dualStackBlock(registry: Registry, entry: Entry): Block | undefined {
  const blocks = ipv6BlocksOf(registry, entry);
  return blocks.length > 1 ? blocks.find(({ name }) => name === 'v6') : blocks[0];
}

export function blockAround(entry: Entry, range: Cidr): Block | undefined {
  return entry.blocks.find(({ cidr }) => cidr && contains(cidr, range));
}

/** Amazon announces a block from one network border group, and an edge zone is not in its region's. */
export function reachesZone(registry: Registry, block: Block, zone: string): boolean {
  return !isEdgeZone(zone) || !(block.amazon || poolOf(registry, block)?.source === 'amazon');
}

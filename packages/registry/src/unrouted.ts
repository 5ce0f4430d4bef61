import { contains, overlaps, type Cidr } from '@cadastre/cidr';
import type { Block, Entry, Registry, Unrouted } from './model';

/** The unrouted range that a block lies in. Any VPC may have such a block, whoever else has it. */
export function unroutedAround({ unrouted }: Registry, block: Cidr | undefined): Unrouted | undefined {
  if (!block || unrouted.length === 0) return undefined;
  return unrouted.find(({ cidrs }) => cidrs.some((range) => contains(range, block)));
}

/** A reservation is there to keep others out, so it is never unrouted. Nor is a block that names its pool. */
export function unroutedOf(registry: Registry, claim: Entry | Block): Unrouted | undefined {
  return claim.kind === 'reservation' || claim.pool !== undefined ? undefined : unroutedAround(registry, claim.cidr);
}

export function touchesUnrouted({ unrouted }: Registry, block: Cidr): boolean {
  return unrouted.some(({ cidrs }) => cidrs.some((range) => overlaps(range, block)));
}

import { blockAt, overlaps, type Cidr } from '@cadastre/cidr';
import {
  candidatePools,
  layoutOf,
  misfit,
  needsOf,
  poolOf,
  RFC_1918,
  type Entry,
  type Registry,
} from '@cadastre/registry';

const LARGEST_BLOCK = 16;

function theOneFor<T extends { id: string }>(name: string, candidates: readonly T[]): T | undefined {
  const named = candidates.filter(({ id }) => id.split('/').includes(name));
  return named.length === 1 ? named[0] : undefined;
}

/** The unrouted range named after the block, or else the only one in the space that AWS allows beside any primary. */
function unroutedFor({ unrouted }: Registry, vpc: Entry, name: string): Cidr | undefined {
  const isOpen = (range: Cidr): boolean =>
    !RFC_1918.some((other) => overlaps(other, range)) && !(vpc.cidr && overlaps(vpc.cidr, range));
  const open = unrouted.filter(({ cidrs }) => cidrs.some(isOpen));
  return theOneFor(name, unrouted)?.cidrs[0] ?? (open.length === 1 ? open[0]?.cidrs.find(isOpen) : undefined);
}

function requestFor(registry: Registry, vpc: Entry, name: string, longest: number, mayReuse: boolean): object {
  const given = vpc.blocks.find((block) => block.name === name)?.size;
  const range = mayReuse ? unroutedFor(registry, vpc, name) : undefined;
  if (range) return { cidr: blockAt(range.family, range.first, Math.max(range.prefix, given ?? LARGEST_BLOCK)).text };
  const anywhere: Entry = { ...vpc, pool: undefined, cidr: undefined };
  const leaves = [...registry.pools.values()].filter(
    (pool) => pool.children.length === 0 && !misfit(registry, pool, anywhere),
  );
  const own = poolOf(registry, vpc) ?? candidatePools(registry, anywhere)[0];
  const pool = theOneFor(name, leaves);
  const usual = pool?.sizes.default ?? vpc.size ?? vpc.cidr?.prefix ?? own?.sizes.default ?? longest;
  return { size: given ?? Math.min(usual, longest), pool: pool?.id ?? vpc.pool };
}

/**
 * The secondary blocks that a VPC's layout needs, unless they are given by CIDR. Each is an unrouted range if there is one
 * for it; else it comes from the pool that is named after it, or from the VPC's own, and is as large as the VPC.
 */
export function blocksForLayout(registry: Registry, vpc: Entry): Record<string, object> {
  const layout = layoutOf(registry, vpc);
  const needs = typeof layout === 'string' ? [] : [...needsOf(layout).ipv4];
  const open = needs.flatMap(([name, longest]) =>
    name === undefined || vpc.blocks.some((block) => block.name === name && block.cidr) ? [] : [{ name, longest }],
  );
  // Two blocks of one VPC cannot share a range.
  const mayReuse = (name: string): boolean => open.length === 1 || theOneFor(name, registry.unrouted) !== undefined;
  return Object.fromEntries(
    open.map(({ name, longest }) => [name, requestFor(registry, vpc, name, longest, mayReuse(name))]),
  );
}

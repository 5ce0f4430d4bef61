import { sweep, type Cidr } from '@cadastre/cidr';
import { groupBy } from '@cadastre/ground';
import { addBlocks, type Item } from '../item';

const blocksOf = (items: readonly Item[]): { cidr: Cidr; item: Item }[] =>
  items.flatMap((item) => item.cidrs.map((cidr) => ({ cidr, item })));

/** What will be a pool outside every VRF: a container, or a row that has other such rows in it. */
function globalContainers(items: readonly Item[]): Set<Item> {
  const global = items.filter(({ scope }) => !scope);
  const containers = new Set(global.filter(({ kind }) => kind === 'pool'));
  sweep(blocksOf(global), (_, enclosing) => {
    const outer = enclosing.at(-1)?.item;
    if (outer && !outer.kind) containers.add(outer);
  });
  return containers;
}

/**
 * In NetBox a container outside every VRF holds the prefixes of them all. Here each VRF is a scope, which keeps nobody
 * out of another. So what a VRF has in such a container is also reserved beside it: returns those ranges.
 */
export function usedByVrfs(items: readonly Item[]): Item[] {
  const inVrfs = items.filter(({ inVrf }) => inVrf);
  const containers = globalContainers(inVrfs.length > 0 ? items : []);
  const reserved: Item[] = [];
  for (const [vrf, members] of groupBy(inVrfs, ({ scope }) => scope)) {
    const used: Item = { origin: (members[0] as Item).origin, cidrs: [], kind: 'reserved', label: `vrf-${vrf}` };
    const taken = new Set<Item>();
    sweep(blocksOf([...containers, ...members]), ({ cidr, item }, enclosing) => {
      const container = enclosing.find((outer) => containers.has(outer.item));
      if (!item.inVrf || !container || enclosing.some((outer) => taken.has(outer.item))) return;
      // The VRF's own container of the same range uses nothing by itself.
      if (item.kind === 'pool' && container.cidr.prefix === cidr.prefix) return;
      taken.add(item);
      addBlocks(used, [cidr], item);
    });
    if (used.cidrs.length > 0) reserved.push({ ...used, description: `in use in the VRF ${vrf}` });
  }
  return reserved;
}

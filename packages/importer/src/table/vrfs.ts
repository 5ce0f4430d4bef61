import { sweep } from '@cadastre/cidr';
import { groupBy } from '@cadastre/ground';
import { addBlocks, type Item } from '../item';

const isGlobalContainer = ({ kind, scope }: Item): boolean => kind === 'pool' && !scope;

/**
 * In NetBox a container outside every VRF holds the prefixes of them all. Here each VRF is a scope, which keeps nobody
 * out of another. So what a VRF has in such a container is also reserved beside it: returns those ranges.
 */
export function usedByVrfs(items: readonly Item[]): Item[] {
  const containers = items.filter(isGlobalContainer);
  const reserved: Item[] = [];
  const inVrfs = containers.length > 0 ? items.filter(({ inVrf }) => inVrf) : [];
  for (const [vrf, members] of groupBy(inVrfs, ({ scope }) => scope)) {
    const used: Item = { origin: (members[0] as Item).origin, cidrs: [], kind: 'reserved', label: `vrf-${vrf}` };
    const taken = new Set<Item>();
    const blocks = [...containers, ...members].flatMap((item) => item.cidrs.map((cidr) => ({ cidr, item })));
    sweep(blocks, ({ cidr, item }, enclosing) => {
      const container = enclosing.find((outer) => isGlobalContainer(outer.item));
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

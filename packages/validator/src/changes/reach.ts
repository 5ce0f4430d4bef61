import { overlaps } from '@cadastre/cidr';
import { errorAt, listSome, type Finding } from '@cadastre/ground';
import {
  besideLayout,
  expandLayout,
  layoutOf,
  pinnedIpv6,
  predecessorsIn,
  type Entry,
  type Layout,
  type LayoutSubnet,
  type Merged,
  type Registry,
  type Subnet,
} from '@cadastre/registry';

/** What going from one set of layout subnets to another does to a VPC. */
export interface Reach {
  vpc: Entry;
  from?: string;
  to?: string;
  created: LayoutSubnet[];
  /** With those that keep their IPv4 block but have their /64 moved. */
  destroyed: LayoutSubnet[];
}

export function reachOf(vpc: Entry, before: readonly LayoutSubnet[], after: readonly LayoutSubnet[]): Reach {
  const keeps = (old: LayoutSubnet, next: LayoutSubnet): boolean =>
    // Two tiers that swap places keep every block, but not what runs in it.
    (old.name === next.name || !after.some(({ name }) => name === old.name)) &&
    old.cidr.text === next.cidr.text &&
    old.zone === next.zone &&
    (!old.ipv6 || !next.ipv6 || old.ipv6.text === next.ipv6.text);
  // Writing a layout's subnet out by hand keeps it.
  const writtenOut = ({ cidr, zone, ipv6 }: LayoutSubnet): boolean => {
    const subnet = besideLayout(vpc, after).find((other) => other.cidr?.text === cidr.text && other.zone === zone);
    const range = subnet && pinnedIpv6(subnet);
    return subnet !== undefined && (!range || !ipv6 || range.text === ipv6.text);
  };
  return {
    vpc,
    created: after.filter((next) => !before.some((old) => keeps(old, next))),
    destroyed: before.filter((old) => !after.some((next) => keeps(old, next)) && !writtenOut(old)),
  };
}

/** The merged VPCs whose layout, or its version, is not what it was. */
export function layoutChanges(head: Registry, merged: Merged): Reach[] {
  const { base } = merged;
  const predecessors = predecessorsIn(merged);
  const shared = new Set(base.entries.filter((entry) => entry.layout));
  const label = (registry: Registry, vpc: Entry): string | undefined => {
    const layout = vpc.layout && layoutOf(registry, vpc);
    return typeof layout === 'object' ? `${layout.id} ${layout.version}` : undefined;
  };
  return head.entries.flatMap((vpc) => {
    const old = shared.has(vpc) ? vpc : predecessors.get(vpc)?.entry;
    if (!old || vpc.kind !== 'vpc' || vpc.retired || old.retired || (!vpc.layout && !old.layout)) return [];
    const [from, to] = [label(base, old), label(head, vpc)];
    if (from === to && old === vpc) return [];
    const before = expandLayout(base, old).subnets?.filter((subnet) => !merged.isUnbuiltSubnet(old, subnet));
    const after = expandLayout(head, vpc).subnets;
    const reach = before && after && { ...reachOf(vpc, before, after), from, to };
    if (!reach || (from === to && reach.destroyed.length === 0)) return [];
    const wasWrittenOut = ({ cidr }: LayoutSubnet): boolean =>
      old.subnets.some((subnet) => subnet.cidr?.text === cidr.text);
    return [{ ...reach, created: reach.created.filter((slot) => !wasWrittenOut(slot)) }];
  });
}

/** What a layout's working copy would do to each VPC that uses the layout, once it is pinned there. */
export function prospectiveReach(registry: Registry, layout: Layout): (Reach & { problem?: string })[] {
  return registry.entries
    .filter((vpc) => vpc.layout?.name === layout.id && !vpc.retired)
    .map((vpc) => {
      const before = expandLayout(registry, vpc).subnets ?? [];
      const { subnets = before, problem } = expandLayout(registry, vpc, layout);
      const isOnSlot = ({ cidr }: Subnet): boolean => subnets.some((slot) => cidr && overlaps(slot.cidr, cidr));
      const inTheWay = besideLayout(vpc, subnets).find(isOnSlot);
      const clash =
        inTheWay && `a slot would overlap ${inTheWay.id} (${inTheWay.cidr?.text}), so the VPC has to stay behind`;
      return { ...reachOf(vpc, before, subnets), to: `${layout.id} ${layout.version}`, problem: problem ?? clash };
    });
}

export function checkLayoutChanges(head: Registry, merged: Merged): Finding[] {
  return layoutChanges(head, merged).flatMap(({ vpc, from, to, destroyed }) => {
    const refused = destroyed.filter(({ name, cidr }) => vpc.acceptDeletion.get(name)?.text !== cidr.text);
    if (refused.length === 0) return [];
    const [name = '', version = ''] = from?.split(' ') ?? [];
    const canStay = from !== to && !Object.hasOwn(head.modules.get(name)?.withdrawn ?? {}, version);
    const stay = canStay ? `stay behind with "layout: ${name}@${version}", or ` : '';
    const accept = refused.map(({ name, cidr }) => `${name}: ${cidr.text}`).join(', ');
    const message = `going from ${from} to ${to ?? 'no layout'} destroys or renumbers ${listSome(refused.map(({ name }) => name))} in ${vpc.id}; ${stay}keep them by writing the subnets out under subnets in place of the layout, or accept that with "accept_deletion: { ${accept} }"`;
    return [errorAt('subnet-destroyed', vpc, message, 'layout')];
  });
}

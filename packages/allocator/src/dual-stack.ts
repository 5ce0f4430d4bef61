import {
  besideLayout,
  blockAround,
  dualStackBlock,
  expandLayout,
  identityOf,
  pinnedIpv6,
  reachesZone,
  subnetsOf,
  type Entry,
  type PlacedSubnet,
  type Registry,
  type Subnet,
} from '@cadastre/registry';
import { serve } from './serve';
import { collisions, type Movable, type Pinned } from './stale';
import { eachVpc, supplyIn, takenBesides } from './subnets';
import type { Run } from './types';

/** By their IPv4 block, the subnets that have a /64 on the base, unless that was never built or lies in a block which is going. */
function mergedSubnets(run: Run, vpc: Entry): Map<string | undefined, PlacedSubnet> {
  const { merged } = run;
  const before = run.changed.get(vpc.id);
  if (!merged || !before) return new Map();
  const stays = (subnet: PlacedSubnet): boolean =>
    subnet.ipv6 !== undefined &&
    !blockAround(vpc, subnet.ipv6)?.retired &&
    !merged.isUnbuiltIpv6(before, subnet, subnet.ipv6);
  return new Map(
    subnetsOf(merged.base, before)
      .filter(stays)
      .map((subnet) => [subnet.cidr.text, subnet]),
  );
}

function allocateInVpc(run: Run, registry: Registry, vpc: Entry, held: readonly Pinned[]): void {
  const block = dualStackBlock(registry, vpc);
  if (!block?.cidr) return;
  const known = mergedSubnets(run, vpc);
  const before = (subnet: Subnet): PlacedSubnet | undefined => known.get(subnet.cidr?.text);
  const subnets = besideLayout(vpc, expandLayout(registry, vpc).subnets ?? []).filter(({ retired }) => !retired);
  const isOpen = (subnet: Subnet): boolean => {
    // A slot that is written out keeps its /64 in AWS, whether or not it says so.
    const asks = subnet.ipv6 === true || (subnet.ipv6 === undefined && before(subnet)?.tier !== undefined);
    return asks && subnet.cidr?.family === 'ipv4' && reachesZone(registry, block, subnet.zone ?? '');
  };

  const scope = identityOf(vpc, vpc);
  const isChanged = run.changed.has(vpc.id);
  const fixed = takenBesides(run, registry, vpc, held);
  const movable: Movable[] = [];
  for (const subject of vpc.subnets) {
    const cidr = subject.cidr?.family === 'ipv6' ? subject.cidr : pinnedIpv6(subject);
    if (!cidr) continue;
    const isUnmerged = isChanged && cidr === subject.ipv6 && before(subject)?.ipv6?.text !== cidr.text;
    const isRequest = subject.size !== undefined && !subject.awsId && subnets.includes(subject);
    const pin = { cidr, scope, label: subject.id };
    if (isUnmerged && isRequest) movable.push({ ...pin, subject });
    else fixed.push(pin);
  }
  const stale = collisions(fixed, movable);
  const kept = [...known.values()].flatMap(({ id, ipv6 }) => (ipv6 ? [{ cidr: ipv6, scope, label: id }] : []));
  const taken = [...fixed, ...kept, ...movable.filter(({ subject }) => !stale.has(subject))];
  const supply = supplyIn({ id: block.id, cidr: block.cidr }, taken);
  for (const subject of subnets.filter((subnet) => isOpen(subnet) || stale.has(subnet))) {
    const cidr = before(subject)?.ipv6;
    if (cidr) run.allocations.push({ subject, pool: block.id, cidr, isDualStack: true });
    else serve(run, supply, { subject, size: 64, repinned: stale.get(subject), isDualStack: true });
  }
}

/** Gives a /64 to each subnet with `ipv6: true`. One on a layout's slot has the slot's. */
export function allocateDualStack(run: Run, registry: Registry): void {
  eachVpc(run, registry, (vpc, held) => allocateInVpc(run, registry, vpc, held));
}

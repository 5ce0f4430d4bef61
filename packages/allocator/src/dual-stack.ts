import type { Cidr } from '@cadastre/cidr';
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
  type Registry,
  type Subnet,
} from '@cadastre/registry';
import { serve } from './serve';
import { collisions, type Movable, type Pinned } from './stale';
import { eachVpc, supplyIn, takenBesides } from './subnets';
import type { Run } from './types';

/** By a subnet's IPv4 block, the /64 that it has on the base, unless that lies in a block which is going. */
function mergedRanges({ merged }: Run, vpc: Entry): Map<string, Cidr> {
  const before = merged?.base.entries.find(
    (entry) => entry.kind !== 'reservation' && identityOf(entry, entry) === identityOf(vpc, vpc),
  );
  const subnets = merged && before ? subnetsOf(merged.base, before) : [];
  const stays = (range: Cidr): boolean => blockAround(vpc, range)?.retired === undefined;
  return new Map(subnets.flatMap(({ cidr, ipv6 }) => (ipv6 && stays(ipv6) ? [[cidr.text, ipv6] as const] : [])));
}

function allocateInVpc(run: Run, registry: Registry, vpc: Entry, held: readonly Pinned[]): void {
  const block = dualStackBlock(registry, vpc);
  if (!block?.cidr || !vpc.subnets.some(({ ipv6 }) => ipv6)) return;
  const scope = identityOf(vpc, vpc);
  const subnets = besideLayout(vpc, expandLayout(registry, vpc).subnets ?? []);
  const isOpen = ({ ipv6, cidr, retired, zone = '' }: Subnet): boolean =>
    ipv6 === true && cidr?.family === 'ipv4' && !retired && reachesZone(registry, block, zone);
  const isUntouched = !run.merged || run.merged.base.entries.includes(vpc);
  if (isUntouched && !subnets.some(isOpen)) return;

  const known = mergedRanges(run, vpc);
  const fixed = takenBesides(run, registry, vpc, held);
  const movable: Movable[] = [];
  for (const subject of vpc.subnets) {
    const cidr = subject.cidr?.family === 'ipv6' ? subject.cidr : pinnedIpv6(subject);
    if (!cidr) continue;
    const isUnmerged = cidr === subject.ipv6 && known.get(subject.cidr?.text ?? '')?.text !== cidr.text;
    const pin = { cidr, scope, label: subject.id };
    if (isUnmerged && subject.size !== undefined && !subject.awsId && subnets.includes(subject))
      movable.push({ ...pin, subject });
    else fixed.push(pin);
  }
  const stale = collisions(fixed, movable);
  const kept = [...known.values()].map((cidr) => ({ cidr, scope, label: vpc.id }));
  const supply = supplyIn({ id: block.id, cidr: block.cidr }, [
    ...fixed,
    ...kept,
    ...movable.filter(({ subject }) => !stale.has(subject)),
  ]);
  for (const subject of subnets.filter((subnet) => isOpen(subnet) || stale.has(subnet))) {
    // A subnet that has a /64 in AWS is given that one again.
    const cidr = known.get(subject.cidr?.text ?? '');
    if (cidr) run.allocations.push({ subject, pool: block.id, cidr, isDualStack: true });
    else serve(run, supply, { subject, size: 64, repinned: stale.get(subject), isDualStack: true });
  }
}

/** Gives a /64 to each subnet with `ipv6: true`. One on a layout's slot has the slot's. */
export function allocateDualStack(run: Run, registry: Registry): void {
  eachVpc(run, registry, (vpc, held) => allocateInVpc(run, registry, vpc, held));
}

import { BlockSet, FreeSpace, type Cidr } from '@cadastre/cidr';
import { errorAt, groupBy, once } from '@cadastre/ground';
import {
  expandLayout,
  holderOf,
  identityOf,
  pinnedIpv6,
  rangesOfSubnet,
  slotRanges,
  spokenFor,
  subnetsOf,
  type Block,
  type Entry,
  type Registry,
  type Subnet,
} from '@cadastre/registry';
import { inServingOrder, resting, serve, type Request, type Supply } from './serve';
import { collisions, heldPins, mayMove, mismatch, type Movable, type Pinned } from './stale';
import { refuseLostPin, type Run } from './types';

/** What no new subnet of a VPC may be given, besides its subnets' own blocks. */
export function takenBesides(run: Run, registry: Registry, vpc: Entry, held: readonly Pinned[]): Pinned[] {
  const scope = identityOf(vpc, vpc);
  const slots = slotRanges(registry, vpc).map((cidr) => ({ cidr, scope, label: `the layout of ${vpc.id}` }));
  // A VPC that is being adopted keeps the subnets that are on record, whether or not they are adopted with it.
  const record = run.changed.get(vpc.id);
  const recorded = record?.kind === 'existing' ? subnetsOf(registry, record) : [];
  const live = recorded.flatMap((subnet) => rangesOfSubnet(subnet).map((cidr) => ({ cidr, scope, label: subnet.id })));
  return [...held, ...slots, ...live];
}

/** Another block of the VPC that has room for a subnet. */
function otherBlockHint(registry: Registry, vpc: Entry, full: Entry | Block, size: number): string | undefined {
  const taken = new BlockSet(spokenFor(registry, vpc));
  const hasRoom = ({ cidr, retired }: Block): boolean =>
    !retired &&
    cidr !== undefined &&
    cidr.family === full.cidr?.family &&
    taken.gaps(cidr).some(({ prefix }) => prefix <= size);
  const block = vpc.blocks.find((other) => other !== full && hasRoom(other));
  return (
    block && `The VPC's block ${block.name} (${block.cidr?.text}) has room: add "block: ${block.name}" to the subnet`
  );
}

export function supplyIn(holder: { id: string; cidr: Cidr }, taken: readonly Pinned[]): Supply {
  const free = new BlockSet(taken.map(({ cidr }) => cidr)).gaps(holder.cidr);
  const remedy = 'use a secondary block of the VPC';
  return { id: holder.id, family: holder.cidr.family, strategy: 'first-fit', spaces: [new FreeSpace(free)], remedy };
}

function allocateInVpc(run: Run, registry: Registry, entry: Entry, held: readonly Pinned[]): void {
  const scope = identityOf(entry, entry);
  const besides = once(() => [
    ...takenBesides(run, registry, entry, held),
    ...entry.subnets.flatMap((subnet) => {
      const cidr = pinnedIpv6(subnet);
      return cidr ? [{ cidr, scope, label: subnet.id }] : [];
    }),
  ]);
  const onSlots = once(() => new Set(expandLayout(registry, entry).subnets?.map(({ own }) => own)));
  for (const [holder, subnets] of groupBy(entry.subnets, (subnet) => holderOf(entry, subnet))) {
    if (!holder?.cidr || subnets.every((subnet) => subnet.cidr && !mayMove(run, subnet))) continue;
    const source = { id: holder.id, cidrs: [holder.cidr] };
    const stale = new Map<unknown, string>();
    const fixed = [...besides()];
    const movable: Movable[] = [];
    for (const subject of subnets) {
      if (!subject.cidr) continue;
      const pin = { cidr: subject.cidr, scope, label: subject.id };
      const why = mismatch(subject, subject.cidr, source);
      if (!mayMove(run, subject) || onSlots().has(subject)) fixed.push(pin);
      else if (why) stale.set(subject, why);
      else movable.push({ ...pin, subject });
    }
    for (const [subject, why] of collisions(fixed, movable)) stale.set(subject, why);

    const requests = subnets.flatMap((subject: Subnet): Request[] => {
      const { size } = subject;
      if ((subject.cidr && !stale.has(subject)) || subject.retired || subject.awsId || refuseLostPin(run, subject))
        return [];
      if (size !== undefined)
        return [
          { subject, size, repinned: stale.get(subject), instead: () => otherBlockHint(registry, entry, holder, size) },
        ];
      run.findings.push(errorAt('no-size', subject, `${subject.id} has no size; add one, such as "size: 26"`));
      return [];
    });
    const taken = [...fixed, ...movable.filter(({ subject }) => !stale.has(subject))];
    const supply = {
      ...supplyIn({ id: holder.id, cidr: holder.cidr }, taken),
      resting: () => resting(registry, subnets),
    };
    for (const request of inServingOrder(requests)) serve(run, supply, request);
  }
}

/** Visits each VPC that has subnets written out, with what other changes hold in it. */
export function eachVpc(run: Run, registry: Registry, visit: (vpc: Entry, held: readonly Pinned[]) => void): void {
  const held = groupBy(heldPins(run), ({ scope }) => scope);
  for (const entry of registry.entries) {
    if (entry.kind === 'vpc' && entry.subnets.length > 0) visit(entry, held.get(identityOf(entry, entry)) ?? []);
  }
}

export function allocateSubnets(run: Run, registry: Registry): void {
  eachVpc(run, registry, (vpc, held) => allocateInVpc(run, registry, vpc, held));
}

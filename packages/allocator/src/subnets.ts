import { BlockSet, FreeSpace } from '@cadastre/cidr';
import { errorAt, groupBy } from '@cadastre/ground';
import { holderOf, identityOf, type Entry, type Registry, type Subnet } from '@cadastre/registry';
import { inServingOrder, serve, type Request } from './serve';
import { collisions, heldPins, mayMove, mismatch, type Movable, type Pinned } from './stale';
import { refuseLostPin, type Run } from './types';

function allocateInVpc(run: Run, entry: Entry, held: readonly Pinned[]): void {
  const scope = identityOf(entry, entry);
  for (const [holder, subnets] of groupBy(entry.subnets, (subnet) => holderOf(entry, subnet))) {
    if (!holder?.cidr) continue;
    const source = { id: holder.id, cidrs: [holder.cidr] };
    const stale = new Map<unknown, string>();
    const fixed = [...held];
    const movable: Movable[] = [];
    for (const subject of subnets) {
      if (!subject.cidr) continue;
      const pin = { cidr: subject.cidr, scope, label: subject.id };
      const why = mismatch(subject, subject.cidr, source);
      if (!mayMove(run, subject)) fixed.push(pin);
      else if (why) stale.set(subject, why);
      else movable.push({ ...pin, subject });
    }
    for (const [subject, why] of collisions(fixed, movable)) stale.set(subject, why);

    const requests = subnets.flatMap((subject: Subnet): Request[] => {
      if ((subject.cidr && !stale.has(subject)) || subject.retired || subject.awsId || refuseLostPin(run, subject))
        return [];
      if (subject.size !== undefined) return [{ subject, size: subject.size, repinned: stale.get(subject) }];
      run.findings.push(errorAt('no-size', subject, `${subject.id} has no size; add one, such as "size: 26"`));
      return [];
    });
    if (requests.length === 0) continue;
    const taken = new BlockSet(
      [...fixed, ...movable.filter(({ subject }) => !stale.has(subject))].map(({ cidr }) => cidr),
    );
    const spaces = [new FreeSpace(taken.gaps(holder.cidr))];
    const supply = {
      id: holder.id,
      family: holder.cidr.family,
      strategy: 'first-fit' as const,
      spaces,
      remedy: 'add a secondary block to the VPC',
    };
    for (const request of inServingOrder(requests)) serve(run, supply, request);
  }
}

export function allocateSubnets(run: Run, registry: Registry): void {
  const held = groupBy(heldPins(run), ({ scope }) => scope);
  for (const entry of registry.entries) {
    if (entry.kind === 'vpc' && entry.subnets.length > 0)
      allocateInVpc(run, entry, held.get(identityOf(entry, entry)) ?? []);
  }
}

import type { Cidr } from '@cadastre/cidr';
import { errorAt, type Finding } from '@cadastre/ground';
import { acceptedIdentity, expandLayout, type Entry, type Merged, type Registry } from '@cadastre/registry';
import { isUnfinished, type ChangeContext } from './removal';

/** Whether a VPC still asks for a subnet whose deletion it accepts. A layout subnet's name ends in its zone. */
export function stillWants(registry: Registry, vpc: Entry, name: string, { text }: Cidr): boolean {
  const laidOut = expandLayout(registry, vpc).subnets ?? [];
  return [...laidOut, ...vpc.subnets].some(({ cidr, zone }) => cidr?.text === text && name.endsWith(`-${zone}`));
}

/** An item of `accept_deletion` is all that tells apply to delete its subnet, so it stays until apply has. */
export function* checkAcceptedDeletions(head: Registry, merged: Merged, context: ChangeContext): Iterable<Finding> {
  for (const { before, after } of merged.claims) {
    const [was, is] = [before.claim, after?.claim];
    if (was.kind !== 'vpc' || is?.kind !== 'vpc' || was.account.closed) continue;
    const stage = was.account.environment;
    const kept = new Set([...is.acceptDeletion.values()].map(({ text }) => text));
    const early = [...was.acceptDeletion].filter(
      ([name, cidr]) =>
        !kept.has(cidr.text) &&
        !stillWants(head, is, name, cidr) &&
        !stillWants(merged.base, was, name, cidr) &&
        isUnfinished(context, stage, acceptedIdentity(was, name, cidr)),
    );
    if (early.length === 0) continue;
    const items = early.map(([name, cidr]) => `${name}: ${cidr.text}`).join(', ');
    const message = `${is.id} no longer accepts a deletion that has not finished in AWS, which would strand the subnets; keep "accept_deletion: { ${items} }" until "cadastre apply --env ${stage}" has deleted them`;
    yield errorAt('removal', is, message);
  }
}

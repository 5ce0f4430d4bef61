import { errorAt, warningAt, type Finding } from '@cadastre/ground';
import {
  coveringReservation,
  identityOf,
  occupantsOf,
  supplyingPool,
  whyUnattachable,
  type Merged,
  type Registry,
} from '@cadastre/registry';
import type { ChangeContext } from './removal';

function* checkNewIpv6(head: Registry, merged: Merged): Iterable<Finding> {
  for (const vpc of head.entries) {
    for (const block of vpc.kind === 'vpc' ? vpc.blocks : []) {
      const why = merged.isNew(block) && !block.retired && whyUnattachable(head, block, vpc);
      if (!why) continue;
      if (vpc.awsId && merged.isNew(vpc)) {
        // Git has no record of this VPC, so only the live plan can tell whether it comes with the block.
        const message = `${block.id} is only recorded, and is not built if ${vpc.awsId} lacks it: ${why}`;
        yield warningAt('ipv6-not-built', block, message);
      } else if (vpc.awsId) {
        const message = `${block.id} cannot be built: ${why}. If ${vpc.awsId} has it already, record it with "cadastre import --live" instead`;
        yield errorAt('ipv6-not-built', block, message, 'cidr');
      } else if (head.network.ipam && coveringReservation(head, block, vpc)) {
        yield errorAt('ipv6-not-built', block, `${block.id} cannot be built: ${why}`, 'cidr');
      }
    }
  }
}

/** IPAM gives a range once, so it cannot reserve what it has given to a VPC. */
function* checkNewReservations(head: Registry, merged: Merged): Iterable<Finding> {
  const { base } = merged;
  if (!head.entries.some((entry) => entry.kind === 'reservation' && merged.isNew(entry))) return;
  for (const { kind, subject, entry, cidr } of occupantsOf(base)) {
    if (kind !== 'vpc' || subject.awsId) continue;
    const reservation = coveringReservation(head, subject, entry);
    if (!reservation || !merged.isNew(reservation) || !supplyingPool(base, subject, entry)) continue;
    const message = `${reservation.id} lies around ${subject.id} (${cidr.text}), which IPAM has allocated and cannot reserve as well; reserve a range beside it`;
    yield errorAt('overlap', reservation, message, 'cidr');
  }
}

/** Taking `retired` off builds a thing anew, but no one can ask AWS for an id, or Amazon for a block that it chose. */
function* checkReinstated({ claims }: Merged, context: ChangeContext): Iterable<Finding> {
  for (const { before, after } of claims) {
    if (!before.claim.retired || !after || after.claim.retired || after.entry.kind !== 'vpc') continue;
    const { claim } = after;
    const sameId = claim.awsId !== undefined && claim.awsId === before.claim.awsId;
    if (!sameId && !(claim.kind === 'block' && claim.amazon)) continue;
    const deleted = context.deletions()?.get(before.claim.account.environment);
    if (!deleted?.has(identityOf(before.claim, before.entry))) continue;
    const remedy = sameId
      ? `${claim.awsId} is gone; take "id" off too, to build it anew`
      : `Amazon cannot be asked for ${claim.cidr?.text} again; give it "retired: ${context.today}", and add a block under a new name`;
    yield errorAt('deleted', claim, `${claim.id} has been deleted, and ${remedy}`);
  }
}

/** What a change asks for that AWS would refuse on every run. */
export function checkBuildable(head: Registry, merged: Merged, context: ChangeContext): Finding[] {
  return [...checkNewIpv6(head, merged), ...checkNewReservations(head, merged), ...checkReinstated(merged, context)];
}

import { BlockSet, overlaps, type Cidr } from '@cadastre/cidr';
import { errorAt, groupBy, type Finding } from '@cadastre/ground';
import {
  eachClaim,
  identityOf,
  pinnedIpv6,
  scopeOf,
  unroutedOf,
  type Claim,
  type Merged,
  type Pool,
  type Registry,
} from '@cadastre/registry';
import type { HeldBy, Hold } from './types';

export type { HeldBy };

type Held = Hold & { subject: Pool | Claim };

function blocksOf(registry: Registry, include: (claim: Claim, block: Cidr) => boolean): Held[] {
  const blocks: Held[] = [...registry.pools.values()].flatMap((pool) =>
    pool.cidrs.map((cidr) => ({ id: pool.id, kind: 'pool' as const, scope: pool.scope, cidr, subject: pool })),
  );
  eachClaim(registry.entries, (subject, entry) => {
    if (!subject.cidr || entry.kind === 'existing') return;
    const ipv6 = subject.kind === 'subnet' ? pinnedIpv6(subject) : undefined;
    if (ipv6 && include(subject, ipv6))
      blocks.push({ id: subject.id, cidr: ipv6, subject, kind: 'subnet', scope: identityOf(entry, entry) });
    if (!include(subject, subject.cidr) || (subject.kind !== 'subnet' && unroutedOf(registry, subject))) return;
    const where =
      subject.kind === 'subnet'
        ? ({ kind: 'subnet', scope: identityOf(entry, entry) } as const)
        : ({ kind: 'block', scope: scopeOf(registry, subject, entry) } as const);
    blocks.push({ id: subject.id, cidr: subject.cidr, subject, ...where });
  });
  return blocks;
}

const keyOf = ({ kind, scope, cidr }: Hold): string => `${kind} ${scope} ${cidr.text}`;

/** The holds whose block is not on the base yet. The others have done their job. */
export function notYetMerged<T extends Hold>(base: Registry, holds: readonly T[]): T[] {
  const cidrs = new Set(holds.map(({ cidr }) => cidr.text));
  const merged = new Set(blocksOf(base, (_, block) => cidrs.has(block.text)).map(keyOf));
  return holds.filter((hold) => !merged.has(keyOf(hold)));
}

/** The blocks that a change adds to its base, and so has to hold until it is merged. */
export function holdsNeeded(registry: Registry, merged: Merged): Held[] {
  // A merged subnet may gain a /64.
  const mayBeNew = (claim: Claim, block: Cidr): boolean => merged.isNew(claim) || block !== claim.cidr;
  const blocks = notYetMerged(merged.base, blocksOf(registry, mayBeNew));
  // A resized pool holds only what it gains, since others' requests go on in the rest.
  const had = new Map<unknown, readonly Cidr[]>(merged.pools.map(({ before, after }) => [after, before.cidrs]));
  return blocks.flatMap((block) => {
    const before = had.get(block.subject);
    return before ? new BlockSet(before).gaps(block.cidr).map((cidr) => ({ ...block, cidr })) : [block];
  });
}

/** What still collides with another change's hold after allocation: it named its CIDR, so it cannot move. */
export function holdConflicts(registry: Registry, merged: Merged, holds: readonly HeldBy[]): Finding[] {
  const byScope = groupBy(holds, (hold) => hold.scope);
  return holdsNeeded(registry, merged).flatMap(({ subject, scope, cidr }) => {
    const other = byScope.get(scope)?.find((hold) => overlaps(hold.cidr, cidr));
    if (!other) return [];
    const message = `${subject.id} asks for ${cidr.text}, but ${other.holder} holds ${other.cidr.text} for ${other.id}; choose another block, or give a size instead of a CIDR`;
    return [errorAt('held', subject, message, subject.kind === 'pool' ? 'cidrs' : 'cidr')];
  });
}

import type { Finding } from '@cadastre/ground';
import {
  compareWithBase,
  freedRanges,
  occupantsOf,
  predecessorsIn,
  wasOnRecord,
  type Merged,
  type NeverBuilt,
  type Registry,
} from '@cadastre/registry';
import { allocateBlocks } from './blocks';
import { allocateDualStack } from './dual-stack';
import { holdConflicts, notYetMerged } from './holds';
import { withPinnedClaims } from './pins';
import { allocatePools } from './pools';
import { allocateSubnets } from './subnets';
import type { Allocation, HeldBy, Run } from './types';

export interface AllocateOptions {
  /** What is merged. With it, an unmerged pin that no longer answers its request is replaced. */
  base?: Registry;
  /** What may be pinned anew although it is on the base. */
  neverBuilt?: NeverBuilt;
  /** Those of other changes. */
  holds?: readonly HeldBy[];
}

export interface Allocated {
  /** In the order in which they were served. */
  allocations: Allocation[];
  findings: Finding[];
  /** With the allocations pinned. */
  registry: Registry;
  /** How that registry corresponds to the base. */
  merged?: Merged;
}

/** The base's blocks that the head no longer has: they may still exist in AWS. */
function droppedBlocks({ base, claims }: Merged): Run['baseBlocks'] {
  const dropped = new Set<unknown>(claims.flatMap(({ before, after }) => (after ? [] : [before.claim])));
  return dropped.size === 0 ? [] : occupantsOf(base).filter(({ subject }) => dropped.has(subject));
}

function changedEntries(merged: Merged, head: Registry): Run['changed'] {
  const before = predecessorsIn(merged);
  const changed = head.entries.filter((entry) => before.has(entry) || merged.isNew(entry));
  return new Map(changed.map((entry) => [entry.id, before.get(entry)?.entry]));
}

/** Gives each open request a pool and a block: pools first, then VPCs and reservations, then subnets and their /64s. */
export function allocate(head: Registry, { base, neverBuilt, holds = [] }: AllocateOptions = {}): Allocated {
  const compare = (registry: Registry): Merged | undefined => base && compareWithBase(base, registry, neverBuilt);
  const merged = compare(head);
  const freed = merged ? freedRanges(merged, head).filter(wasOnRecord) : [];
  const run: Run = {
    merged,
    changed: merged ? changedEntries(merged, head) : new Map(),
    holds: base ? notYetMerged(base, holds) : holds,
    baseBlocks: merged ? [...droppedBlocks(merged), ...freed] : [],
    freed,
    allocations: [],
    findings: [],
  };

  let registry = allocatePools(run, head);
  for (const step of [allocateBlocks, allocateSubnets, allocateDualStack]) {
    const done = run.allocations.length;
    step(run, registry);
    registry = withPinnedClaims(registry, run.allocations.slice(done));
  }
  const result = run.allocations.length > 0 ? compare(registry) : merged;
  if (result && run.holds.length > 0) run.findings.push(...holdConflicts(registry, result, run.holds));
  return { allocations: run.allocations, findings: run.findings, registry, merged: result };
}

import { editOf, type Claim, type Edit, type Entry, type Registry } from '@cadastre/registry';
import type { Allocation } from './types';

/** The registry as it reads once the claims among these allocations are pinned. */
export function withPinnedClaims(registry: Registry, allocations: readonly Allocation[]): Registry {
  if (allocations.length === 0) return registry;
  const pins = new Map(allocations.map((allocation) => [allocation.subject, allocation]));
  const pin = <T extends Claim>(claim: T): T => {
    const allocation = pins.get(claim);
    if (allocation?.isDualStack) return { ...claim, ipv6: allocation.cidr };
    return allocation
      ? { ...claim, cidr: allocation.cidr, pool: claim.kind === 'subnet' ? undefined : allocation.pool }
      : claim;
  };
  const entries = registry.entries.map((entry): Entry => {
    const hasPins = (parts: readonly Claim[]): boolean => parts.some((part) => pins.has(part));
    return hasPins(entry.blocks) || hasPins(entry.subnets)
      ? { ...pin(entry), blocks: entry.blocks.map(pin), subnets: entry.subnets.map(pin) }
      : pin(entry);
  });
  return { ...registry, entries };
}

/** The edits that write allocations into their files. */
export function pinEdits(allocations: readonly Allocation[]): Edit[] {
  return allocations.flatMap(({ subject, pool, cidr, isDualStack }) => {
    if (isDualStack) return [editOf(subject, ['ipv6'], cidr.text)];
    if (subject.kind === 'pool')
      return [
        editOf(
          subject,
          ['cidrs'],
          [cidr, ...subject.cidrs.slice(1)].map(({ text }) => text),
        ),
      ];
    const fromPool = subject.kind !== 'subnet' && !(subject.kind === 'block' && subject.amazon);
    return [...(fromPool ? [editOf(subject, ['pool'], pool)] : []), editOf(subject, ['cidr'], cidr.text)];
  });
}

export function allocationsJson(allocations: readonly Allocation[]): { id: string; pool: string; cidr: string }[] {
  return allocations.map(({ subject, pool, cidr }) => ({ id: subject.id, pool, cidr: cidr.text }));
}

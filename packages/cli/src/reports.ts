import { allocationsJson, type Allocated } from '@cadastre/allocator';
import { isError, plural } from '@cadastre/ground';
import { unroutedOf } from '@cadastre/registry';
import type { Reason } from '@cadastre/versioning';
import type { Report } from './context';
import { columns, tally } from './print';

export function allocationReport(
  { allocations, findings }: Pick<Allocated, 'allocations' | 'findings'>,
  dryRun?: boolean,
): Report {
  if (findings.some(isError))
    return { json: { allocations: [] }, findings, lines: [`Refused: ${tally(findings)}. Nothing was written.`] };
  const rows = allocations.map(({ subject, cidr, pool, repinned }) => [
    subject.id,
    cidr.text,
    `from ${pool}`,
    repinned ? `(${repinned})` : '',
  ]);
  const summary =
    rows.length === 0
      ? 'There is no open request.'
      : `${dryRun ? 'Would pin' : 'Pinned'} ${plural(rows.length, 'block')}.`;
  return { json: { allocations: allocationsJson(allocations) }, findings, lines: [...columns(rows), summary] };
}

/** A block that names its CIDR is no allocation, but its author wants to see it too. */
export function requestReport(allocated: Allocated, id: string, dryRun?: boolean): Report {
  const { registry, allocations, findings } = allocated;
  const report = allocationReport(allocated, dryRun);
  const entry = registry.entries.find((other) => other.id === id);
  if (!entry || findings.some(isError)) return report;
  const pinned = new Set(allocations.map(({ subject }) => subject.id));
  const named = [entry, ...entry.blocks].filter((claim) => claim.cidr && !pinned.has(claim.id));
  const rows = named.map((claim) => [claim.id, claim.cidr?.text ?? '', unroutedOf(registry, claim) ? 'unrouted' : '']);
  const rest = pinned.size > 0 ? (report.lines ?? []) : [`${dryRun ? 'Would write' : 'Wrote'} ${id}.`];
  return { ...report, lines: [...columns(rows), ...rest] };
}

export function reasonLines(reasons: readonly Reason[]): string[] {
  return columns(reasons.map(({ bump, review, message }) => [`  ${bump}${review ? ', review' : ''}`, message]));
}

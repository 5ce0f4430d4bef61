import { allocationsJson, type Allocated } from '@cadastre/allocator';
import { isError, plural } from '@cadastre/ground';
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

export function reasonLines(reasons: readonly Reason[]): string[] {
  return columns(reasons.map(({ bump, review, message }) => [`  ${bump}${review ? ', review' : ''}`, message]));
}

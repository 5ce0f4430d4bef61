import { pinEdits, type Allocated } from '@cadastre/allocator';
import { asWarnings, combineWrites, isError, sortFindings, withWrites, type Files } from '@cadastre/ground';
import { writeFiles } from '@cadastre/ground/disk';
import { applyEdits, type Edit, type ParseCache } from '@cadastre/registry';
import { forkPoint, openView, policyFindings, workingFiles, type Host } from '@cadastre/workspace';
import { allocateChecked } from './judge';

export interface AllocateRequest {
  base?: string;
  dryRun?: boolean;
  /** Warns of what policy would say in a review about this entry, and about the new blocks. */
  adviseOn?: string;
  /** Written together with the pins, or not at all. */
  edits?: (files: Files) => Edit[];
}

/** Pins every open request, or none if one fails. */
export function allocateAndPin(host: Host, { base, dryRun, adviseOn, edits }: AllocateRequest): Allocated {
  const asRead = workingFiles(host);
  const first = applyEdits(asRead, edits?.(asRead) ?? []);
  const own = withWrites(asRead, first);
  const cache: ParseCache | undefined = adviseOn ? new Map() : undefined;
  const against = { base: base ?? forkPoint(host), cache };
  const result = allocateChecked(openView(host, { ...against, own }));
  const findings = sortFindings(result.findings);
  if (findings.some(isError)) return { ...result, allocations: [], findings };
  const writes = combineWrites(first, applyEdits(own, pinEdits(result.allocations)));
  if (!dryRun) writeFiles(host.root, writes, asRead);
  if (!adviseOn) return { ...result, findings };
  // Read again with the pins, which move the lines that findings point at.
  const view = openView(host, { ...against, own: withWrites(asRead, writes) });
  const pinned = new Set([adviseOn, ...result.allocations.map(({ subject }) => subject.id)]);
  const advice = policyFindings(view, view.head.registry).findings.filter(({ subject }) => pinned.has(subject));
  return { ...result, findings: [...findings, ...asWarnings(advice)] };
}

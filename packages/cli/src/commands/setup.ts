import { writeFiles } from '@cadastre/registry/disk';
import { schemaFiles, staleFiles, staleFindings } from '@cadastre/review';
import type { Context, Report } from '../context';

export function generate(context: Context, { check }: { check?: boolean }): Report {
  const stale = staleFiles(context.root, schemaFiles());
  const files = [...stale.keys()];
  if (files.length === 0) return { json: { files }, lines: ['The generated files are up to date.'] };
  if (check) return { json: { files }, findings: staleFindings(stale) };
  writeFiles(context.root, stale);
  return { json: { files }, lines: files.map((file) => `Wrote ${file}`) };
}

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { pipelineFiles } from '@cadastre/bot';
import type { Registry } from '@cadastre/registry';
import { writeFiles } from '@cadastre/registry/disk';
import { openRegistry, schemaFiles, staleFiles, staleFindings } from '@cadastre/review';
import type { Context, Report } from '../context';

export function generatedFiles(root: string, registry: Registry): Record<string, string> {
  // Never through npx, which would fetch a stranger's package of this name if the install were missing.
  const command = existsSync(join(root, 'bin/cadastre.cjs')) ? 'node bin/cadastre.cjs' : 'node_modules/.bin/cadastre';
  return { ...schemaFiles(), ...pipelineFiles(registry, { command, branch: registry.network.branch }) };
}

export function generate(context: Context, { check }: { check?: boolean }): Report {
  const stale = staleFiles(context.root, generatedFiles(context.root, openRegistry(context).registry));
  const files = [...stale.keys()];
  if (files.length === 0) return { json: { files }, lines: ['The generated files are up to date.'] };
  if (check) return { json: { files }, findings: staleFindings(stale) };
  writeFiles(context.root, stale);
  return { json: { files }, lines: files.map((file) => `Wrote ${file}`) };
}

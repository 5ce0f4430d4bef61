import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { pipelineFiles } from '@cadastre/bot';
import { writeFiles } from '@cadastre/ground/disk';
import type { Registry } from '@cadastre/registry';
import { schemaFiles, staleFiles, staleFindings } from '@cadastre/setup';
import { openRegistry } from '@cadastre/workspace';
import type { Command } from '@commander-js/extra-typings';
import { defineCommand, type Spec } from '../spec';

export function generatedFiles(root: string, registry: Registry): Record<string, string> {
  // Never through npx, which would fetch a stranger's package of this name if the install were missing.
  const command = existsSync(join(root, 'bin/cadastre.cjs')) ? 'node bin/cadastre.cjs' : 'node_modules/.bin/cadastre';
  return { ...schemaFiles(), ...pipelineFiles(registry, { command, branch: registry.network.branch }) };
}

export const generate: Spec = defineCommand({
  name: 'generate',
  summary: 'Write the files that follow from the registry: schemas, workflows and CODEOWNERS',
  flags: (command: Command) => command.option('--check', 'write nothing, and fail if one is out of date'),
  examples: ['generate', 'generate --check'],
  keys: ['files'],

  run(context, { check }) {
    const stale = staleFiles(context.root, generatedFiles(context.root, openRegistry(context).registry));
    const files = [...stale.keys()];
    if (files.length === 0) return { json: { files }, lines: ['The generated files are up to date.'] };
    if (check) return { json: { files }, findings: staleFindings(stale) };
    writeFiles(context.root, stale);
    return { json: { files }, lines: files.map((file) => `Wrote ${file}`) };
  },
});

import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { memoize, UsageError } from '@cadastre/ground';
import { diskTree } from '@cadastre/ground/disk';
import { compareModules, type ModuleSource } from '@cadastre/versioning';
import { Option, type Command } from '@commander-js/extra-typings';
import type { Context } from '../context';
import { reasonLines } from '../reports';
import { defineCommand, type Spec } from '../spec';

function sourceOnDisk(context: Context, label: string): ModuleSource {
  const folder = resolve(context.cwd, label);
  if (!existsSync(folder)) throw new UsageError(`${label} is not a folder`);
  return {
    label,
    read: memoize((path: string) =>
      existsSync(resolve(folder, path)) ? diskTree(resolve(folder, path)).read(['.']) : new Map(),
    ),
  };
}

export const bump: Spec = defineCommand({
  name: 'bump',
  summary: 'Compute the semver bump between two versions of a layout or Terraform module',
  flags: (command: Command) =>
    command
      .arguments('<old-dir> <new-dir>')
      .addOption(
        new Option('--provider-major <bump>', "the bump for raising a provider's floor across a major version").choices(
          ['major', 'minor'],
        ),
      ),
  examples: ['bump old/vpc new/vpc', 'bump v1 v2 --json'],
  keys: ['reasons'],
  completes: { '<old-dir>': { paths: 'folders' }, '<new-dir>': { paths: 'folders' } },

  async run(context, { providerMajor }, before, after) {
    const json = await compareModules(sourceOnDisk(context, before), sourceOnDisk(context, after), { providerMajor });
    return { json, lines: [json.bump, ...reasonLines(json.reasons)] };
  },
});

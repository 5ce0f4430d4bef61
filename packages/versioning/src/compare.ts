import { posix } from 'node:path';
import { errorAt, filesUnder, memoize, Refusal, refuseOnErrors, wholeFile, type Files } from '@cadastre/ground';
import { Reader, readLayout, yamlPath, type Layout } from '@cadastre/registry';
import { compareLayouts } from './layout';
import { because, conclude, type Comparison } from './reason';
import type { TerraformOptions } from './terraform/compare';
import type { ModuleSource } from './terraform/module';

export type { ModuleSource, TerraformOptions };

/** A module among a registry's files. */
export function sourceIn(files: Files, folder: string): ModuleSource {
  return { label: folder, read: memoize((path: string) => filesUnder(files, posix.join(folder, path))) };
}

function layoutIn({ label, read }: ModuleSource): Layout | undefined {
  const files = new Map([...read('.')].map(([path, content]) => [`${label}/${path}`, content]));
  const file = yamlPath(files, `${label}/layout.yaml`);
  const reader = new Reader(files);
  const layout = files.has(file) ? readLayout(reader, label, file) : undefined;
  refuseOnErrors(reader.findings);
  return layout;
}

/** The bump between two versions of a module of either kind. The command and the bot both come here. */
export async function compareModules(
  before: ModuleSource,
  after: ModuleSource,
  options?: TerraformOptions,
): Promise<Comparison> {
  const [was, is] = [layoutIn(before), layoutIn(after)];
  if (was && is) return conclude(compareLayouts(was, is));
  const { compareTerraform } = await import('./terraform/compare');
  if (!was && !is) return conclude(await compareTerraform(before, after, options));
  const other = was ? after : before;
  if (![...other.read('.').keys()].some((path) => /\.tf(\.json)?$/.test(path)))
    throw new Refusal([
      errorAt('hcl', wholeFile(other.label), `${other.label} has neither a layout.yaml nor .tf files; check its path`),
    ]);
  return conclude([because('major', 'the module', `becomes a ${is ? 'layout' : 'Terraform module'}`)]);
}

import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { memoize, UsageError } from '@cadastre/ground';
import { diskTree } from '@cadastre/ground/disk';
import * as flows from '@cadastre/review';
import { compareModules, type ModuleSource, type Reason, type TerraformOptions } from '@cadastre/versioning';
import type { Context, Report } from '../context';
import { columns } from '../print';

const reasonLines = (reasons: readonly Reason[]): string[] =>
  columns(reasons.map(({ bump, review, message }) => [`  ${bump}${review ? ', review' : ''}`, message]));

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

export async function bump(
  context: Context,
  { providerMajor }: TerraformOptions,
  before: string,
  after: string,
): Promise<Report> {
  const json = await compareModules(sourceOnDisk(context, before), sourceOnDisk(context, after), { providerMajor });
  return { json, lines: [json.bump, ...reasonLines(json.reasons)] };
}

export async function release(
  context: Context,
  options: flows.ReleaseRequest & { withdraw?: string; reason?: string },
  module?: string,
): Promise<Report> {
  const { withdraw, reason, dryRun } = options;
  if (withdraw !== undefined) {
    if (!module || !reason) throw new UsageError('--withdraw needs the module and a --reason');
    flows.withdraw(context, module, withdraw, reason, dryRun);
    return {
      json: { releases: [], withdrawn: withdraw },
      lines: [`${module} ${withdraw} ${dryRun ? 'would be' : 'is'} withdrawn: no new pin may name it.`],
    };
  }
  const releases = await flows.release(context, { ...options, module });
  const lines = releases.flatMap(({ name, version, current, bump: size, reasons }) => [
    `${dryRun ? 'Would release' : 'Released'} ${name} ${version}${current ? ` (${size}, from ${current})` : ''}`,
    ...reasonLines(reasons),
  ]);
  return { json: { releases }, lines: lines.length > 0 ? lines : ['There is nothing to release.'] };
}

export function promote(context: Context, options: { to: string; dryRun?: boolean }, name: string): Report {
  const { module, environment, from, to } = flows.promote(context, name, options.to, options.dryRun);
  const line =
    from === to
      ? `${environment} runs ${module} ${to} already.`
      : `${environment} ${options.dryRun ? 'would go' : 'goes'} from ${module} ${from ?? '(none)'} to ${to}.`;
  return { json: { module, environment, from, to }, lines: [line] };
}

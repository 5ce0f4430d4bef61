import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { DEFAULT_PLAN } from '@cadastre/allocator';
import { pipelineFiles } from '@cadastre/bot';
import { listSome, plural, UsageError, warningAt, wholeFile } from '@cadastre/ground';
import { writeFiles } from '@cadastre/ground/disk';
import { NETWORK_FILE, type Registry } from '@cadastre/registry';
import {
  initAccount,
  initRegistry,
  schemaFiles,
  staleFiles,
  staleFindings,
  type AccountRequest,
  type InitRequest,
} from '@cadastre/setup';
import { openRegistry } from '@cadastre/workspace';
import type { Context, Report } from '../context';

function generatedFiles(root: string, registry: Registry): Record<string, string> {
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

export function init(context: Context, options: Partial<InitRequest>): Report {
  const folder = basename(context.root)
    .replace(/[^\w.-]+/g, '-')
    .replace(/^[^A-Za-z0-9]+/, '')
    .slice(0, 63);
  const created = !existsSync(context.root) && mkdirSync(context.root, { recursive: true });
  try {
    const { files, warnings } = initRegistry(
      context,
      { ...DEFAULT_PLAN, name: folder || 'cadastre', ...options },
      (registry) => generatedFiles(context.root, registry),
    );
    const next = [
      'Next:',
      '  npm install    (then commit all, with package-lock.json)',
      '  cadastre init account NAME --id ID --environment dev --owner @org/team',
      '  cadastre request NAME REGION VPC --size 22    (or: cadastre import FILE)',
    ];
    return {
      json: { files },
      findings: warnings.map((message) => warningAt('init', wholeFile(NETWORK_FILE), message)),
      lines: [`Made a registry of ${plural(files.length, 'file')} in ${context.root}.`, ...next],
    };
  } catch (error) {
    if (created) rmSync(created, { recursive: true });
    throw error;
  }
}

export function account(
  context: Context,
  options: Omit<AccountRequest, 'owner'> & { owner?: string; pool?: string[] },
  name: string,
): Report {
  const { owner } = options;
  if (!owner) throw new UsageError("name the account's team with --owner, such as --owner @example/shop");
  const { file, shared, undecided } = initAccount(context, name, { ...options, owner }, options.pool);
  const unshared = `several pools could serve ${name}: ${listSome(undecided)}; add ${name} to the share_with of the right ones, as --pool does`;
  const hint = existsSync(join(context.root, '.github/CODEOWNERS'))
    ? ['Run "cadastre generate" to bring CODEOWNERS up to date.']
    : [];
  return {
    json: { files: [file], shared },
    findings: undecided.length > 0 ? [warningAt('not-shared', wholeFile(NETWORK_FILE), unshared)] : [],
    lines: [`Wrote ${file}`, ...shared.map((id) => `Shared ${id} with ${name}`), ...hint],
  };
}

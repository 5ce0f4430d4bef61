import { branchStore, Repository } from '@cadastre/git';
import { combineWrites, errorAt, Refusal, refuseOnErrors, suggest, UsageError, type Finding } from '@cadastre/ground';
import { writeFiles } from '@cadastre/ground/disk';
import { mdText } from '@cadastre/planner';
import { applyEdits, type Module, type Registry } from '@cadastre/registry';
import {
  layoutChange,
  manifestOf,
  newestLayout,
  planPromotion,
  releaseFiles,
  terraformChange,
  versionToRelease,
  type ModuleChange,
  type Promotion,
} from '@cadastre/versioning';
import { forkPoint, openRegistry, openView, todayOn, writeChecked, type Host, type View } from '@cadastre/workspace';
import increment from 'semver/functions/inc';
import { ranIn } from './applied';
import { propose } from './proposing';

export interface ReleaseRequest {
  /** Left out, every module with something to release. */
  module?: string;
  base?: string;
  /** Raises the computed bump. */
  bump?: 'major' | 'minor' | 'patch';
  dryRun?: boolean;
}

function moduleNamed({ modules, network }: Registry, name: string): Module {
  const module = modules.get(name);
  if (!module)
    throw new Refusal([
      errorAt(
        'unknown-id',
        network,
        `there is no module "${name}" in ${network.modulesFolder}; ${suggest(name, modules.keys())}`,
        'modules',
      ),
    ]);
  return module;
}

function unreleased({ head, base }: View, module: Module): ModuleChange | Promise<ModuleChange> {
  if (module.layout) return layoutChange(module, newestLayout(module), module.layout);
  if (!base && module.moves.size > 0)
    throw new UsageError(
      `${module.id} is a Terraform module, whose last release is in git; name the main branch with --base`,
    );
  return terraformChange(module, head.files, base?.registry.modules.get(module.id), base?.files ?? head.files);
}

/** Cuts the next version of each module that has changed. */
export async function release(host: Host, request: ReleaseRequest): Promise<(ModuleChange & { version: string })[]> {
  const { files, registry } = openRegistry(host);
  const base = request.base ?? forkPoint(host);
  const view = openView(host, { own: files, base });
  refuseOnErrors(view.head.findings);
  const modules =
    request.module === undefined ? [...registry.modules.values()] : [moduleNamed(registry, request.module)];
  const releases = [];
  let writes = combineWrites();
  for (const module of modules.filter(({ kind, layout }) => layout ?? kind === 'terraform')) {
    const change = await unreleased(view, module);
    const version = versionToRelease(change, request.bump && change.current && increment(change.current, request.bump));
    if (version === change.current) continue;
    releases.push({ ...change, version });
    writes = combineWrites(writes, await releaseFiles(files, module, change, version, todayOn(host), mdText));
  }
  if (!request.dryRun) writeFiles(host.root, writes, files);
  return releases;
}

/** Blocks new pins of a release. Those who run it keep it. */
export function withdraw(host: Host, name: string, version: string, reason: string, dryRun?: boolean): void {
  const { files, registry } = openRegistry(host);
  const module = moduleNamed(registry, name);
  if (!module.releases.has(version))
    throw new Refusal([
      errorAt('unknown-id', module, `${name} has no release ${version}; ${suggest(version, module.releases.keys())}`),
    ]);
  writeChecked(
    host,
    files,
    applyEdits(files, [{ file: manifestOf(files, module), path: ['withdrawn', version], value: reason }]),
    dryRun,
  );
}

export async function promote(
  host: Host,
  name: string,
  stage: string,
  dryRun?: boolean,
): Promise<Promotion & { findings: Finding[] }> {
  const { files, registry } = openRegistry(host);
  const repository = Repository.find(host.root, host.env);
  const promotion = planPromotion(registry, name, stage, ranIn(repository && branchStore(repository).read()));
  const findings = promotion.from === promotion.to ? [] : await propose(host, files, [promotion.edit], dryRun);
  return { ...promotion, findings };
}

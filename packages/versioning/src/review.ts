import {
  errorAt,
  filesUnder,
  Refusal,
  sameContent,
  warningAt,
  wholeFile,
  type Files,
  type Finding,
} from '@cadastre/ground';
import type { Layout, Loaded, Module } from '@cadastre/registry';
import increment from 'semver/functions/inc';
import isLower from 'semver/functions/lt';
import majorOf from 'semver/functions/major';
import { compareModules, sourceIn } from './compare';
import { compareLayouts } from './layout';
import { conclude, type Comparison } from './reason';

export interface ModuleChange extends Comparison {
  name: string;
  kind: Module['kind'];
  /** The version that it is compared with; none for a new module. */
  current: string | null;
  /** The lowest version that the change allows. */
  next: string | null;
  declared: string | null;
}

function changeOf(module: Module, current: string | undefined, comparison: Comparison): ModuleChange {
  const next = current && (comparison.bump === 'none' ? current : increment(current, comparison.bump));
  return {
    name: module.id,
    kind: module.kind,
    current: current ?? null,
    next: next ?? module.version ?? null,
    declared: module.version ?? null,
    ...comparison,
  };
}

function tooLow(module: Module, { current, next, declared, bump, reasons }: ModuleChange, at = module.at): Finding[] {
  if (!current || !next || !declared || !isLower(declared, next)) return [];
  const why = reasons[0] ? `this ${bump} change (${reasons[0].message})` : 'a version never goes down, so this change';
  return [
    errorAt(
      'version-too-low',
      { id: module.id, at },
      `${module.id} declares ${declared}, but from ${current} ${why} needs ${next} or higher; run "cadastre release ${module.id}"`,
      'version',
    ),
  ];
}

/** A layout is compared with its newest release, so that edits cannot add up unnoticed. */
export function layoutChange(module: Module, baseline: Layout | undefined, layout: Layout): ModuleChange {
  return {
    ...changeOf(module, baseline?.version, conclude(baseline ? compareLayouts(baseline, layout) : [])),
    declared: layout.version,
  };
}

export function newestLayout(module: Module | undefined): Layout | undefined {
  return [...(module?.releases.values() ?? [])].at(-1);
}

export async function terraformChange(
  module: Module,
  head: Files,
  old: Module | undefined,
  base: Files,
): Promise<ModuleChange> {
  const current = old?.version;
  const olderMoves = new Set(
    [...(old?.moves ?? [])].flatMap(([version, moves]) =>
      current && majorOf(version) < majorOf(current) ? moves : [],
    ),
  );
  // A new module is compared with itself, which proves that it can be read.
  const before = old ? sourceIn(base, old.folder) : sourceIn(head, module.folder);
  return changeOf(
    module,
    current,
    await compareModules(before, sourceIn(head, module.folder), { providerMajor: old?.providerMajor, olderMoves }),
  );
}

function checkReleasesKept(base: Loaded, head: Loaded): Finding[] {
  return [...base.registry.modules.values()].flatMap((old) => {
    const folder = head.registry.modules.get(old.id)?.folder ?? old.folder;
    return [...filesUnder(base.files, `${old.folder}/releases`)].flatMap(([name, content]) => {
      const file = `${folder}/releases/${name}`;
      if (!/\.ya?ml$/.test(name) || sameContent(content, head.files.get(file))) return [];
      return [
        errorAt(
          'release-changed',
          wholeFile(file),
          `${file} is released and is ${head.files.has(file) ? 'changed' : 'deleted'}; put it back, and cut a new release or withdraw this one`,
        ),
      ];
    });
  });
}

/** A release file that was written by hand has to earn its number too. */
function checkNewReleases(module: Module, old: Module | undefined): Finding[] {
  const releases = [...module.releases.values()].filter((layout) => layout !== undefined);
  return releases.flatMap((layout, i) =>
    old?.releases.has(layout.version) ? [] : tooLow(module, layoutChange(module, releases[i - 1], layout), layout.at),
  );
}

function differs(a: Files, b: Files): boolean {
  return a.size !== b.size || [...a].some(([path, content]) => !sameContent(content, b.get(path)));
}

async function reviewModule(
  module: Module,
  head: Loaded,
  base: Loaded,
): Promise<{ change?: ModuleChange; findings: Finding[] }> {
  const old = base.registry.modules.get(module.id);
  const edited = !old || differs(filesUnder(base.files, old.folder), filesUnder(head.files, module.folder));
  if (module.kind === 'layout' && (!edited || !module.layout))
    return { findings: edited ? checkNewReleases(module, old) : [] };
  const change = module.layout
    ? layoutChange(module, newestLayout(old) ?? old?.layout, module.layout)
    : await terraformChange(module, head.files, old, base.files);
  const findings = [...tooLow(module, change), ...checkNewReleases(module, old)];
  if (!module.version && edited)
    findings.push(
      warningAt(
        'no-version',
        module,
        `${module.id} declares no version, so it is never tagged; run "cadastre release ${module.id}"`,
      ),
    );
  if (module.layout && findings.length === 0 && !module.releases.has(module.layout.version)) {
    findings.push(
      warningAt(
        'not-released',
        module,
        `${module.id} ${module.version} cannot be pinned until it is released; run "cadastre release ${module.id}"`,
        'version',
      ),
    );
  }
  return { change: change.bump !== 'none' || change.declared !== change.current ? change : undefined, findings };
}

/** The bump of every module that a change touches, and whether its version and releases are in order. */
export async function reviewModules(
  base: Loaded,
  head: Loaded,
): Promise<{ modules: ModuleChange[]; findings: Finding[] }> {
  const modules: ModuleChange[] = [];
  const findings = checkReleasesKept(base, head);
  // One Terraform module may call another, so an edit to any has all of them compared.
  const terraformOf = ({ files, registry }: Loaded): Files =>
    new Map(
      [...registry.modules.values()].flatMap(({ kind, folder, id }) =>
        kind === 'terraform'
          ? [...filesUnder(files, folder)].map(([path, content]) => [`${id}/${path}`, content] as const)
          : [],
      ),
    );
  const terraformEdited = differs(terraformOf(base), terraformOf(head));
  for (const module of head.registry.modules.values()) {
    if (module.kind === 'terraform' && !terraformEdited) continue;
    try {
      const result = await reviewModule(module, head, base);
      findings.push(...result.findings);
      if (result.change) modules.push(result.change);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      findings.push(...error.findings);
    }
  }
  return { modules, findings };
}

/** Without a base: a layout that names a released version has to be that release. */
export function checkWorkingCopies({ registry }: Loaded): Finding[] {
  return [...registry.modules.values()].flatMap((module) => {
    try {
      return module.layout
        ? tooLow(
            module,
            layoutChange(module, module.releases.get(module.layout.version) ?? module.layout, module.layout),
          )
        : [];
    } catch (error) {
      if (error instanceof Refusal) return error.findings;
      throw error;
    }
  });
}

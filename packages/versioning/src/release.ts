import { isReadable, normalText, utf8, withWrites, type Files, type Writes } from '@cadastre/ground';
import { applyEdits, toYaml, yamlPath, type Module } from '@cadastre/registry';
import compareVersions from 'semver/functions/compare';
import { sourceIn } from './compare';
import type { ModuleChange } from './review';

/** The git tag of a Terraform module's release, for `?ref=`. */
export function tagOf(name: string, version: string): string {
  return `${name}-v${version}`;
}

export function manifestOf(files: Files, module: Module): string {
  return yamlPath(files, `${module.folder}/module.yaml`);
}

/** The computed version is a minimum: a higher one that is declared or asked for stands. */
export function versionToRelease({ next, declared }: ModuleChange, ...asked: (string | null | undefined)[]): string {
  return (
    [next, declared, ...asked]
      .filter((version) => typeof version === 'string')
      .sort(compareVersions)
      .at(-1) ?? '1.0.0'
  );
}

function withEntry(changelog: string, version: string, today: string, lines: readonly string[]): string {
  const [title = '', ...entries] = changelog.split(/^(?=## )/m);
  const heading = title.startsWith('## ') ? [] : [title.trim() || '# Changelog'];
  const older = [...(heading.length > 0 ? [] : [title]), ...entries].filter(
    (entry) => !entry.startsWith(`## ${version} `),
  );
  return `${[...heading, `## ${version} (${today})\n\n${lines.join('\n')}`, ...older.map((entry) => entry.trim())].join('\n\n')}\n`;
}

/** The version, the release file and the changelog entry. `escape` makes text safe in Markdown. */
export async function releaseFiles(
  files: Files,
  module: Module,
  change: ModuleChange,
  version: string,
  today: string,
  escape: (text: string) => string,
): Promise<Writes> {
  const declaring = module.layout?.at.source.file ?? manifestOf(files, module);
  const writes = new Map(applyEdits(files, [{ file: declaring, path: ['version'], value: version }]));
  const textOf = (path: string): string =>
    [withWrites(files, writes).get(path)].filter(isReadable).map(normalText).join('');
  const moved = module.layout
    ? []
    : await (await import('./terraform/compare')).listMoves(sourceIn(files, module.folder));
  // The editor's schema line is relative to the working copy.
  const record = module.layout
    ? textOf(declaring).replace(/^# yaml-language-server:.*\n/m, '')
    : toYaml({ version, moved: moved.length > 0 ? moved : undefined });
  const lines = change.reasons.map(({ bump, message }) => `- **${bump}**: ${escape(message)}`);
  const changelog = `${module.folder}/CHANGELOG.md`;
  return writes
    .set(`${module.folder}/releases/${version}.yaml`, utf8(record))
    .set(
      changelog,
      utf8(
        withEntry(
          textOf(changelog),
          version,
          today,
          lines.length > 0 ? lines : [change.current ? '- No change in behaviour.' : '- First release.'],
        ),
      ),
    );
}

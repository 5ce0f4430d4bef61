import { gzipSync } from 'node:zlib';
import { isReadable, isRecord, normalText, utf8, type Files, type Tree, type Writes } from '@cadastre/ground';
import { createTar } from 'nanotar';

function manifestIn(files: Files): Record<string, unknown> | undefined {
  const content = files.get('package.json');
  try {
    const data: unknown = isReadable(content) && JSON.parse(normalText(content));
    return isRecord(data) ? data : undefined;
  } catch {
    return undefined;
  }
}

/** This very installation as a package, as `npm pack` would make it. */
function packTool(home: Tree): { file: string; bytes: Uint8Array } {
  const { name, version, license, type, engines, bin, files, dependencies } =
    manifestIn(home.read(['package.json'])) ?? {};
  const contents = new Map(home.read([...(files as string[]), 'LICENSE'])).set(
    'package.json',
    utf8(JSON.stringify({ name, version, license, type, engines, bin, files, dependencies }, null, 2)),
  );
  const entries = [...contents].flatMap(([path, data]) =>
    isReadable(data) && !/(^|\/)\./.test(path)
      ? [{ name: `package/${path}`, data, attrs: { mtime: 0, mode: path.startsWith('bin/') ? '755' : '644' } }]
      : [],
  );
  return { file: `vendor/${String(name)}-${String(version)}.tgz`, bytes: gzipSync(createTar(entries)) };
}

/** Makes a registry depend on the tool. The name is not ours on the npm registry, so the default is a copy in the registry itself. */
export function toolFiles(home: Tree, present: Files, spec: string | undefined): Writes {
  const manifest = manifestIn(present) ?? (present.has('package.json') ? undefined : { private: true });
  const declared = [manifest?.dependencies, manifest?.devDependencies].some(
    (list) => isRecord(list) && 'cadastre' in list,
  );
  if (!manifest || (declared && !spec)) return new Map();
  const packed = spec ? undefined : packTool(home);
  const dependencies = {
    ...(isRecord(manifest.dependencies) && manifest.dependencies),
    cadastre: spec ?? `file:${packed?.file}`,
  };
  return new Map([
    ['package.json', utf8(`${JSON.stringify({ ...manifest, dependencies }, null, 2)}\n`)],
    ...(packed ? [[packed.file, packed.bytes] as const] : []),
  ]);
}

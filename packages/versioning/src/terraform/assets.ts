// Templates, scripts and data that the Terraform reads from files.
import { posix } from 'node:path';
import { isReadable, normalText, sameContent, type Files } from '@cadastre/ground';
import { derived, type Value } from '../hcl/value';
import type { Terraform } from './module';

export const READS_FILES = /^(file\w*|templatefile)\(\)$/;

/** The other files that differ, and that either version's Terraform names. */
export function editedAssets(before: Files, after: Files): string[] {
  const edited = [...new Set([...before.keys(), ...after.keys()])].filter(
    (path) =>
      !/\.(tf|tf\.json|md)$|^(examples?|tests?|releases|\.)/.test(path) &&
      !sameContent(after.get(path), before.get(path)),
  );
  const code = (edited.length > 0 ? [...after] : [])
    .filter(([path]) => /\.tf(\.json)?$/.test(path) && !/^(examples?|tests?)\//.test(path))
    .flatMap(([, content]) => (isReadable(content) ? normalText(content) : []))
    .join('\n');
  // A file whose name is computed is known by its folder.
  const isNamed = (path: string): boolean =>
    [`/${posix.basename(path)}`, `"${posix.basename(path)}`].some((text) => code.includes(text)) ||
    (path.includes('/') &&
      [`/${posix.basename(posix.dirname(path))}/$`, `/${posix.basename(posix.dirname(path))}",`].some((text) =>
        code.includes(text),
      ));
  return edited.filter(isNamed);
}

/** `file` gives the text. The others give a term that holds it, or `stamp` if the file cannot be told. */
export function readAsset(
  { source, path }: Terraform,
  name: string,
  args: readonly Value[],
  stamp: string,
): Value | undefined {
  if (!READS_FILES.test(name)) return undefined;
  const [file, ...rest] = args;
  const inside = typeof file === 'string' ? posix.join(path, file) : undefined;
  const content = inside === undefined ? undefined : source.read('.').get(inside);
  if (!isReadable(content)) return derived(name, [stamp, ...args], { fallible: true });
  return name === 'file()' ? normalText(content) : derived(name, [normalText(content), ...rest], { origin: inside });
}

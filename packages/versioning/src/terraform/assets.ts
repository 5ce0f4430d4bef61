// Templates, scripts and data beside the Terraform, and which of them differ between two versions.
import { posix } from 'node:path';
import { isReadable, normalText, sameContent, type Files } from '@cadastre/ground';
import { because, type Reason } from '../reason';

const IS_CODE = /\.tf(\.json)?$/;
const IS_ASIDE = /^(examples?|tests?|releases|\.github)\/|(^|\/)(README|CHANGELOG)\.md$|^module\.ya?ml$/;

/** Whether the Terraform reads them is for evaluation to find. */
export function editedAssets(before: Files, after: Files): string[] {
  const paths = [...new Set([...before.keys(), ...after.keys()])];
  return paths.filter(
    (path) => !IS_CODE.test(path) && !IS_ASIDE.test(path) && !sameContent(after.get(path), before.get(path)),
  );
}

/** For the edited files that the Terraform names. One whose name is computed is known by its folder. */
export function compareAssets(before: Files, after: Files, edited: readonly string[]): Reason[] {
  const code = (edited.length > 0 ? [...after] : [])
    .filter(([path]) => IS_CODE.test(path) && !IS_ASIDE.test(path))
    .flatMap(([, content]) => (isReadable(content) ? normalText(content) : []))
    .join('\n');
  const isNamed = (path: string): boolean => {
    const [name, folder] = [posix.basename(path), posix.basename(posix.dirname(path))];
    const ofFolder = folder === '.' ? [] : [`/${folder}/$`, `/${folder}",`, `"${folder}/*`];
    return [`/${name}"`, `"${name}"`, ...ofFolder].some((text) => code.includes(text));
  };
  const what = (path: string): string =>
    !before.has(path) ? 'is added' : after.has(path) ? 'is edited' : 'is removed';
  return edited.filter(isNamed).map((path) => because('patch', path, what(path)));
}

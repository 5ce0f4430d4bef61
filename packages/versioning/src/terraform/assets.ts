// Templates, scripts and data beside the Terraform, and which of them differ between two versions.
import { posix } from 'node:path';
import { isReadable, normalText, sameContent, type Files } from '@cadastre/ground';
import { because, type Reason } from '../reason';

const IS_CODE = /\.tf(\.json)?$/;
const IS_ASIDE = /^(examples?|tests?|releases|\.github)\/|(^|\/)(README|CHANGELOG)\.md$|^module\.ya?ml$/;

/** A path that ends in a variable, or a glob that takes any file. */
const TAKES_ANY = /\$\{path\.module\}\/[^"\n]*\}"|fileset\([^\n]*\*"/;

export interface Assets {
  /** For the edited files that the Terraform names. */
  reasons: Reason[];
  /** Some edited file may be read, by a name that is computed. Evaluation finds out. */
  mayBeRead: boolean;
}

export function compareAssets(before: Files, after: Files): Assets {
  const paths = [...new Set([...before.keys(), ...after.keys()])];
  const edited = paths.filter(
    (path) => !IS_CODE.test(path) && !IS_ASIDE.test(path) && !sameContent(after.get(path), before.get(path)),
  );
  const code = (edited.length > 0 ? [...after] : [])
    .filter(([path]) => IS_CODE.test(path) && !IS_ASIDE.test(path))
    .flatMap(([, content]) => (isReadable(content) ? normalText(content) : []))
    .join('\n');
  const isNamed = (path: string): boolean =>
    ['/', '"'].some((start) => code.includes(`${start}${posix.basename(path)}"`));
  const mayMatch = (path: string): boolean => {
    const ending = posix.extname(path);
    return (
      ['}', '*', '%s'].some((gap) => ending && code.includes(`${gap}${ending}"`)) ||
      (ending !== '.md' && TAKES_ANY.test(code))
    );
  };
  const what = (path: string): string =>
    !before.has(path) ? 'is added' : after.has(path) ? 'is edited' : 'is removed';
  const reasons = edited.filter(isNamed).map((path) => because('patch', path, what(path)));
  return { reasons, mayBeRead: reasons.length > 0 || edited.some(mayMatch) };
}

import type { Registry } from '@cadastre/registry';
import { slug } from '../item';

/** A unit's name wins over an account's in `share_with`, so one that an account has too is given this ending. */
export const UNIT_SUFFIX: string = '-ou';

/** The name that an import gives a unit: that of its whole path, since two parents may each have a "Prod". */
export function nameOfUnit(path: readonly string[]): string | undefined {
  return slug(path.join(' '));
}

/** The registry's unit at this path, if it has one under that name. */
export function unitAt({ network: { organization } }: Registry, path: readonly string[]): string | undefined {
  const name = nameOfUnit(path);
  return [`${name}${UNIT_SUFFIX}`, name ?? ''].find((each) => Object.hasOwn(organization?.units ?? {}, each));
}

import { isError, once, type Finding } from '@cadastre/ground';
import type { Loaded } from '@cadastre/registry';
import { checkInvariants } from './index';
import type { Setting } from './setting';

/** All that loading and the invariants have to say about a registry on its own. */
export function findingsOf({ registry, findings }: Loaded, setting?: Setting): Finding[] {
  return [...findings, ...checkInvariants(registry, setting)];
}

/** Gives the errors that an edit brings into a registry. What it had before is worked out only if it has any afterwards. */
export function newErrorFinder(before: () => Loaded): (after: Loaded) => Finding[] {
  // An edit moves lines and may reword a message, so neither is part of an error's identity.
  const keyOf = ({ rule, subject }: Finding): string => `${rule} ${subject}`;
  const errorsOf = (loaded: Loaded): Finding[] => findingsOf(loaded).filter(isError);
  const known = once(() => new Set(errorsOf(before()).map(keyOf)));
  return (after) => errorsOf(after).filter((error) => !known().has(keyOf(error)));
}

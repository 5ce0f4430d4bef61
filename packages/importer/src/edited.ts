import { refuseOnErrors, withWrites, type Writes } from '@cadastre/ground';
import { applyEdits, loadRegistry, type Edit, type Loaded } from '@cadastre/registry';
import { newErrorFinder } from '@cadastre/validator';

export interface Edited {
  writes: Writes;
  /** The registry with those writes. */
  loaded: Loaded;
}

/** For what an import settles before it places any block. Edits that would bring an error are refused. */
export function withEdits(before: Loaded, edits: readonly Edit[]): Edited {
  const writes = applyEdits(before.files, edits);
  if (writes.size === 0) return { loaded: before, writes };
  const loaded = loadRegistry(withWrites(before.files, writes));
  refuseOnErrors(newErrorFinder(() => before)(loaded));
  return { loaded, writes };
}

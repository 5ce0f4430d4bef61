import { refuseOnErrors, withWrites, type Files, type Writes } from '@cadastre/ground';
import { writeFiles } from '@cadastre/ground/disk';
import { loadRegistry } from '@cadastre/registry';
import { newErrorFinder } from '@cadastre/validator';
import type { Host } from './host';

/** Writes files, unless that would bring an error that the registry did not have. */
export function writeChecked(host: Host, asRead: Files, writes: Writes, dryRun = false): void {
  const newErrorsIn = newErrorFinder(() => loadRegistry(asRead));
  refuseOnErrors(newErrorsIn(loadRegistry(withWrites(asRead, writes))));
  if (!dryRun) writeFiles(host.root, writes, asRead);
}

import type { Entry, Registry } from '@cadastre/registry';
import { entryResources } from './desired-entries';
import { ipamResources } from './desired-ipam';
import type { Resource } from './resource';

/**
 * What the registry asks of AWS, exclusions aside. An open request asks nothing yet.
 * `absent` has the keys of optional blocks that AWS turns out to lack: nothing is carved from those.
 */
export function desiredResources(
  registry: Registry,
  entries: readonly Entry[] = registry.entries,
  absent: ReadonlySet<string> = new Set(),
): Resource[] {
  return [...ipamResources(registry), ...entries.flatMap((entry) => entryResources(registry, entry, absent))];
}

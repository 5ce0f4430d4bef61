import { sameData } from '@cadastre/ground';
import { layoutOf } from './layouts';
import type { Entry, Registry } from './model';
import { vpcDefaultsFor } from './wiring/wiring';

/** Two registries share the object for a file that has not changed. */
function layoutFile(registry: Registry, entry: Entry): object | undefined {
  const layout = layoutOf(registry, entry);
  return typeof layout === 'object' ? layout.at.source : undefined;
}

/**
 * The entries that may come to something else in the other registry. That depends only on an entry's own two files,
 * network.yaml, its layout, its stage's defaults, whom it shares with, its peers and its service network.
 */
export function changedFrom(registry: Registry, other: Registry): Entry[] {
  const sameNetwork = registry.network.at.source === other.network.at.source;
  const shared = new Set(sameNetwork ? other.entries : []);
  const hasOtherDefaults = (entry: Entry): boolean =>
    !sameData(vpcDefaultsFor(registry, entry), vpcDefaultsFor(other, entry));
  const hasOtherLayout = (entry: Entry): boolean =>
    entry.layout !== undefined && layoutFile(registry, entry) !== layoutFile(other, entry);
  const namesOthers = ({ subnets, wiring }: Entry): boolean =>
    (wiring?.peers ?? wiring?.serviceNetwork) !== undefined || subnets.some(({ shareWith }) => shareWith);
  return registry.entries.filter(
    (entry) => !shared.has(entry) || hasOtherLayout(entry) || hasOtherDefaults(entry) || namesOthers(entry),
  );
}

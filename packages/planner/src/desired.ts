import type { Entry, Registry } from '@cadastre/registry';
import { entryResources } from './desired-entries';
import { ipamResources } from './desired-ipam';
import { diff } from './diff';
import { sortChanges } from './order';
import type { Change, Resource } from './resource';

/** What the registry asks of AWS. An open request asks nothing yet. */
export function desiredResources(registry: Registry, entries: readonly Entry[] = registry.entries): Resource[] {
  return [...ipamResources(registry), ...entries.flatMap((entry) => entryResources(registry, entry))];
}

/** What merging would change, taking the base as applied. */
export function planAgainstBase(base: Registry, head: Registry): Change[] {
  // An entry's resources depend only on its own two files, network.yaml and its layout.
  const sameNetwork = base.network.at.source === head.network.at.source;
  const changedFrom = (registry: Registry, other: Registry): Entry[] => {
    const shared = new Set(sameNetwork ? other.entries : []);
    return registry.entries.filter((entry) => entry.layout || !shared.has(entry));
  };
  const built = desiredResources(base, changedFrom(base, head)).filter(
    ({ intent }) => intent !== 'retired' && intent !== 'optional',
  );
  // What is adopted is there already, so adopting it is an update.
  const desired = desiredResources(head, changedFrom(head, base));
  const keys = new Set(built.map(({ key }) => key));
  const adopted = desired.flatMap((resource): Resource[] => {
    if (!resource.awsId || keys.has(resource.key)) return [];
    return [
      resource.intent === 'given'
        ? resource
        : ({ ...resource, foreign: null, props: { ...resource.props, id: resource.awsId, tags: {} } } as Resource),
    ];
  });
  const existing = [...built, ...adopted].filter(({ intent }) => intent !== 'given');
  return sortChanges(
    head,
    diff(
      existing,
      desired.filter(({ intent }) => intent !== 'given'),
    ).changes,
  );
}

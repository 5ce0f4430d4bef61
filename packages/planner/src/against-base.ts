import { identityOf, type Entry, type Registry } from '@cadastre/registry';
import { desiredResources } from './desired';
import { diff } from './diff';
import { isDrawn, recordedExclusions, release, standingExclusions } from './exclusions';
import { sortChanges } from './order';
import { isIpamKind, type Change, type Resource } from './resource';
import { withoutGuessedTags } from './tags';

/** An entry's resources depend only on its own two files, network.yaml and its layout. */
function changedFrom(registry: Registry, other: Registry): Entry[] {
  const sameNetwork = registry.network.at.source === other.network.at.source;
  const shared = new Set(sameNetwork ? other.entries : []);
  return registry.entries.filter((entry) => entry.layout || !shared.has(entry));
}

function closedAccounts({ accounts }: Registry): Set<string> {
  return new Set([...accounts.values()].filter(({ closed }) => closed).map(({ awsId }) => awsId));
}

/** What AWS has once the base is applied. Apply passes over a closed account, so what is retired there still stands. */
function builtFrom(base: Registry, entries: readonly Entry[]): Resource[] {
  const closed = closedAccounts(base);
  const stands = ({ kind, intent, account }: Resource): boolean => {
    if (intent === 'retired') return !isIpamKind(kind) && closed.has(account);
    return intent !== 'given' && (intent !== 'optional' || kind === 'block');
  };
  // A subnet that has been given no /64 has none.
  const settled = (resource: Resource): Resource =>
    resource.kind === 'subnet'
      ? { ...resource, props: { ...resource.props, ipv6: resource.props.ipv6 ?? null } }
      : resource;
  return desiredResources(base, entries).filter(stands).map(settled);
}

/** What the head adopts is there already: by its id, or as a block that the base has on record. */
function adoptedBy(desired: readonly Resource[], built: readonly Resource[], entries: readonly Entry[]): Resource[] {
  const ids = new Map(built.map(({ key, awsId }) => [key, awsId]));
  const records = entries.filter(({ kind }) => kind === 'existing');
  const tags = new Map(records.map((entry) => [identityOf(entry, entry), entry.ownTags]));
  const blocks = new Set(records.flatMap((entry) => entry.blocks.map((block) => identityOf(block, entry))));
  return desired.flatMap((resource): Resource[] => {
    const { key, awsId, intent, props } = resource;
    if (blocks.has(key)) return [resource];
    if (!awsId || intent || ids.get(key) === awsId) return [];
    return [
      { ...resource, foreign: null, otherTags: tags.get(key), props: { ...props, id: awsId, tags: {} } } as Resource,
    ];
  });
}

/** What merging would change, taking the base as applied. */
export function planAgainstBase(base: Registry, head: Registry): Change[] {
  const closed = closedAccounts(head);
  const isApplied = ({ kind, intent, account }: Resource): boolean =>
    intent !== 'given' && (isIpamKind(kind) || !closed.has(account));
  const before = changedFrom(base, head);
  const built = builtFrom(base, before);
  const desired = desiredResources(head, changedFrom(head, base)).filter(isApplied);
  const adopted = adoptedBy(desired, built, before);
  const adoptedKeys = new Set(adopted.map(({ key }) => key));

  // Git cannot tell what IPAM has allocated, but a new IPAM has nothing, and no IPAM has given what is adopted.
  const unknownToIpam = new Set([...adopted, ...(base.network.ipam ? [] : built)].map(({ key }) => key));
  const standing = desired.filter(
    (resource) => isDrawn(resource) && !resource.intent && unknownToIpam.has(resource.key),
  );
  const exclusions = [...recordedExclusions(head, () => []), ...standingExclusions(head, standing, () => [])];

  const withIds = new Map(desired.filter(({ awsId }) => awsId).map((resource) => [resource.key, resource]));
  const existing = [
    ...built
      .filter(({ key }) => !adoptedKeys.has(key))
      .map((resource) => withoutGuessedTags(resource, withIds.get(resource.key))),
    ...adopted,
    ...recordedExclusions(base, () => []),
  ];
  const { changes, unmentioned } = diff(existing, [...desired, ...exclusions]);
  const releases = unmentioned.filter((resource) => resource.kind === 'exclusion').map(release);
  return sortChanges(head, [...changes, ...releases]).map((change) => ({ ...change, unseen: true }));
}

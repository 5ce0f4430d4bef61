import {
  applyRecords,
  commitsMentioning,
  lastKnownState,
  Repository,
  treeAt,
  type BlobCache,
  type State,
} from '@cadastre/git';
import { ServiceError } from '@cadastre/ground';
import { accountsLinkedBy, serviceKindsUsedBy, wiringAmong, wiringUsedBy, type Kind } from '@cadastre/planner';
import { loadRegistry, readRegistryFiles, WIRING_KEYS, type ParseCache, type Registry } from '@cadastre/registry';
import type { Host } from './host';

const MENTIONS_WIRING = `(${[...WIRING_KEYS, 'access', 'layout', 'share_with'].join('|')})["']? *:`;

/** Looks only at the commits that add or remove a line with one of the keys. */
function wiringInHistory(repository: Repository, { network }: Registry): Kind[] {
  const commits = commitsMentioning(repository, MENTIONS_WIRING, ['accounts', 'environments', network.modulesFolder]);
  const [blobs, cache]: [BlobCache, ParseCache] = [new Map(), new Map()];
  const usedAt = (commit: string): Kind[] =>
    wiringUsedBy(loadRegistry(readRegistryFiles(treeAt(repository, commit, blobs)), { cache }).registry);
  return commits.flatMap(usedAt);
}

/** A damaged record is for the rollout to report. */
function recordsOf(host: Host, repository: Repository | undefined): State | undefined {
  try {
    return repository ? lastKnownState(repository) : applyRecords(host.root, undefined).read();
  } catch (error) {
    if (error instanceof ServiceError) return undefined;
    throw error;
  }
}

/**
 * The kinds of wiring that a registry uses or has yet to remove: as the rollouts record it, or else as git's history tells.
 * A service stays in git until it is deleted, so its kinds need neither.
 */
export function wiringInPlay(host: Host, registry: Registry): Kind[] {
  const repository = Repository.find(host.root, host.env);
  const state = recordsOf(host, repository);
  const recorded = Object.values(state?.wiring ?? {}).flat();
  const isRecorded = Boolean(state?.stages.length) || recorded.length > 0;
  const past = repository && !isRecorded ? wiringInHistory(repository, registry) : [];
  return [...wiringAmong([...wiringUsedBy(registry), ...recorded, ...past]), ...serviceKindsUsedBy(registry)];
}

/** By stage, the ids of other stages' accounts in which it has links, or has yet to remove them. */
export function linksInPlay(host: Host, registry: Registry): Map<string, string[]> {
  const recorded = recordsOf(host, Repository.find(host.root, host.env))?.links ?? {};
  const links = new Map(accountsLinkedBy(registry));
  for (const [stage, accounts] of Object.entries(recorded))
    links.set(stage, [...(links.get(stage) ?? []), ...accounts]);
  return links;
}

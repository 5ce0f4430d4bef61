import { commitsChanging, Repository, treeAt, type BlobCache } from '@cadastre/git';
import { once } from '@cadastre/ground';
import {
  ALL_BUILT,
  compareWithBase,
  identityOf,
  loadRegistry,
  poolIdentity,
  readRegistryFiles,
  withIdsOf,
  type Entry,
  type ParseCache,
  type Registry,
} from '@cadastre/registry';
import { isNewParty, overlappingPairs, partyKey } from '@cadastre/validator';

// What only git's history can tell.

/** Apply refuses an overlap, so whichever party came later was never built. */
export function lateArrivals(
  repository: Repository,
  commit: string,
  registry: Registry,
  cache: ParseCache = new Map(),
): Set<string> {
  const late = new Set<string>();
  let open = overlappingPairs(registry).filter(({ tolerated }) => !tolerated);
  if (open.length === 0) return late;
  const blobs: BlobCache = new Map();
  for (const earlier of commitsChanging(repository, commit, ['accounts', 'environments'])) {
    const files = readRegistryFiles(treeAt(repository, earlier, blobs));
    const merged = compareWithBase(withIdsOf(loadRegistry(files, { cache }).registry, registry, ALL_BUILT), registry);
    open = open.filter(({ outer, inner }) => {
      const arrived = [outer, inner].filter((party) => isNewParty(merged, party));
      for (const party of arrived) late.add(partyKey(party));
      return arrived.length === 0;
    });
    if (open.length === 0) break;
  }
  return late;
}

function loadPart(repository: Repository, commit: string, paths: readonly string[]): Registry {
  return loadRegistry(treeAt(repository, commit).read(paths)).registry;
}

/** AWS does not record who gave a pool a range. One that git has listed is the registry's to give back. */
export function rangesOnceListed(repository: Repository, { network }: Registry): NonNullable<Registry['onceListed']> {
  const paths = [network.at.source.file];
  const listedAt = (commit: string): string[] => {
    const past = loadPart(repository, commit, paths);
    return [...past.pools.values()].flatMap((pool) =>
      pool.cidrs.map(({ text }) => `${poolIdentity(past, pool)} has ${text}`),
    );
  };
  const listed = once(() => new Set(commitsChanging(repository, 'HEAD', paths).flatMap(listedAt)));
  return (pool, range) => listed().has(`${pool} has ${range}`);
}

/** Whether a record was under `vpcs` at the commit `since`, or at any later one up to `commit`. Without `since`, ever. */
export function wasManaged(repository: Repository, record: Entry, commit: string, since?: string): boolean {
  const paths = [record.at.source.file, record.account.at.source.file];
  const start = since && repository.fetchCommit(since);
  const commits = commitsChanging(repository, start ? `${start}..${commit}` : commit, paths);
  const isIt = (entry: Entry): boolean =>
    entry.kind === 'vpc' && identityOf(entry, entry) === identityOf(record, record);
  return [...commits, ...(start ? [start] : [])].some((past) => loadPart(repository, past, paths).entries.some(isIt));
}

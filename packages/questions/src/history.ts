import { changesOnMain, type Commit, type Repository } from '@cadastre/git';
import { isDefined, type Content, type Files } from '@cadastre/ground';
import {
  accountKey,
  ALL_BUILT,
  compareWithBase,
  eachClaim,
  loadRegistry,
  withIdsOf,
  type Claim,
  type Pool,
  type Registry,
} from '@cadastre/registry';

export interface HistoryEvent extends Commit {
  /** A block is free again only with its `release`, when its entry goes. */
  event: 'allocation' | 'retirement' | 'reinstatement' | 'release';
  kind: (Pool | Claim)['kind'];
  id: string;
  cidr: string;
}

type Happening = Pick<HistoryEvent, 'event' | 'kind' | 'id' | 'cidr'>;

function happenings(before: Registry, after: Registry): Happening[] {
  // An id that is pinned or corrected on main has passed the review, and is of the same account.
  const recorded = [...before.accounts.values()].flatMap(({ email }) => (email ? [accountKey(email)] : []));
  const merged = compareWithBase(withIdsOf(before, after, { ...ALL_BUILT, recorded }), after);
  const blocksOf = (subject: Pool | Claim | undefined): string[] =>
    (subject?.kind === 'pool' ? subject.cidrs : [subject?.cidr]).filter(isDefined).map(({ text }) => text);
  const found: Happening[] = [];
  const note = (event: Happening['event'], { kind, id }: Pool | Claim, cidrs: readonly string[]): unknown =>
    found.push(...cidrs.map((cidr) => ({ event, kind, id, cidr })));
  const pairs = [
    ...merged.pools,
    ...merged.claims.map((pair) => ({ before: pair.before.claim, after: pair.after?.claim })),
  ];
  for (const { before: was, after: is } of pairs) {
    note(
      'release',
      was,
      blocksOf(was).filter((cidr) => !blocksOf(is).includes(cidr)),
    );
    if (!is) continue;
    note(
      'allocation',
      is,
      blocksOf(is).filter((cidr) => !blocksOf(was).includes(cidr)),
    );
    if (Boolean(was.retired) !== Boolean(is.retired))
      note(is.retired ? 'retirement' : 'reinstatement', is, blocksOf(is));
  }
  for (const pool of after.pools.values()) if (merged.isNew(pool)) note('allocation', pool, blocksOf(pool));
  eachClaim(after.entries, (claim) => merged.isNew(claim) && note('allocation', claim, blocksOf(claim)));
  return found;
}

const folderOf = (path: string): string =>
  path.startsWith('accounts/') ? path.split('/', 2).join('/') : 'environments';

/** Every allocation and release along the first parents of a ref, oldest first. A commit costs only the folders that it touches. */
export function history(repository: Repository, ref: string): HistoryEvent[] {
  const current = new Map<string, Map<string, Content>>();
  // A folder that a commit leaves unreadable is compared with its last readable state once it is mended.
  const readable = new Map<string, Files>();
  const load = (state: ReadonlyMap<string, Files>, folders: readonly string[]): Registry =>
    loadRegistry(new Map(folders.flatMap((folder) => [...(state.get(folder) ?? [])]))).registry;
  return changesOnMain(repository, ref, ['accounts', 'environments']).flatMap(({ changes, ...commit }) => {
    for (const [path, content] of changes) {
      const files = current.get(folderOf(path)) ?? new Map<string, Content>();
      current.set(folderOf(path), content ? files.set(path, content) : (files.delete(path), files));
    }
    const touched = [...new Set([...changes.keys()].map(folderOf))];
    const withNetwork = touched.includes('environments');
    const broken = new Set(
      [...load(current, touched).damaged]
        .filter((file) => withNetwork || folderOf(file) !== 'environments')
        .map(folderOf),
    );
    const folders = touched.filter((folder) => !broken.has(folder));
    const events = happenings(load(readable, folders), load(current, folders));
    for (const folder of folders) readable.set(folder, new Map(current.get(folder)));
    return events.map((event) => ({ ...event, ...commit }));
  });
}

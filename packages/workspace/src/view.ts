import { lastKnownState, mergeFiles, Repository, treeAt, type BlobCache, type State } from '@cadastre/git';
import { refuseOnErrors, ServiceError, type Files } from '@cadastre/ground';
import { diskTree } from '@cadastre/ground/disk';
import {
  compareWithBase,
  loadRegistry,
  readRegistryFiles,
  type Loaded,
  type ParseCache,
  type Registry,
} from '@cadastre/registry';
import { findingsOf, overlappingPairs } from '@cadastre/validator';
import type { Host } from './host';

/** A registry as it is judged: on its own, or as merged into a base. */
export interface View {
  host: Host;
  /** The author's files, which are the ones to edit. */
  own: Files;
  head: Loaded;
  base?: Loaded;
  /** Ids on the base that arrived in an overlap. */
  neverBuilt: ReadonlySet<string>;
  /** Read only if something is removed. */
  state(): State | undefined;
}

export interface ViewOptions {
  base?: string;
  /** A commit to judge instead of the working tree. */
  commit?: string;
  /** Files to judge instead of the working tree's. */
  own?: Files;
  /** Without it, the state as last fetched. */
  state?: State;
  /** Lets a second view skip the files that the first has parsed. */
  cache?: ParseCache;
}

const MOST_COMMITS_SEARCHED = 200;

export function workingFiles(host: Host): Files {
  return readRegistryFiles(diskTree(host.root));
}

/** Apply refuses an overlap, so whichever party came later was never built. History says which that is. */
function lateArrivals(
  repository: Repository,
  commit: string,
  base: Registry,
  loadAt: (commit: string) => Loaded,
): Set<string> {
  const late = new Set<string>();
  let open = overlappingPairs(base).filter(({ tolerated }) => !tolerated);
  if (open.length === 0) return late;
  const listCommits = ['rev-list', '--first-parent', `--max-count=${MOST_COMMITS_SEARCHED}`, commit];
  const history = repository.text([...listCommits, '--', 'accounts', 'environments']).split('\n');
  for (const earlier of history.slice(1)) {
    const merged = compareWithBase(loadAt(earlier).registry, base);
    open = open.filter(({ outer, inner }) => {
      const arrived = [outer.subject, inner.subject].filter((subject) => 'kind' in subject && merged.isNew(subject));
      for (const { id } of arrived) late.add(id);
      return arrived.length === 0;
    });
    if (open.length === 0) break;
  }
  return late;
}

export function openView(host: Host, options: ViewOptions = {}): View {
  if (options.base === undefined) {
    const own = options.own ?? workingFiles(host);
    return {
      host,
      own,
      head: loadRegistry(own, { cache: options.cache }),
      neverBuilt: new Set(),
      state: () => options.state,
    };
  }
  const repository = Repository.open(host.root, host.env);
  const blobs: BlobCache = new Map();
  const filesAt = (commit: string): Files => readRegistryFiles(treeAt(repository, commit, blobs));
  const own = options.own ?? (options.commit ? filesAt(options.commit) : workingFiles(host));
  const baseCommit = repository.resolve(options.base);
  const ancestor = repository.mergeBase(baseCommit, options.commit ?? 'HEAD');
  if (!ancestor)
    throw new ServiceError(
      `this branch and ${options.base} share no commit; in a shallow clone, run "git fetch --unshallow"`,
    );

  const baseFiles = filesAt(baseCommit);
  const { files, conflicts } =
    ancestor === baseCommit ? { files: own, conflicts: [] } : mergeFiles(repository, filesAt(ancestor), baseFiles, own);
  const cache: ParseCache = options.cache ?? new Map();
  const head = loadRegistry(files, { cache, shown: own });
  const base = loadRegistry(baseFiles, { cache });
  return {
    host,
    own,
    base,
    head: { ...head, findings: [...conflicts, ...head.findings] },
    neverBuilt: lateArrivals(repository, baseCommit, base.registry, (commit) =>
      loadRegistry(filesAt(commit), { cache }),
    ),
    state: () => options.state ?? lastKnownState(repository),
  };
}

/** The working tree's registry, for commands that need it whole. */
export function openRegistry(host: Host): Loaded {
  const { head } = openView(host);
  refuseOnErrors(head.findings);
  return head;
}

/** Where this branch left the main one, if git can tell: what is there is merged. */
export function forkPoint(host: Host): string | undefined {
  const repository = Repository.find(host.root, host.env);
  if (!repository) return undefined;
  const names = [
    'refs/remotes/origin/HEAD',
    'refs/remotes/origin/main',
    'refs/remotes/origin/master',
    'refs/heads/main',
    'refs/heads/master',
  ];
  const mains = repository
    .text(['for-each-ref', '--format=%(objectname)', ...names])
    .split('\n')
    .filter(Boolean);
  // Given several, git takes the newest commit that any of them shares with HEAD.
  const { status, stdout } =
    mains.length > 0 ? repository.attempt(['merge-base', 'HEAD', ...mains]) : { status: 1, stdout: '' };
  return status === 0 ? stdout.toString().trim() : undefined;
}

/** The working tree's registry, for commands whose result others act on: the invariants must hold. */
export function openSound(host: Host): View {
  const view = openView(host);
  const findings = findingsOf(view.head);
  refuseOnErrors(findings);
  return { ...view, head: { ...view.head, findings } };
}

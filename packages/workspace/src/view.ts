import {
  applyRecords,
  lastKnownState,
  mergeFiles,
  Repository,
  treeAt,
  type BlobCache,
  type KeptRecord,
  type State,
} from '@cadastre/git';
import { once, refuseOnErrors, ServiceError, type Files, type Finding } from '@cadastre/ground';
import { diskTree } from '@cadastre/ground/disk';
import { inStep } from '@cadastre/ground/progress';
import { zonesKept } from '@cadastre/planner';
import {
  entryById,
  ALL_BUILT,
  identityOf,
  loadRegistry,
  readRegistryFiles,
  withIdsOf,
  type Loaded,
  type Located,
  type Merged,
  type NeverBuilt,
  type ParseCache,
} from '@cadastre/registry';
import { findingsOf, type Setting } from '@cadastre/validator';
import { todayOn, type Host } from './host';
import { byKeys } from './merging';
import { lateArrivals } from './past';

/** A registry as it is judged: on its own, or as merged into a base. */
export interface View {
  host: Host;
  /** The author's files, which are the ones to edit. */
  own: Files;
  head: Loaded;
  base?: Loaded;
  baseCommit?: string;
  /** With a base: where the change left it, and the commit that is judged unless that is the working tree. */
  ancestor?: string;
  commit?: string;
  neverBuilt: NeverBuilt;
  kept?: readonly KeptRecord[];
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

export function workingFiles(host: Host): Files {
  return readRegistryFiles(diskTree(host.root));
}

export function openView(host: Host, options: ViewOptions = {}): View {
  return inStep({ label: 'reading the registry' }, () => readView(host, options));
}

function readView(host: Host, options: ViewOptions): View {
  if (options.base === undefined) {
    const own = options.own ?? workingFiles(host);
    return {
      host,
      own,
      head: loadRegistry(own, { cache: options.cache }),
      neverBuilt: ALL_BUILT,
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
    ancestor === baseCommit
      ? { files: own, conflicts: [] }
      : mergeFiles(repository, filesAt(ancestor), baseFiles, own, byKeys);
  const cache: ParseCache = options.cache ?? new Map();
  const head = loadRegistry(files, { cache, shown: own });
  const base = loadRegistry(baseFiles, { cache });
  const state = once(() => options.state ?? lastKnownState(repository));
  const { never_built: unbuilt = [], kept } = rolloutRecords(host, state, options.state === undefined);
  const neverBuilt = {
    late: lateArrivals(repository, baseCommit, base.registry, cache),
    recorded: unbuilt.map(({ key }) => key),
  };
  return {
    host,
    own,
    base: { ...base, registry: withIdsOf(base.registry, head.registry, neverBuilt) },
    baseCommit,
    ancestor,
    commit: options.commit,
    head: { ...head, findings: [...conflicts, ...head.findings] },
    neverBuilt,
    kept,
    state,
  };
}

/** A registry that has been applied only in the sandbox goes by the sandbox's records. Without any, all counts as built. */
function rolloutRecords(host: Host, state: () => State, orSandbox: boolean): Partial<State> {
  try {
    const isUnapplied = state().stages.length === 0 && !state().never_built;
    return isUnapplied && orSandbox ? applyRecords(host.root, undefined, true).read() : state();
  } catch (error) {
    if (error instanceof ServiceError) return {};
    throw error;
  }
}

/** For the invariants. Without a base, history says whom an overlap is laid on. */
export function settingOf({ host, head, state, neverBuilt, kept }: View, merged?: Merged): Setting {
  const late = once(() => {
    if (merged) return neverBuilt.late;
    const repository = Repository.find(host.root, host.env);
    return repository ? lateArrivals(repository, 'HEAD', head.registry) : ALL_BUILT.late;
  });
  const isDeleted = ({ claim, entry }: Located): boolean =>
    state()?.stages.some(({ deleted }) => deleted.includes(identityOf(claim, entry))) ?? false;
  return { merged, today: todayOn(host), late, isDeleted, keptZones: kept && zonesKept(kept) };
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
  const findings = findingsOf(view.head, { ...settingOf(view), isMerged: true });
  refuseOnErrors(findings);
  return { ...view, head: { ...view.head, findings } };
}

/**
 * The working tree's registry, for answers from its planned tables: with a layout or a segment missing, those would say
 * that there is no path. A breach of isolation leaves them whole, and so do a service network that cannot be joined
 * and an entry that has no block yet.
 */
export function openRoutable(host: Host): Loaded {
  const view = openView(host);
  const findings = findingsOf(view.head, settingOf(view));
  const leavesTablesWhole = ({ rule, subject }: Finding): boolean =>
    rule === 'isolation' ||
    rule === 'service-network' ||
    (rule === 'open-request' && entryById(view.head.registry, subject) !== undefined);
  refuseOnErrors(findings.filter((finding) => !leavesTablesWhole(finding)));
  return view.head;
}

import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { messageOf, ServiceError, UsageError, type Writes } from '@cadastre/ground';
import { inStep } from '@cadastre/ground/progress';
import { gitVersion } from './version';

export interface GitResult {
  status: number | null;
  stdout: Buffer;
  stderr: string;
}

export interface RunOptions {
  input?: string | Uint8Array;
  env?: NodeJS.ProcessEnv;
}

export const REMOTE: string = 'origin';
export const BOT_AUTHOR: string = 'Cadastre';

/** Git's own prompts are off, but ssh may still ask for a passphrase. */
const REACHES_REMOTE = ['fetch', 'ls-remote', 'push'];

/** A lost compare-and-swap, as a remote or the local repository reports it. */
const LOST_RACE =
  /stale info|cannot lock ref|failed to update ref|fetch first|incorrect old value|reference already exists|is at \w+ but expected/;

export function inTheWay(rival: string, ref: string): string {
  const short = (name: string): string => name.replace(/^refs\/(heads|tags)\//, '');
  const kind = rival.startsWith('refs/tags/') ? 'tag' : 'branch';
  return `git cannot have "${short(ref)}" while there is a ${kind} named "${short(rival)}"; rename or delete that ${kind}`;
}

export function withScratchFolder<T>(use: (folder: string) => T): T {
  const folder = mkdtempSync(join(tmpdir(), 'cadastre-'));
  try {
    return use(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** The git repository around a registry. Paths are relative to the registry's root, which may be a folder inside it. */
export class Repository {
  constructor(
    readonly root: string,
    private readonly env: NodeJS.ProcessEnv,
  ) {}

  static find(root: string, env: NodeJS.ProcessEnv): Repository | undefined {
    for (let folder = resolve(root); ; folder = dirname(folder)) {
      if (existsSync(join(folder, '.git'))) return new Repository(root, env);
      if (dirname(folder) === folder) return undefined;
    }
  }

  static open(root: string, env: NodeJS.ProcessEnv): Repository {
    const repository = Repository.find(root, env);
    if (!repository)
      throw new ServiceError(`${root} is not in a git repository, and this needs one; run "git init" and commit`);
    return repository;
  }

  /** Never through a shell, and never with a prompt. */
  attempt(args: readonly string[], { input, env }: RunOptions = {}): GitResult {
    const [verb = ''] = args;
    const step = REACHES_REMOTE.includes(verb)
      ? { label: `waiting for git ${verb}`, mayAsk: true }
      : { label: 'running git' };
    const { status, stdout, stderr, error } = inStep(step, () =>
      spawnSync('git', ['--literal-pathspecs', ...args], {
        cwd: this.root,
        input,
        maxBuffer: 2 ** 31,
        env: { ...this.env, LC_ALL: 'C', GIT_TERMINAL_PROMPT: '0', GIT_OPTIONAL_LOCKS: '0', ...env },
      }),
    );
    if (error && status === null) throw new ServiceError(`git could not be run: ${messageOf(error)}`);
    // A remote's address may hold a token.
    return {
      status,
      stdout,
      stderr: stderr
        .toString()
        .replace(/\/\/[^/\s@]+@/g, '//')
        .trim(),
    };
  }

  bytes(args: readonly string[], options?: RunOptions): Buffer {
    const { status, stdout, stderr } = this.attempt(args, options);
    if (status !== 0) throw new ServiceError(`git ${args[0]} failed: ${stderr}`);
    return stdout;
  }

  text(args: readonly string[], options?: RunOptions): string {
    return this.bytes(args, options).toString().trim();
  }

  private answer(...args: string[]): string | undefined {
    const { status, stdout } = this.attempt(args);
    return status === 0 ? stdout.toString().trim() : undefined;
  }

  tryResolve(ref: string): string | undefined {
    return this.answer('rev-parse', '--verify', '--quiet', '--end-of-options', `${ref}^{commit}`);
  }

  resolve(ref: string): string {
    const commit = this.tryResolve(ref);
    if (commit) return commit;
    // An old git knows no commit at all.
    throw new ServiceError(
      gitVersion(this.env).problem ?? `git knows no commit "${ref}"; check the name, or fetch it first`,
    );
  }

  mergeBase(a: string, b: string): string | undefined {
    return this.answer('merge-base', a, b);
  }

  /** A commit is its own ancestor. */
  isAncestor(ancestor: string, commit: string): boolean {
    return this.answer('merge-base', '--is-ancestor', ancestor, commit) !== undefined;
  }

  /** The registry's folder from the top of the repository, empty or with a trailing slash. */
  prefix(): string {
    return this.text(['rev-parse', '--show-prefix']);
  }

  /** The same writes, by path from the top of the repository. */
  fromTop(writes: Writes): Writes {
    const prefix = this.prefix();
    return new Map([...writes].map(([path, content]) => [prefix + path, content]));
  }

  hasRemote(): boolean {
    return this.answer('remote', 'get-url', REMOTE) !== undefined;
  }

  /** The remote's refs that match, by name. */
  remoteRefs(...patterns: string[]): Map<string, string> {
    const lines = this.text(['ls-remote', REMOTE, ...patterns])
      .split('\n')
      .filter(Boolean);
    return new Map(lines.map((line) => line.split('\t').reverse() as [string, string]));
  }

  defaultBranch(): string {
    const named = /^ref: refs\/heads\/(\S+)/.exec(this.text(['ls-remote', '--symref', REMOTE, 'HEAD']))?.[1];
    return named ?? 'main';
  }

  /** The commit that a ref of the remote has now, with its objects. No local ref is written, so runs in one clone cannot trip each other. */
  fetch(ref: string): string | undefined {
    if (!ref.startsWith('refs/')) throw new UsageError(`"${ref}" is not a full ref name`);
    for (let attempt = 0; attempt < 5; attempt++) {
      const commit = this.remoteRefs(ref).get(ref);
      if (!commit || this.tryResolve(commit)) return commit;
      this.bytes(['fetch', '--quiet', '--no-tags', '--no-write-fetch-head', '--no-auto-gc', '--refmap=', REMOTE, ref]);
      if (this.tryResolve(commit)) return commit;
    }
    throw new ServiceError(`${ref} keeps changing on ${REMOTE}; try again`);
  }

  /** A commit by its id, from the remote if need be. */
  fetchCommit(id: string): string | undefined {
    if (!/^[0-9a-f]{40,64}$/.test(id)) return undefined;
    if (!this.tryResolve(id))
      this.attempt(['fetch', '--quiet', '--no-tags', '--no-write-fetch-head', '--no-auto-gc', REMOTE, id]);
    return this.tryResolve(id);
  }

  /** Makes a commit without touching the working tree or the index. Paths are from the top of the repository. */
  commit(parent: string | undefined, writes: Writes, message: string): string {
    return withScratchFolder((scratch) => {
      const index = join(scratch, 'index');
      if (parent) this.bytes(['read-tree', parent], { env: { GIT_INDEX_FILE: index } });
      return this.commitIndex(index, parent ? [parent] : [], writes, message);
    });
  }

  /** Commits an index file of the caller's, with some writes on top. */
  commitIndex(index: string, parents: readonly string[], writes: Writes, message: string): string {
    const email = 'cadastre@users.noreply.invalid';
    const env = {
      GIT_INDEX_FILE: index,
      GIT_AUTHOR_NAME: BOT_AUTHOR,
      GIT_AUTHOR_EMAIL: email,
      GIT_COMMITTER_NAME: BOT_AUTHOR,
      GIT_COMMITTER_EMAIL: email,
    };
    const lines = [...writes].map(([path, content]) =>
      content
        ? `100644 ${this.text(['hash-object', '-w', '--no-filters', '--stdin'], { input: content })}\t${path}\0`
        : `0 ${'0'.repeat(parents[0]?.length ?? 40)}\t${path}\0`,
    );
    this.bytes(['update-index', '-z', '--index-info'], { env, input: lines.join('') });
    const tree = this.text(['write-tree'], { env });
    return this.text(['commit-tree', '--no-gpg-sign', ...parents.flatMap((parent) => ['-p', parent]), tree], {
      env,
      input: message,
    });
  }

  /** Moves a ref only if it is still at `expected`, on the remote or locally. False if someone else got there first. */
  compareAndSwap(where: 'remote' | 'local', ref: string, expected: string | undefined, commit: string): boolean {
    const args =
      where === 'remote'
        ? ['push', '--no-verify', `--force-with-lease=${ref}:${expected ?? ''}`, REMOTE, `${commit}:${ref}`]
        : ['update-ref', ref, commit, expected ?? ''];
    const { status, stderr } = this.attempt(args);
    if (status === 0) return true;
    // Git words this as it does a lost race, but no retry would ever win it.
    const [rival] = expected === undefined ? this.refsInTheWay(where, ref) : [];
    if (rival) throw new ServiceError(inTheWay(rival, ref));
    if (!LOST_RACE.test(stderr)) throw new ServiceError(`git could not write ${ref}: ${stderr}`);
    return false;
  }

  /** Refs are files, so none can have the name of another's folder. */
  refsInTheWay(where: 'remote' | 'local', ref: string): string[] {
    const top = ref.split('/').slice(0, 3).join('/');
    const near =
      where === 'remote'
        ? [...this.remoteRefs(top, `${top}/*`).keys()]
        : this.text(['for-each-ref', '--format=%(refname)', top]).split('\n');
    return near.filter((other) => ref.startsWith(`${other}/`) || other.startsWith(`${ref}/`));
  }

  /** The files on disk, at or under these paths, that an ignore rule keeps from being committed. */
  ignored(paths: readonly string[]): string[] {
    const listing = this.answer('ls-files', '-z', '--others', '--ignored', '--exclude-standard', '--', ...paths);
    return listing?.split('\0').filter(Boolean) ?? [];
  }
}

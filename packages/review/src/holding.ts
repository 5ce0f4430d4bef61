import { holdsNeeded, notYetMerged, pinEdits, type HeldBy } from '@cadastre/allocator';
import { cidr } from '@cadastre/cidr';
import { branchStore, lastKnownState, REMOTE, Repository, type HoldRecord, type State } from '@cadastre/git';
import { Refusal, sameData, ServiceError, type Writes } from '@cadastre/ground';
import { writeFiles } from '@cadastre/ground/disk';
import { applyEdits, type Registry } from '@cadastre/registry';
import { openView, workingFiles, type Host, type View } from '@cadastre/workspace';
import { judge, type Review } from './judge';

function heldBlocks(holds: readonly HoldRecord[]): HeldBy[] {
  return holds.flatMap(({ holder, blocks }) =>
    blocks.map(({ id, kind, scope, cidr: text }) => ({ holder, id, kind, scope, cidr: cidr(text) })),
  );
}

/** A hold is dropped only once its block is on the base, or a run could see the block in neither. */
export function withoutMerged(base: Registry, holds: readonly HoldRecord[]): HoldRecord[] {
  const needed = new Set(
    notYetMerged(base, heldBlocks(holds)).map((hold) => `${hold.holder} ${hold.scope} ${hold.cidr.text}`),
  );
  return holds
    .map((record) => ({
      ...record,
      blocks: record.blocks.filter((block) => needed.has(`${record.holder} ${block.scope} ${cidr(block.cidr).text}`)),
    }))
    .filter(({ blocks }) => blocks.length > 0);
}

/** What unmerged changes hold, as last fetched. */
export function knownHolds(host: Host, base: Registry): HeldBy[] {
  const repository = Repository.find(host.root, host.env);
  return repository ? notYetMerged(base, heldBlocks(lastKnownState(repository).holds)) : [];
}

export function withoutHolder(state: State, holder: string): State {
  return { ...state, holds: state.holds.filter((record) => record.holder !== holder) };
}

export interface Held {
  review: Review;
  /** The pins, as changes to the author's files. */
  writes: Writes;
}

/** Adds a caller's own findings, before the verdict decides about holds. */
type Amend = (review: Review) => Review;

/** Judges a change against the holds of all others. */
export async function judgeAgainstHolds(
  view: View,
  state: State,
  holder: string,
  amend: Amend = (review) => review,
): Promise<Held> {
  const review = amend(await judge(view, { allocate: true, holds: heldBlocks(withoutHolder(state, holder).holds) }));
  try {
    return { review, writes: review.passed ? applyEdits(view.own, pinEdits(review.allocations)) : new Map() };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return {
      review: { ...review, passed: false, findings: [...error.findings, ...review.findings] },
      writes: new Map(),
    };
  }
}

/**
 * Judges a change and replaces all of its holds in one write; a change that fails keeps none.
 * `open` is called after each read of the holds, and must fetch the base then, not earlier.
 */
export async function judgeAndHold(
  repository: Repository,
  holder: string,
  open: (state: State) => View,
  { head, amend }: { head?: string; amend?: Amend } = {},
): Promise<Held> {
  let held: Held | undefined;
  await branchStore(repository).update(`Hold blocks for ${holder}`, async (state) => {
    const view = open(state);
    held = await judgeAgainstHolds(view, state, holder, amend);
    const { passed, registry, merged } = held.review;
    const blocks =
      passed && merged
        ? holdsNeeded(registry, merged).map(({ id, kind, scope, cidr: block }) => ({
            id,
            kind,
            scope,
            cidr: block.text,
          }))
        : [];
    const old = state.holds.find((record) => record.holder === holder);
    const own =
      old && old.head === head && sameData(old.blocks, blocks)
        ? old
        : { holder, at: view.host.now().toISOString(), head, blocks };
    const holds = old ? state.holds.map((record) => (record === old ? own : record)) : [...state.holds, own];
    return { ...state, holds: merged ? withoutMerged(merged.base, holds) : holds };
  });
  return held as Held;
}

/** The base as the remote has it now. A ref that is no branch there is taken as it stands. */
export function freshBase(repository: Repository, base: string | undefined): string {
  if (!repository.hasRemote()) return repository.resolve(base ?? 'main');
  const branch = base?.replace(new RegExp(`^(refs/remotes/)?${REMOTE}/`), '') ?? repository.defaultBranch();
  const commit = repository.fetch(`refs/heads/${branch}`) ?? (base && repository.resolve(base));
  if (!commit) throw new ServiceError(`${REMOTE} has no branch ${branch}; name the base with --base`);
  return commit;
}

/** What the bot does for a pull request, with git alone. */
export async function allocateAndHold(
  host: Host,
  holder: string,
  options: { base?: string; dryRun?: boolean },
): Promise<Review> {
  const repository = Repository.open(host.root, host.env);
  const own = workingFiles(host);
  const open = (state: State): View => openView(host, { own, state, base: freshBase(repository, options.base) });
  if (options.dryRun) {
    const state = branchStore(repository).read();
    return (await judgeAgainstHolds(open(state), state, holder)).review;
  }
  const { review, writes } = await judgeAndHold(repository, holder, open);
  writeFiles(host.root, writes, own);
  return review;
}

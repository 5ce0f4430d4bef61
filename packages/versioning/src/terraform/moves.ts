import { because, toReview } from '../reason';
import {
  describeMove,
  followMoves,
  formatAddress,
  movesOf,
  namesOf,
  readAddress,
  type Move,
  type Step,
} from './addresses';
import { treeOf, type Terraform } from './module';
import type { Observation } from './observation';

/** The moves of a block's instances, one by one, are a single change. */
const blocksOf = ({ from, to }: Move): string => `${namesOf(from)} ${namesOf(to)}`;

/** `olderMoves` are those that an earlier major version had already. `existing` are the new version's blocks. */
export function* compareMoves(
  before: Terraform,
  after: Terraform,
  olderMoves: ReadonlySet<string>,
  existing: ReadonlyMap<string, unknown>,
): Iterable<Observation> {
  const [old, next] = [movesOf(before), movesOf(after)];
  for (const move of old) {
    const [start, end] = [move.from, move.to].map((steps) => [...move.within.map((name) => ({ name })), ...steps]);
    // A chain that is rewritten is fine while it leads to the same place.
    const leadsTo = (from: readonly Step[] = []): string => formatAddress(followMoves(from, next));
    if (leadsTo(start) === leadsTo(followMoves(end ?? [], old)) || leadsTo(start) === leadsTo(end)) continue;
    const subject = `moved ${describeMove(move)}`;
    const deleted = olderMoves.has(describeMove(move))
      ? toReview('patch', subject, 'is deleted; it dates from an earlier major version')
      : toReview('major', subject, 'is deleted, so callers who skip releases lose the object');
    yield { ...deleted, change: `deleted ${blocksOf(move)}` };
  }
  const known = new Set(old.map(describeMove));
  for (const move of next)
    if (!known.has(describeMove(move)))
      yield { ...because('patch', `moved ${describeMove(move)}`, 'is added'), change: `added ${blocksOf(move)}` };
  const removals = (root: Terraform): string[] =>
    [...treeOf(root)].flatMap(([prefix, module]) =>
      (module.repeated.get('removed') ?? []).map(({ from }) => prefix + formatAddress(readAddress(from))),
    );
  const removed = removals(before);
  for (const address of removals(after))
    if (!removed.includes(address) && !existing.has(address))
      yield because('major', address, 'gets a removed block, which destroys or abandons it');
}

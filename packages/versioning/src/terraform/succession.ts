// Which block of the new version takes over the objects of which block of the old.
import { describeMove, followMoves, movesOf, namesOf, type Move, type Step } from './addresses';
import type { Terraform } from './module';
import { possibleAddresses, type Site } from './possible';
import { programOf, type Block } from './program';

/** The resources and module calls of a tree, by name. */
function sitesOf(module: Terraform, calls: Block[] = [], all = new Map<string, Site>()): Map<string, Site> {
  for (const block of programOf(module).blocks.values()) {
    if (block.kind === 'data') continue;
    const name = namesOf([...calls, block]);
    all.set(name, { name, calls, block, module });
    const child = module.children.get(block.name);
    if (child) sitesOf(child, [...calls, block], all);
  }
  return all;
}

/** A local call holds no object of its own; its resources answer for it. */
export function holdsObjects({ module, block }: Site): boolean {
  return !module.children.has(block.name);
}

const fullName = ({ within }: Move, steps: readonly Step[]): string => [...within, namesOf(steps)].join('.');
const isAtOrUnder = (name: string, outer: string): boolean => name === outer || name.startsWith(`${outer}.`);

export class Succession {
  readonly old: Map<string, Site>;
  readonly next: Map<string, Site>;
  private readonly moves: Move[];
  private readonly newMoves: Move[];

  constructor(
    private readonly before: Terraform,
    after: Terraform,
  ) {
    [this.old, this.next, this.moves] = [sitesOf(before), sitesOf(after), movesOf(after)];
    const known = new Set(movesOf(before).map(describeMove));
    this.newMoves = this.moves.filter((move) => !known.has(describeMove(move)));
  }

  /** Whether a move that the old version lacks takes objects from this block. */
  isNewlyMoved(name: string): boolean {
    return this.newMoves.some((move) => isAtOrUnder(name, fullName(move, move.from)));
  }

  /** Whether a move leads away from this address. */
  isLeft(address: readonly Step[]): boolean {
    return followMoves(address, this.moves) !== address;
  }

  private isMoved(name: string): boolean {
    return this.moves.some((move) => isAtOrUnder(name, fullName(move, move.from)));
  }

  /**
   * Where an object ends up. Unless a move names it, Terraform itself moves a resource between no key and index 0, but
   * not a call.
   */
  follow(address: readonly Step[]): readonly Step[] {
    const moved = followMoves(address, this.moves);
    const [name, last] = [namesOf(address), address.at(-1)];
    const block = this.next.get(name)?.block;
    const isNamed = this.moves.some((move) => [move.from, move.to].some((steps) => fullName(move, steps) === name));
    if (moved !== address || !last || block?.kind !== 'resource' || isNamed) return moved;
    if (last.key === undefined && block.mode === 'count') return address.with(-1, { ...last, key: 0 });
    return last.key === 0 && block.mode === 'single' ? address.with(-1, { name: last.name }) : address;
  }

  /**
   * Where an old block's objects can end up. Nothing if they all stay in the block of that name, with keys of the same
   * kind.
   */
  destinations(site: Site): (readonly Step[])[] | undefined {
    const modes = ({ calls, block }: Site): string => [...calls, block].map(({ mode }) => mode).join();
    const same = this.next.get(site.name);
    if (same && modes(same) === modes(site) && !this.isMoved(site.name)) return undefined;
    return possibleAddresses(this.before, site).map((address) => this.follow(address));
  }

  /** The names that an old block's objects may have afterwards, whatever their keys. */
  heirsOf({ name }: Site): Set<string> {
    const heirs = new Set([name]);
    for (const heir of heirs)
      for (const move of this.moves) {
        const from = fullName(move, move.from);
        // A move of a module into itself would otherwise never end.
        if (isAtOrUnder(heir, from) && heirs.size <= this.moves.length)
          heirs.add(fullName(move, move.to) + heir.slice(from.length));
      }
    return heirs;
  }
}

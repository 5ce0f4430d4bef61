import { blockAt, compareCidrs, contains, overlaps, type Cidr } from './cidr';
import { BlockSet, firstIndex } from './sets';

export type Strategy = 'first-fit' | 'best-fit';

/**
 * The free part of one block, kept as its largest aligned pieces and filed by prefix length.
 * A request is answered from the lowest piece of each length, however large or fragmented the block is.
 */
export class FreeSpace {
  /** Highest address first, so that the usual removal is from the end. */
  private readonly byPrefix: Cidr[][] = [];

  constructor(pieces: readonly Cidr[]) {
    for (const piece of pieces.toReversed()) (this.byPrefix[piece.prefix] ??= []).push(piece);
  }

  pieces(): Cidr[] {
    return this.byPrefix.flat().sort(compareCidrs);
  }

  /** The piece at whose start a block of this length would go. */
  find(prefix: number, strategy: Strategy, avoid: readonly Cidr[] = []): Cidr | undefined {
    let best: Cidr | undefined;
    for (let length = Math.min(prefix, this.byPrefix.length - 1); length >= 0; length--) {
      const piece = this.lowest(length, prefix, strategy, avoid);
      if (!piece) continue;
      const smaller = best && strategy === 'best-fit' ? piece.prefix - best.prefix : 0;
      if (!best || smaller > 0 || (smaller === 0 && piece.first < best.first)) best = piece;
    }
    return best;
  }

  private lowest(length: number, prefix: number, strategy: Strategy, avoid: readonly Cidr[]): Cidr | undefined {
    const pieces = this.byPrefix[length] ?? [];
    for (let i = pieces.length - 1, piece; (piece = pieces[i]); i--) {
      const candidate = piece;
      if (!avoid.some((range) => overlaps(range, candidate))) return piece;
      const part = new FreeSpace(new BlockSet(avoid).gaps(piece)).find(prefix, strategy);
      if (part) return part;
    }
    return undefined;
  }

  /** Marks a free block as used. */
  take(block: Cidr): void {
    for (let length = block.prefix; length >= 0; length--) {
      const pieces = this.byPrefix[length] ?? [];
      const index = firstIndex(pieces, (piece) => piece.first <= block.first);
      const piece = pieces[index];
      if (!piece || !contains(piece, block)) continue;
      pieces.splice(index, 1);
      for (const rest of new BlockSet([block]).gaps(piece)) {
        const peers = (this.byPrefix[rest.prefix] ??= []);
        peers.splice(
          firstIndex(peers, (peer) => peer.first < rest.first),
          0,
          rest,
        );
      }
      return;
    }
    throw new RangeError(`${block.text} is not free`);
  }
}

/** Takes the next block from the first space that has one or, under best fit, from the smallest piece of any. */
export function takeNext(
  spaces: readonly FreeSpace[],
  prefix: number,
  strategy: Strategy,
  avoid: readonly Cidr[] = [],
): Cidr | undefined {
  let best: { space: FreeSpace; piece: Cidr } | undefined;
  for (const space of spaces) {
    const piece = space.find(prefix, strategy, avoid);
    if (piece && (!best || piece.prefix > best.piece.prefix)) best = { space, piece };
    if (best && strategy === 'first-fit') break;
  }
  if (!best) return undefined;
  const block = blockAt(best.piece.family, best.piece.first, prefix);
  best.space.take(block);
  return block;
}

/** The lowest of the largest blocks. */
export function largestOf(blocks: readonly Cidr[]): Cidr | undefined {
  return blocks.reduce<Cidr | undefined>(
    (best, block) => (best && best.prefix <= block.prefix ? best : block),
    undefined,
  );
}

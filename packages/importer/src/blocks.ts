import { isDefined } from '@cadastre/ground';
import { parseBlock } from './addresses';
import type { Item, Origin, Reading } from './item';
import { noteAt, skipped } from './notes';

export type Blocks = Pick<Item, 'origin' | 'cidrs' | 'origins'>;

/** The valid ones of the blocks that a record has, each with its line. The others are listed as blocks of `what`. */
export function readBlocks(
  written: readonly (string | undefined)[],
  what: string,
  locate: (written?: string) => Origin,
  { findings }: Reading,
): Blocks | undefined {
  const texts = [...new Set(written.filter(isDefined))];
  if (texts.length === 0) findings.push(skipped(locate(), what, 'it has no CIDR'));
  const origins = new Map<string, Origin>();
  const cidrs = texts.flatMap((text) => {
    const { cidr, problem } = parseBlock(text);
    if (cidr) origins.set(cidr.text, locate(text));
    else findings.push(skipped(locate(text), `${text.slice(0, 60)}, of ${what},`, problem));
    return cidr ?? [];
  });
  const [origin] = origins.values();
  return origin && { origin, cidrs, origins };
}

/** The pool has handed out a block that its source does not give, so it must not serve requests unasked. */
export function markAsInUse(pool: Item | undefined, { findings }: Reading): void {
  if (!pool?.keys || pool.keys.opt_in) return;
  pool.keys.opt_in = true;
  const message = `the pool ${pool.label} has blocks in use that the files do not give, so it gets "opt_in: true"; take that off once they are imported`;
  findings.push(noteAt(pool.origin, 'opt-in', message));
}

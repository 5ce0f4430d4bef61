import { BlockSet } from '@cadastre/cidr';
import { memoize } from '@cadastre/ground';
import { DEFAULT_SCOPE, occupantsOf, unroutedAround, type Registry } from '@cadastre/registry';
import type { Additions } from './additions';
import { textsOf, type Item } from '../item';
import { scopeOfItem } from './nesting';
import type { Recorded } from './recorded';

/** Adds items as reserved ranges. */
export class ReservedPlacer {
  private readonly allocatedIn = memoize(
    (scope: string) =>
      new BlockSet(
        occupantsOf(this.registry).flatMap((occupant) =>
          occupant.scope === scope && (occupant.kind === 'vpc' || occupant.kind === 'reservation')
            ? [occupant.cidr]
            : [],
        ),
      ),
  );

  constructor(
    private readonly registry: Registry,
    private readonly additions: Additions,
    private readonly recorded: Recorded,
  ) {}

  /** `source` is the item that this one is a part of, which answers for any trouble that it causes. */
  whole(item: Item, source: Item = item): void {
    const scope = scopeOfItem(item);
    const { byAwsId, blocks, subnetsBefore } = this.recorded;
    const unroutedTwin = (text: string): string | undefined => {
      const range = unroutedAround(
        this.registry,
        item.cidrs.find((block) => block.text === text),
      );
      return range && `the unrouted range ${range.id}`;
    };
    const twinOf = (text: string): string | undefined =>
      byAwsId.get(item.awsId) ?? blocks.get(`${scope} ${text}`) ?? subnetsBefore.get(text) ?? unroutedTwin(text);
    const fresh = textsOf(item).filter((text) => !twinOf(text));
    for (const cidr of item.cidrs)
      if (twinOf(cidr.text))
        this.additions.skipAsKnown({ ...item, cidrs: [cidr] }, `${twinOf(cidr.text)} has that block already`);
    if (item.cidrs.length === 0) this.additions.skip(item, 'it has only a length, and no pool to take that from');
    if (fresh.length === 0) return;
    const name = this.additions.add(item, 'reserved', '', fresh);
    this.additions.sources.set(name, source);
    const value = {
      cidrs: fresh,
      ...(scope !== DEFAULT_SCOPE && { scope }),
      description: this.additions.shortDescription(item, name),
    };
    this.additions.edits.push({ file: this.registry.network.at.source.file, path: ['reserved', name], value });
    for (const text of fresh) blocks.set(`${scope} ${text}`, name);
  }

  /** A VPC or a range that cannot be recorded whole still has its addresses, so they must not be handed out. */
  rest(item: Item, why: string): void {
    const cidrs = item.cidrs.flatMap((cidr) => this.allocatedIn(scopeOfItem(item)).gaps(cidr));
    this.additions.skip(item, cidrs.length > 0 ? `${why}. The rest of it is reserved` : why);
    if (cidrs.length > 0) this.whole({ ...item, cidrs, awsId: undefined });
  }
}

import { BlockSet, overlaps, type Cidr } from '@cadastre/cidr';
import { errorAt, listSome, warningAt, type Finding } from '@cadastre/ground';
import { activeIpam, occupantsOf, poolIdentity, type Merged, type Pool, type Registry } from '@cadastre/registry';
import { hasDamagedNetwork } from './network';
import { checkRetiredDate, removalObstacle, type ChangeContext } from './removal';

function* checkKeptPool(before: Pool, after: Pool): Iterable<Finding> {
  for (const key of ['region', 'source', 'advertisable'] as const) {
    if (before[key] === after[key]) continue;
    yield errorAt(
      'fixed-value',
      after,
      `the ${key} of the merged pool ${after.id} is fixed at ${before[key] ?? 'none'}; put it back, and add a new pool for ${after[key] ?? 'none'}`,
      key,
    );
  }
  if (before.children.length === 0 && after.children.length > 0 && !after.optIn && !after.retired) {
    const message = `${after.id} now has a child pool, so it stops serving requests that name no pool; have those write "pool: ${after.id}", or give it another child for them`;
    yield warningAt('pool-divided', after, message, 'pools');
  }
}

/** A pool may give back what nothing has from it. What is only on record is in no one's way. */
function* checkGivenBack(head: Registry, base: Registry, before: Pool, after: Pool): Iterable<Finding> {
  const kept = new BlockSet(after.cidrs);
  // IPAM gives a range back whole, so there a smaller one is another range.
  const isListed = ({ text }: Cidr): boolean => after.cidrs.some((range) => range.text === text);
  const lost = activeIpam(base)
    ? before.cidrs.filter((range) => !isListed(range))
    : before.cidrs.flatMap((range) => kept.gaps(range));
  if (lost.length === 0) return;
  const drawn = occupantsOf(head).filter(
    ({ kind, entry }) => kind !== 'reserved' && kind !== 'existing' && !entry?.awsId,
  );
  for (const range of lost) {
    const users = drawn
      .filter(({ cidr, scope }) => scope === before.scope && overlaps(cidr, range))
      .map(({ subject }) => subject.id);
    const isRival = ({ scope, parent }: Pool): boolean => scope === after.scope && parent === after.parent;
    const taker =
      activeIpam(base) &&
      [...head.pools.values()].filter(isRival).find(({ cidrs }) => cidrs.some((other) => overlaps(other, range)));
    if (users.length > 0) {
      const message = `${after.id} cannot give back ${range.text}, since ${listSome(users, 3)} lies in it; put it back in cidrs`;
      yield errorAt('block-moved', after, message, 'cidrs');
    } else if (taker) {
      const message = `${taker.id} asks for addresses in ${range.text}, which this same change has ${before.id} give back to IPAM; merge and apply that first`;
      yield errorAt('freed-space', taker, message, 'cidrs');
    }
  }
}

export function* checkPoolChanges(head: Registry, { base, pools }: Merged, context: ChangeContext): Iterable<Finding> {
  if (hasDamagedNetwork(head) || hasDamagedNetwork(base)) return;
  const refused = new Set<string | undefined>();
  const dates = new Map(pools.map(({ before, after }) => [after, before.retired]));
  for (const { before, after } of pools) {
    if (after) yield* checkKeptPool(before, after);
    if (after) yield* checkGivenBack(head, base, before, after);
    const obstacle = after ? undefined : removalObstacle(base, before, poolIdentity(base, before), context);
    if (!obstacle) continue;
    refused.add(before.id);
    if (refused.has(before.parent)) continue;
    const [first] = before.cidrs;
    const namesake = head.pools.get(before.id);
    yield namesake
      ? errorAt(
          'block-moved',
          namesake,
          `${before.id} is merged in scope ${before.scope} with ${first?.text} as its first CIDR, and that never changes; put it back first in cidrs. To grow the pool, append a CIDR; to stop using this one, list it under reserved`,
          'cidrs',
        )
      : errorAt(
          'removal',
          before,
          `pool ${before.id} (${first?.text}) is removed or has another parent, but ${obstacle}`,
        );
  }
  for (const pool of head.pools.values()) yield* checkRetiredDate(pool, dates.get(pool), context.today);
}

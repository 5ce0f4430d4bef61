import { ADDRESS_BITS, blockAt, BlockSet, type Cidr, type Family } from '@cadastre/cidr';
import { errorAt, groupBy, memoize } from '@cadastre/ground';
import {
  awaitsAmazon,
  childRanges,
  freeSpaceFinder,
  poolOf,
  refusedAsSecondary,
  reservationAround,
  routedOccupants,
  spokenFor,
  type Block,
  type Claim,
  type Entry,
  type Occupant,
  type Pool,
  type Registry,
} from '@cadastre/registry';
import { choosePool } from './choose-pool';
import { inServingOrder, poolSupply, resting, serve, type Request, type Resting, type Supply } from './serve';
import { collisions, heldPins, mayMove, mismatch, type Movable, type Pinned } from './stale';
import { refuseLostPin, type Run } from './types';

interface BlockRequest extends Request {
  subject: Entry | Block;
  entry: Entry;
  pool: Pool;
}

function staleBlocks(run: Run, registry: Registry, occupants: readonly Occupant[]): Map<unknown, string> {
  const stale = new Map<unknown, string>();
  const freed = run.freed.map(({ id, cidr, scope }) => ({ cidr, scope, label: `${id} until this change is merged` }));
  const fixed: Pinned[] = [...heldPins(run), ...freed];
  const movable: Movable[] = [];
  for (const { kind, cidr, scope, subject } of occupants) {
    const pin = { cidr, scope, label: subject.id };
    if (kind === 'reserved' || !mayMove(run, subject)) {
      // What a team has built inside its own new reservation is no reason to move the reservation.
      if (
        kind === 'reserved' ||
        subject.size !== undefined ||
        !run.merged?.isNew(subject) ||
        !reservationAround(registry, subject)
      )
        fixed.push(pin);
      continue;
    }
    const why = mismatch(subject, cidr, poolOf(registry, subject));
    if (why) stale.set(subject, why);
    else movable.push({ ...pin, subject });
  }
  const losers = collisions(fixed, movable);
  for (const [pool, pins] of groupBy(movable, ({ subject }) => poolOf(registry, subject as Entry | Block))) {
    const children = pool
      ? childRanges(registry.pools, pool).map((cidr) => ({
          cidr,
          scope: pool.scope,
          label: `a child pool of ${pool.id}`,
        }))
      : [];
    for (const [subject, why] of children.length > 0 ? collisions(children, pins) : []) losers.set(subject, why);
  }
  return new Map([...stale, ...losers]);
}

/** A VPC that asks for another block may have one that it has not begun to use. */
function emptyBlockHint(registry: Registry, vpc: Entry, subject: Entry | Block, family: Family): string | undefined {
  const used = new BlockSet(spokenFor(registry, vpc));
  const isEmpty = ({ cidr, retired }: Block): boolean =>
    cidr?.family === family && !retired && used.touching(cidr).length === 0;
  const block = vpc.blocks.find((other) => other !== subject && isEmpty(other));
  return block && `${vpc.id} has no subnet yet in its block ${block.name} (${block.cidr?.text})`;
}

function requestOf(
  run: Run,
  registry: Registry,
  subject: Entry | Block,
  entry: Entry,
  repinned?: string,
): BlockRequest | undefined {
  if (subject.retired || subject.awsId || refuseLostPin(run, subject) || awaitsAmazon(registry, subject, entry))
    return undefined;
  const pool = choosePool(registry, subject);
  if ('rule' in pool) return void run.findings.push(pool);
  const size = subject.size ?? pool.sizes.default;
  if (size !== undefined)
    return {
      subject,
      entry,
      pool,
      size,
      repinned,
      instead: () => emptyBlockHint(registry, entry, subject, pool.family),
    };
  return void run.findings.push(
    errorAt(
      'no-size',
      subject,
      `${subject.id} has no size, and ${pool.id} has no default; add one, such as "size: 22"`,
    ),
  );
}

/** Gives each open VPC, secondary block and reservation a pool and a block. */
export function allocateBlocks(run: Run, registry: Registry): void {
  const occupants = routedOccupants(registry);
  const stale = run.merged ? staleBlocks(run, registry, occupants) : new Map<unknown, string>();
  const requests = new Map<Claim, BlockRequest>();
  for (const entry of registry.entries) {
    for (const subject of entry.blocks.length > 0 ? [entry, ...entry.blocks] : [entry]) {
      const request =
        !subject.cidr || stale.has(subject) ? requestOf(run, registry, subject, entry, stale.get(subject)) : undefined;
      if (request) requests.set(subject, request);
    }
  }
  if (requests.size === 0) return;

  const findFree = freeSpaceFinder([
    ...occupants.filter(({ subject }) => !stale.has(subject)),
    ...run.baseBlocks,
    ...run.holds,
  ]);
  const restingIn = (pool: Pool): Resting[] =>
    resting(
      registry,
      occupants.flatMap(({ kind, subject }) =>
        kind !== 'reserved' && subject.retired && poolOf(registry, subject) === pool ? [subject] : [],
      ),
    );
  const supplyOf = memoize((pool: Pool): Supply => ({
    ...poolSupply(pool, findFree(pool, childRanges(registry.pools, pool))),
    resting: () => restingIn(pool),
  }));
  const served = new Map<Claim, Cidr | undefined>();
  const blockOf = (claim: Claim): Cidr | undefined => (requests.has(claim) ? served.get(claim) : claim.cidr);

  /** AWS restricts a VPC's further blocks by its primary. One that is not served yet is judged by its pool. */
  const restrictions = ({ subject, entry, pool }: BlockRequest): Cidr[] => {
    if (subject.kind !== 'block' || entry.kind !== 'vpc' || pool.family !== 'ipv4') return [];
    const start = requests.get(entry)?.pool.cidrs[0];
    const primary = blockOf(entry) ?? (start && blockAt(start.family, start.first, ADDRESS_BITS[start.family]));
    return primary
      ? refusedAsSecondary(
          primary,
          entry.blocks.flatMap((other) => (other === subject || other.retired ? [] : (blockOf(other) ?? []))),
        )
      : [];
  };
  for (const request of inServingOrder([...requests.values()])) {
    served.set(request.subject, serve(run, supplyOf(request.pool), request, restrictions(request)));
  }
}

import {
  ADDRESS_BITS,
  blockAt,
  BlockSet,
  countAddresses,
  FAMILY_NAMES,
  formatCount,
  FreeSpace,
  largestOf,
  overlaps,
  takeNext,
  type Cidr,
  type Family,
  type Strategy,
} from '@cadastre/cidr';
import { addDays, compareText, errorAt, isDefined, listSome } from '@cadastre/ground';
import type { Claim, Pool, Registry } from '@cadastre/registry';
import type { Run } from './types';

/** A pool, or a VPC's block, as something to take from. */
export interface Supply {
  id: string;
  family: Family;
  strategy: Strategy;
  spaces: FreeSpace[];
  /** What to do when it is full. */
  remedy: string;
  /** What it has in quarantine. Asked only when it is full. */
  resting?(): Resting[];
}

export interface Resting {
  id: string;
  cidr: Cidr;
  until: string;
}

/** Those of some claims that are retired, the first to come free first. */
export function resting({ network }: Registry, claims: readonly Claim[]): Resting[] {
  const retired = claims.flatMap(({ id, cidr, retired }) =>
    cidr && retired ? [{ id, cidr, until: addDays(retired, network.quarantineDays) }] : [],
  );
  return retired.sort((a, b) => compareText(a.until, b.until));
}

export interface Request {
  subject: Pool | Claim;
  size: number;
  repinned?: string;
  isDualStack?: true;
  /** Other room that it could use. Asked only when the supply is full. */
  instead?(): string | undefined;
}

export function poolSupply(pool: Pool, free: readonly Cidr[][]): Supply {
  const remedy = `append a CIDR to the cidrs of ${pool.id}`;
  return {
    id: pool.id,
    family: pool.family,
    strategy: pool.strategy,
    spaces: free.map((pieces) => new FreeSpace(pieces)),
    remedy,
  };
}

/** Largest first, then by id, so that file order never matters and small blocks do not break up the room for large ones. */
export function inServingOrder<T extends Request>(requests: readonly T[]): T[] {
  return requests.toSorted((a, b) => a.size - b.size || compareText(a.subject.id, b.subject.id));
}

/** When enough will have left quarantine for a block of this size. */
function quarantineHint(supply: Supply, size: number): string | undefined {
  const free = supply.spaces.flatMap((space) => space.pieces());
  const returned: Resting[] = [];
  for (const block of supply.resting?.() ?? []) {
    returned.push(block);
    const wanted = blockAt(block.cidr.family, block.cidr.first, size);
    if (new BlockSet([...free, ...returned.map(({ cidr }) => cidr)]).gaps(wanted).length > 0) continue;
    const ids = returned.filter(({ cidr }) => overlaps(cidr, wanted)).map(({ id }) => id);
    return `${wanted.text} comes free on ${block.until}, once "cadastre prune" has removed the retired ${listSome(ids, 3)}`;
  }
  return undefined;
}

function exhausted(supply: Supply, { subject, size }: Request, avoid: readonly Cidr[]): string {
  const all = supply.spaces.flatMap((space) => space.pieces());
  const avoided = new BlockSet(avoid);
  const usable = all.flatMap((piece) => avoided.gaps(piece));
  const largest = largestOf(usable);
  const left = countAddresses(usable);
  const restricted =
    left < countAddresses(all)
      ? ` that AWS allows beside the VPC's other blocks (it refuses ${avoid.map(({ text }) => text).join(', ')})`
      : '';
  const start = `${supply.id} is exhausted: it has no free /${size} for ${subject.id}${restricted}`;
  if (!largest) return `${start}, and nothing smaller; ${supply.remedy}`;
  return `${start}. The largest size that still fits is /${largest.prefix} (${formatCount(supply.family, left)} left in all); ask for that, or ${supply.remedy}`;
}

export function serve(run: Run, supply: Supply, request: Request, avoid: readonly Cidr[] = []): Cidr | undefined {
  const { subject, size, repinned, isDualStack } = request;
  if (size > ADDRESS_BITS[supply.family]) {
    const message = `${subject.id} asks ${supply.id} for a /${size}, which ${FAMILY_NAMES[supply.family]} does not have; for IPv6, add "family: ipv6"`;
    run.findings.push(errorAt('invalid-size', subject, message, 'size'));
    return undefined;
  }
  const cidr = takeNext(supply.spaces, size, supply.strategy, avoid);
  if (cidr) run.allocations.push({ subject, pool: supply.id, cidr, repinned, isDualStack });
  else {
    const sentences = [exhausted(supply, request, avoid), request.instead?.(), quarantineHint(supply, size)];
    run.findings.push(
      errorAt('exhausted', subject, sentences.filter(isDefined).join('. '), isDualStack ? 'ipv6' : 'size'),
    );
  }
  return cidr;
}

import type { Allocation } from '@cadastre/aws';
import { cidr, contains, overlaps, sweep, type Cidr } from '@cadastre/cidr';
import { errorAt, groupBy } from '@cadastre/ground';
import { kindOf, rangesOf, subjectOf, type Resource } from '@cadastre/planner';
import {
  accountsById,
  DEFAULT_SCOPE,
  entryIdentity,
  identityOf,
  occupantsOf,
  reservationAround,
  scopeOf,
  unroutedAround,
  type Registry,
} from '@cadastre/registry';
import type { Obstacle } from './refusing';

/** What AWS has in every account of the registry. */
export interface Estate {
  resources: readonly Resource[];
  allocations: ReadonlyMap<string, readonly Allocation[]>;
}

/** One of the registry's blocks. `own` is what stands for it in AWS, if it is built. */
export interface Claimed {
  resource: Resource;
  own?: Resource;
}

interface Range extends Claimed {
  cidr: Cidr;
  scope: string;
  isLive: boolean;
}

export function takesAddresses(resource: Resource): boolean {
  return kindOf(resource).addresses !== undefined;
}

/** Ties a live block to its allocation, which names the VPC even for a secondary block. */
function holding(holder: string | undefined, range: string): string {
  return `${holder} ${range}`;
}

/** Gives the scopes that a block counts in. */
function scopeFinder(registry: Registry, estate: Estate): (resource: Resource, range: Cidr) => string[] {
  const recorded = new Map(
    occupantsOf(registry).flatMap((occupant) =>
      occupant.entry ? [[identityOf(occupant.subject, occupant.entry), occupant.scope] as const] : [],
    ),
  );
  const allocations = [...estate.allocations.values()].flat();
  const allocated = new Map(allocations.map(({ holder, cidr: range, scope }) => [holding(holder, range.text), scope]));
  return ({ key, parent = '', account, region, awsId, vpcId = awsId }, range) => {
    // A block that was attached by hand may be on record as an entry of its own.
    const known =
      recorded.get(key) ??
      recorded.get(entryIdentity('vpc', account, region, range.text)) ??
      allocated.get(holding(vpcId, range.text));
    if (known) return [known];
    const reservation = reservationAround(registry, { account: { awsId: account }, cidr: range });
    const likely = recorded.get(parent) ?? (reservation && scopeOf(registry, reservation, reservation));
    // Public addresses are the same addresses whoever has them.
    return [...new Set([likely ?? DEFAULT_SCOPE, 'public'])];
  };
}

/** A team builds inside its own reservation, and a block does not overlap itself. */
function isAllowed(mine: Range, live: Range): boolean {
  if (kindOf(mine.resource).addresses === 'routed') return mine.own === live.resource;
  return mine.resource.account === live.resource.account && contains(mine.cidr, live.cidr);
}

const ASK_AGAIN = 'once a rollout has refused it, remove this entry, run "cadastre import --live" and ask again';

function overlapMessage(mine: Range, { resource, cidr: range }: Range): string {
  const vpc = resource.parent ? `secondary block of VPC ${resource.vpcId}` : `VPC ${resource.awsId}`;
  const remedy = mine.own
    ? 'the two cannot be routed to each other; if that is meant, record that VPC under existing in another scope'
    : ASK_AGAIN;
  return `${mine.cidr.text} of ${mine.resource.id} overlaps the live ${vpc} (${range.text}) in account ${resource.account}, ${resource.region}; ${remedy}`;
}

/** Those of the registry's blocks that overlap a live VPC of their scope. Every account has a default VPC on one range, so those are left aside, as are unrouted ranges. */
export function liveOverlaps(registry: Registry, claimed: readonly Claimed[], estate: Estate): Obstacle[] {
  const scopesOf = scopeFinder(registry, estate);
  const ranges = (block: Claimed, isLive: boolean): Range[] =>
    rangesOf(block.resource)
      .map(cidr)
      .filter((range) => !unroutedAround(registry, range))
      .flatMap((range) => scopesOf(block.resource, range).map((scope) => ({ ...block, cidr: range, scope, isLive })));
  const live = estate.resources.filter((resource) => kindOf(resource).addresses === 'routed' && !resource.isDefault);
  const all = [
    ...live.flatMap((resource) => ranges({ resource }, true)),
    ...claimed.flatMap((block) => ranges(block, false)),
  ];

  const found = new Map<Resource, Obstacle>();
  const note = (mine: Range, other: Range): void => {
    if (isAllowed(mine, other)) return;
    const finding = errorAt('live-overlap', subjectOf(mine.resource), overlapMessage(mine, other), 'cidr');
    found.set(mine.resource, [mine.resource, finding]);
  };
  for (const inScope of groupBy(all, ({ scope }) => scope).values()) {
    sweep(inScope, (inner, enclosing) => {
      for (const outer of enclosing.filter(({ isLive }) => isLive !== inner.isLive)) {
        if (outer.isLive) note(inner, outer);
        else note(outer, inner);
      }
    });
  }
  return [...found.values()];
}

/** The blocks that IPAM would refuse, having given their range to someone else. */
export function takenInIpam(registry: Registry, blocks: readonly Resource[], estate: Estate): Obstacle[] {
  const { allocations, resources } = estate;
  const accounts = accountsById(registry);
  const standing = new Set(
    resources.flatMap((resource) => rangesOf(resource).map((text) => holding(resource.vpcId ?? resource.awsId, text))),
  );
  // If a VPC in one of the registry's accounts no longer has the range, its allocation is about to lapse.
  const isLapsing = ({ type, account, holder, cidr: range }: Allocation): boolean =>
    type === 'vpc' && accounts.has(account) && !standing.has(holding(holder, range.text));
  const isOthers = (allocation: Allocation): boolean =>
    allocation.resource ? allocation.resource.foreign !== undefined : !isLapsing(allocation);
  const others = new Map([...allocations].map(([pool, all]) => [pool, all.filter(isOthers)]));
  return blocks.flatMap((block): Obstacle[] => {
    const [range] = rangesOf(block).map(cidr);
    const rival = range && others.get(block.pool ?? '')?.find((allocation) => overlaps(allocation.cidr, range));
    if (!rival) return [];
    const message = `${range.text} of ${block.id} overlaps ${rival.cidr.text}, which IPAM has given to ${rival.holder} of account ${rival.account}; ${ASK_AGAIN}`;
    return [[block, errorAt('live-overlap', subjectOf(block), message, 'cidr')]];
  });
}

import { BlockSet, cidr, contains, type Cidr } from '@cadastre/cidr';
import { groupBy, isDefined, memoize, type Subject } from '@cadastre/ground';
import {
  activeIpam,
  NETWORK_STAGE,
  occupantsOf,
  poolIdentity,
  supplyingPool,
  type Occupant,
  type Pool,
  type Registry,
} from '@cadastre/registry';
import { changeOf } from '../diff';
import { exclusionKey, type Exclusion } from '../kinds/exclusion';
import { vpcKeyOf } from '../kinds/index';
import { shareKey } from '../kinds/share';
import { rangesOf, type Change, type Resource } from '../resource';

/** What IPAM has allocated in a pool, by the pool's key, the registry's exclusions aside. */
export type AllocatedIn = (poolKey: string) => readonly Cidr[];

function exclusionOf(registry: Registry, pool: Pool, key: string, subject: Subject, range: Cidr): Exclusion {
  const { ipam } = registry.network;
  return {
    kind: 'exclusion',
    key: exclusionKey(key, range.text),
    id: subject.id,
    at: subject.at,
    environment: pool.environment ?? NETWORK_STAGE,
    account: registry.accounts.get(ipam?.account ?? '')?.awsId ?? '',
    region: pool.region ?? ipam?.homeRegion ?? '',
    pool: key,
    needs: [key],
    props: { id: subject.id, cidr: range.text, pool: pool.id },
  };
}

/** The pools that can hold an exclusion, by key. */
function livePools(registry: Registry): Map<string, Pool> {
  const pools = activeIpam(registry) ? [...registry.pools.values()].filter(({ retired }) => !retired) : [];
  return new Map(pools.map((pool) => [poolIdentity(registry, pool), pool]));
}

/** A custom allocation would keep IPAM from importing the VPC, which it does only in the pool's own region. */
function willImport(pool: Pool, region: string | undefined, block: Cidr): boolean {
  return pool.autoImport && pool.region === region && pool.cidrs.some((range) => contains(range, block));
}

/** Cadastre never draws this from a pool, so git alone says that it has to be held. */
function isOnRecord(registry: Registry, { kind, subject, entry }: Occupant): boolean {
  if (kind === 'reserved' || kind === 'existing') return true;
  return kind === 'vpc' && (subject === entry || !supplyingPool(registry, subject, entry));
}

/** What one scope has on record. */
interface Records {
  union: BlockSet;
  /** By CIDR. Of several records with one range, the first gives the exclusion its name. */
  byRange: ReadonlyMap<string, Occupant>;
  /** IPAM has these, or is about to. */
  reservations: BlockSet;
  /** The blocks of the VPCs that have an id. */
  vpcs: readonly Occupant[];
}

function recordsOf(registry: Registry, occupants: readonly Occupant[]): Records {
  const records = occupants.filter((occupant) => isOnRecord(registry, occupant));
  const reservations = occupants.filter(({ kind, entry }) => kind === 'reservation' && !entry.retired);
  return {
    union: new BlockSet(records.map((record) => record.cidr)),
    byRange: new Map(records.toReversed().map((record) => [record.cidr.text, record])),
    reservations: new BlockSet(reservations.map((reservation) => reservation.cidr)),
    vpcs: records.filter(({ entry }) => entry?.awsId),
  };
}

function heldInPool(
  registry: Registry,
  pool: Pool,
  key: string,
  records: Records,
  allocated: AllocatedIn,
): Exclusion[] {
  const children = pool.children
    .map((id) => registry.pools.get(id))
    .filter(isDefined)
    .filter(({ retired }) => !retired);
  const imported = records.vpcs.filter((vpc) => willImport(pool, vpc.entry?.region, vpc.cidr));
  const taken = new BlockSet([
    ...children.flatMap(({ cidrs }) => cidrs),
    ...imported.map((vpc) => vpc.cidr),
    ...allocated(key),
  ]);
  return pool.cidrs.flatMap((range) =>
    records.union.touching(range).flatMap((outermost) => {
      const { subject } = records.byRange.get(outermost.text) as Occupant;
      // A retired VPC's range stays held until its entry goes, but is not worth taking anew.
      const intent = 'retired' in subject && subject.retired ? ('optional' as const) : undefined;
      const pieces = taken
        .gaps(contains(range, outermost) ? outermost : range)
        .flatMap((gap) => records.reservations.gaps(gap));
      return pieces.map((piece) => ({ ...exclusionOf(registry, pool, key, subject, piece), intent }));
    }),
  );
}

/** For `reserved`, `existing` and adopted VPCs: their union, split by deepest pool. Each belongs to its pool's stage. */
export function recordedExclusions(registry: Registry, allocated: AllocatedIn): Exclusion[] {
  const pools = livePools(registry);
  if (pools.size === 0) return [];
  const entries = registry.entries.filter(({ kind, awsId }) => kind !== 'vpc' || awsId);
  const byScope = groupBy(occupantsOf({ ...registry, entries }), ({ scope }) => scope);
  const recordsIn = memoize((scope: string) => recordsOf(registry, byScope.get(scope) ?? []));
  return [...pools].flatMap(([key, pool]) => heldInPool(registry, pool, key, recordsIn(pool.scope), allocated));
}

/** Cadastre would draw this from a pool, so it needs an exclusion only if it got into AWS in another way. */
export function isDrawn(resource: Resource): boolean {
  const { kind, pool, awsId } = resource;
  return (kind === 'vpc' || kind === 'block') && pool !== undefined && !awsId && rangesOf(resource).length > 0;
}

/** Ties an exclusion to the block that it holds, and so to that block's stage. */
export function following(block: Resource): Pick<Exclusion, 'follows' | 'parent' | 'environment' | 'at'> {
  return { follows: block.key, parent: vpcKeyOf(block), environment: block.environment, at: block.at };
}

/** For drawn blocks that stand in AWS, such as those of a VPC that is older than the IPAM. */
export function standingExclusions(
  registry: Registry,
  blocks: readonly Resource[],
  allocated: AllocatedIn,
): Exclusion[] {
  const pools = livePools(registry);
  return [...groupBy(blocks, ({ pool }) => pool ?? '')].flatMap(([key, inPool]) => {
    const pool = pools.get(key);
    if (!pool) return [];
    const taken = new BlockSet(allocated(key));
    return inPool.flatMap((block) =>
      rangesOf(block)
        .map(cidr)
        .filter((range) => !willImport(pool, block.region, range))
        .flatMap((range) => taken.gaps(range))
        .map((piece) => ({
          ...exclusionOf(registry, pool, key, { id: block.id, at: block.at ?? pool.at }, piece),
          ...following(block),
        })),
    );
  });
}

function release(existing: Exclusion): Change {
  const poolKey = existing.pool ?? '';
  // A share is deleted only once its pool is empty.
  return changeOf('delete', { ...existing, intent: 'retired', needs: [poolKey, shareKey(poolKey)] }, existing);
}

/** An exclusion is the one thing that goes by omission: it holds nothing of anyone's. */
export function releasesOf(unmentioned: readonly Resource[]): Change[] {
  return unmentioned.filter((resource) => resource.kind === 'exclusion').map(release);
}

import { allOf, compareText, ServiceError } from '@cadastre/ground';
import type { Kind, Resource, ResourceOf } from '@cadastre/planner';
import type { Aws, Target } from '../client';
import type { Driver } from '../driver';
import { DENIED, failedWith, isRegionDisabled } from '../errors';
import { driversIn } from '../kinds/index';
import { Inventory, type Allocation, type Unsettled } from './inventory';
import { Reading, type Detail, type ReadScope } from './reading';

export interface ReadRequest {
  /** The registry's name, as in the tags. */
  registry: string;
  desired: readonly Resource[];
  /** The IPAM's account and home region, if there is one. */
  home?: Target;
  /** Picks the pools whose allocations are read. */
  detailed?: (pool: ResourceOf<'pool'>) => Detail;
  targets: readonly Target[];
}

/** An account's region of which nothing is known. */
export interface Unread extends Target {
  cause: 'not enabled' | 'denied' | 'failed';
  reason: string;
}

/** Rethrows what is no failure of AWS's. */
export function asUnread({ account, region }: Target, error: unknown): Unread {
  if (!(error instanceof ServiceError)) throw error;
  const reason = error.message;
  const cause = isRegionDisabled(error, region) ? 'not enabled' : failedWith(error, DENIED) ? 'denied' : 'failed';
  return { account, region, cause, reason };
}

export interface Live {
  resources: Resource[];
  unsettled: Unsettled[];
  ids: ReadonlyMap<string, string>;
  allocations: ReadonlyMap<string, readonly Allocation[]>;
  unreadPools: ReadonlyMap<string, string>;
  /** What it tried to read. */
  targets: readonly Target[];
  unread: Unread[];
}

/** A place is read whole or not at all. */
async function readPlace(scope: ReadScope, place: Target, drivers: readonly Driver<Kind>[]): Promise<void> {
  const reading = new Reading(scope, place);
  const lists = await allOf(drivers.map((driver) => driver.read(reading)));
  for (const found of lists.flat()) scope.inventory.add(found);
}

/** Makes no write call. One account's failure leaves the others read; the IPAM's is thrown, as all depends on it. */
export async function readLive(aws: Aws, request: ReadRequest): Promise<Live> {
  const { registry, desired, home, detailed = () => undefined, targets } = request;
  const adopted = new Map(desired.filter(({ awsId }) => awsId).map((resource) => [resource.awsId, resource]));
  const inventory = new Inventory();
  const scope: ReadScope = { aws, registry, adopted, detailed, inventory };
  const unread: Unread[] = [];
  const teamDrivers = driversIn('team');
  const readTarget = (target: Target): Promise<unknown> =>
    readPlace(scope, target, teamDrivers).catch((error: unknown) => unread.push(asUnread(target, error)));
  await allOf([home && readPlace(scope, home, driversIn('ipam')), ...targets.map(readTarget)]);
  inventory.linkAllocations();
  const resources = inventory.resources.sort(
    (a, b) => compareText(a.key, b.key) || compareText(a.awsId ?? '', b.awsId ?? ''),
  );
  const { unsettled, ids, allocations, unreadPools } = inventory;
  return { resources, unsettled, ids, allocations, unreadPools, targets, unread };
}

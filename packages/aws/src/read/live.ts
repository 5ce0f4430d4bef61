import { allOf, compareText, groupBy, isDefined, messageOf, ServiceError } from '@cadastre/ground';
import { isWiring, livesInHub, placeOfVpc, type Kind, type Resource, type ResourceOf } from '@cadastre/planner';
import { inStep } from '@cadastre/ground/progress';
import type { Aws, Target } from '../client';
import type { Driver, Found } from '../driver';
import { DENIED, failedWith, isRegionDisabled, SignInFailure } from '../errors';
import { driverOf, driversIn, driversOfRanges } from '../kinds/index';
import { wiringInUse } from '../kinds/wiring/parts';
import { placeOf } from '../targets';
import { explainOrganizationFailure } from './accounts';
import { explainHubFailure, readHub } from './hub';
import { Inventory, type Allocation, type Unsettled } from './inventory';
import { Reading, type Detail, type OrganizationRead, type ReadScope } from './reading';

export interface ReadRequest {
  /** The registry's name, as in the tags. */
  registry: string;
  desired: readonly Resource[];
  /** The IPAM's account and home region, if there is one. */
  home?: Target;
  /** Picks the pools whose allocations are read. */
  detailed?: (pool: ResourceOf<'pool'>) => Detail;
  targets: readonly Target[];
  /** Also reads the kinds of wiring that a place is to have, or that its VPCs are marked with. */
  withWiring?: boolean;
  /** Of an account, reads only its VPCs and their blocks. */
  rangesOnly?: boolean;
  /** Reads the hub too. */
  withHub?: boolean;
  /** Reads the organisation's accounts too, if any is asked for. */
  organization?: OrganizationRead;
  /** Other stages' places, which are read with the plan role. */
  glimpsed?: readonly Target[];
  /** Gives a link its stage. */
  staged?: (resource: Resource) => Resource;
}

/** An account's region of which nothing is known. */
export interface Unread extends Target {
  cause: 'not enabled' | 'not ready' | 'denied' | 'failed';
  reason: string;
  /** The VPCs could be read, but not their wiring. */
  isOfWiring?: boolean;
}

/** Rethrows what is no failure of AWS's. */
export function asUnread(aws: Aws, { account, region }: Target, error: unknown): Unread {
  if (!(error instanceof ServiceError)) throw error;
  const reason = error.message;
  if (aws.isNotReady({ account, region }, error))
    return {
      account,
      region,
      cause: 'not ready',
      reason: messageOf(error instanceof SignInFailure ? error.cause : error),
    };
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

async function readKinds(reading: Reading, drivers: readonly Driver<Kind>[]): Promise<Found[]> {
  return (await allOf(drivers.map((driver) => driver.read(reading)))).flat();
}

interface OfAccount {
  found: Found[];
  unread?: Unread;
}

/** A place is read whole or not at all. */
async function readAccount(reading: Reading, kinds: readonly Driver<Kind>[]): Promise<OfAccount> {
  const { scope, place } = reading;
  let isOfWiring = false;
  try {
    const found = await readKinds(reading, kinds);
    isOfWiring = true;
    const inUse = scope.wiring ? await reading.once(wiringInUse) : [];
    const wiring = await readKinds(
      reading,
      inUse.map((kind) => driverOf({ kind })),
    );
    return { found: [...found, ...wiring] };
  } catch (error) {
    return { found: [], unread: { ...asUnread(reading.aws, place, error), isOfWiring } };
  }
}

function readAccounts(readings: readonly Reading[], kinds: readonly Driver<Kind>[]): Promise<OfAccount[]> {
  return inStep({ label: 'reading AWS', total: readings.length }, (advance) =>
    allOf(readings.map((reading) => readAccount(reading, kinds).finally(advance))),
  );
}

async function readOrganization(scope: ReadScope): Promise<Found[]> {
  const [first] = scope.organization?.asked ?? [];
  if (!first) return [];
  const reading = new Reading(scope, { account: first.account, region: first.region });
  return readKinds(reading, driversIn('organization')).catch(explainOrganizationFailure);
}

/** Makes one of what two places have each seen. */
function joined(scope: ReadScope, found: readonly Found[]): Found[] {
  const byKind = groupBy(found, ({ resource }) => resource.kind);
  return [...byKind].flatMap(([kind, same]) => driverOf({ kind }).join?.(same, scope) ?? same);
}

/** A peering is asked for in the places of both its VPCs. */
function wiringByPlace(desired: readonly Resource[]): Map<string, Resource[]> {
  const byPlace = groupBy(desired.filter(isWiring), placeOf);
  for (const resource of desired) {
    const far = resource.alsoIn && placeOf(placeOfVpc(resource.alsoIn));
    if (far && !byPlace.get(far)?.push(resource)) byPlace.set(far, [resource]);
  }
  return byPlace;
}

/**
 * Makes no write call. One account's failure leaves the others read; the IPAM's, the hub's and the organisation's are
 * thrown, as all depends on them.
 */
export async function readLive(aws: Aws, request: ReadRequest): Promise<Live> {
  const { registry, desired, home, detailed = () => undefined, glimpsed = [], staged, organization } = request;
  const adopted = new Map(desired.filter(({ awsId }) => awsId).map((resource) => [resource.awsId, resource]));
  const inventory = new Inventory();
  const wiring = request.withWiring ? wiringByPlace(desired) : undefined;
  const gateways = request.withHub ? desired.filter((resource) => livesInHub(resource) && !resource.parent) : [];
  const hub = gateways.length > 0 ? await readHub(aws.reader, registry, gateways) : new Map();
  const scope: ReadScope = { aws, registry, adopted, detailed, wiring, hub, organization, inventory };
  const inHub = [...scope.hub.values()].map(({ place }) =>
    readKinds(new Reading(scope, place, aws.reader), driversIn('hub')),
  );
  const inAccounts = [
    ...request.targets.map((target) => new Reading(scope, target)),
    ...glimpsed.map((target) => new Reading(scope, target, aws.reader)),
  ];
  const [members, atHome = [], ofHub, ofAccounts] = await allOf([
    readOrganization(scope),
    home && readKinds(new Reading(scope, home), driversIn('ipam')),
    allOf(inHub).catch(explainHubFailure),
    readAccounts(inAccounts, request.rangesOnly ? driversOfRanges() : driversIn('team')),
  ]);
  const all = [...members, ...atHome, ...ofHub.flat(), ...ofAccounts.flatMap(({ found }) => found)];
  for (const found of joined(scope, all))
    inventory.add(staged ? { ...found, resource: staged(found.resource) } : found);
  const unread = ofAccounts.map((result) => result.unread).filter(isDefined);
  inventory.linkAllocations();
  const resources = inventory.resources.sort(
    (a, b) => compareText(a.key, b.key) || compareText(a.awsId ?? '', b.awsId ?? ''),
  );
  const { unsettled, ids, allocations, unreadPools } = inventory;
  return { resources, unsettled, ids, allocations, unreadPools, targets: [...request.targets, ...glimpsed], unread };
}

import type { Resource, ResourceOf } from '@cadastre/planner';
import { compareText, ServiceError } from '@cadastre/registry';
import type { Aws, Target } from '../client';
import { Inventory, type Unsettled } from './inventory';
import { readIpam } from './ipam';
import { readVpcs } from './vpcs';

export interface ReadRequest {
  /** The registry's name, as in the tags. */
  registry: string;
  desired: readonly Resource[];
  /** The IPAM's account and home region, if there is one. */
  home?: Target;
  /** The pools whose reservations are wanted. */
  detailed: (pool: ResourceOf<'pool'>) => boolean;
  targets: readonly Target[];
}

export interface Live {
  resources: Resource[];
  unsettled: Unsettled[];
  ids: ReadonlyMap<string, string>;
  /** What could not be read, with why. Nothing is known of what it holds. */
  unread: (Target & { reason: string })[];
}

/** Makes no write call. One account's failure leaves the others read; the IPAM's is thrown, as all depends on it. */
export async function readLive(aws: Aws, { registry, desired, home, detailed, targets }: ReadRequest): Promise<Live> {
  const inventory = new Inventory(
    registry,
    new Map(desired.flatMap((resource) => (resource.awsId ? [[resource.awsId, resource]] : []))),
  );
  const unread: Live['unread'] = [];
  const readTarget = (target: Target): Promise<unknown> =>
    readVpcs(aws, target, inventory).catch((error: unknown) =>
      error instanceof ServiceError ? unread.push({ ...target, reason: error.message }) : Promise.reject(error),
    );
  // All settle first, so that no read is left running behind a failure.
  const results = await Promise.allSettled([
    home && readIpam(aws, home, inventory, detailed),
    ...targets.map(readTarget),
  ]);
  for (const result of results) if (result.status === 'rejected') throw result.reason;
  const resources = inventory.resources.sort(
    (a, b) => compareText(a.key, b.key) || compareText(a.awsId ?? '', b.awsId ?? ''),
  );
  return { resources, unsettled: inventory.unsettled, ids: inventory.ids, unread };
}

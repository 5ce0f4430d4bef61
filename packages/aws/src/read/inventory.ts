import type { Cidr } from '@cadastre/cidr';
import type { Resource } from '@cadastre/planner';

export interface Unsettled {
  resource: Resource;
  /** AWS's state, with its reason. */
  state: string;
  /** It will not get better by itself. */
  failed: boolean;
}

/** A range that IPAM has given out of a pool. */
export interface Allocation {
  cidr: Cidr;
  scope: string;
  /** As AWS names it, such as `vpc`, `ipam-pool` or `custom`. */
  type: string;
  /** The id of what has it; for a custom allocation, its own. */
  holder: string;
  account: string;
  /** A custom allocation, as the reservation or exclusion that it is. */
  resource?: Resource;
}

/** What a read has found so far. */
export class Inventory {
  readonly resources: Resource[] = [];
  readonly unsettled: Unsettled[] = [];
  /** Ids by key of what no resource stands for: the default scopes. */
  readonly ids: Map<string, string> = new Map();
  /** By the key of each pool whose allocations were read. */
  readonly allocations: Map<string, Allocation[]> = new Map();
  /** By a pool's key, why its allocations could not be read. */
  readonly unreadPools: Map<string, string> = new Map();

  constructor(
    readonly registry: string,
    /** The desired resources that name an id in AWS, by that id. */
    readonly adopted: ReadonlyMap<string | undefined, Resource>,
  ) {}

  add(resource: Resource, state = '', reason?: string): void {
    this.resources.push(resource);
    const failed = /^(create-failed|failed|unavailable|isolate)/i.test(state);
    if (resource.foreign === undefined && (failed || /pending|in-progress|ating$|deleting/i.test(state))) {
      this.unsettled.push({ resource, failed, state: reason ? `${state}: ${reason}` : state });
    }
  }
}

import { isDeletion, isDerived, joinsTwo, livesInOwnAccount, vpcKeyOf, type Change } from '@cadastre/planner';
import type { Account, Registry } from '@cadastre/registry';

/** `index` counts from 1. */
export interface Shard {
  index: number;
  count: number;
}

/** Deals a stage's accounts out in turn, by name. */
export function accountsOfShard(registry: Registry, stage: string, { index, count }: Shard): Set<Account> {
  return new Set(
    [...registry.accounts.values()]
      .filter(({ environment }) => environment === stage)
      .filter((_, i) => i % count === index - 1),
  );
}

/** The shards take turns at what lives in the IPAM's or the hub's account and is for no VPC. Deletions there are left to the last run, as they wait for every shard. */
export function isCommonToShards(change: Change): boolean {
  const isForVpc = livesInOwnAccount(change) || Boolean(change.desired.ends?.length);
  return !isForVpc && (!isDeletion(change) || isDerived(change));
}

/** A VPC is changed whole, by the shard that has its account. A peering may join two shards' VPCs, so it is left to the last run. */
export function belongsToOneShard({ desired }: Change): boolean {
  return vpcKeyOf(desired) !== undefined && !joinsTwo(desired);
}

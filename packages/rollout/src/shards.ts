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

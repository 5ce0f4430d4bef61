import { groupBy } from '@cadastre/ground';
import { childRanges, freeSpaceFinder, occupantsOf, poolOf, type Pool, type Registry } from '@cadastre/registry';
import { inServingOrder, poolSupply, serve, type Request } from './serve';
import { collisions, heldPins, mayMove, mismatch, type Movable, type Pinned } from './stale';
import { refuseLostPin, type Run } from './types';

function stalePools(run: Run, registry: Registry, parent: Pool, siblings: readonly Pool[]): Map<unknown, string> {
  const stale = new Map<unknown, string>();
  const fixed: Pinned[] = heldPins(run);
  const movable: Movable[] = [];
  for (const pool of siblings) {
    pool.cidrs.forEach((cidr, i) => {
      const pin = { cidr, scope: pool.scope, label: `pool ${pool.id}` };
      if (i > 0 || !mayMove(run, pool)) return fixed.push(pin);
      const why = mismatch(pool, cidr, parent);
      return why ? stale.set(pool, why) : movable.push({ ...pin, subject: pool });
    });
  }
  for (const { kind, cidr, scope, subject } of movable.length > 0 ? occupantsOf(registry) : []) {
    if (kind !== 'reserved' && kind !== 'existing' && poolOf(registry, subject)?.id === parent.id)
      fixed.push({ cidr, scope, label: subject.id });
  }
  return new Map([...stale, ...collisions(fixed, movable)]);
}

/** Gives each sized pool its first CIDR, parents before children. */
export function allocatePools(run: Run, registry: Registry): Registry {
  const pools = new Map(registry.pools);
  let findFree: ReturnType<typeof freeSpaceFinder> | undefined;
  for (const [parentId, siblings] of groupBy(registry.pools.values(), (pool) => pool.parent)) {
    const parent = pools.get(parentId ?? '');
    if (!parent || parent.cidrs.length === 0) continue;
    const stale = stalePools(run, registry, parent, siblings);
    const requests: (Request & { subject: Pool })[] = [];
    for (const pool of siblings) {
      if (
        pool.size === undefined ||
        pool.retired ||
        (pool.cidrs.length > 0 && !stale.has(pool)) ||
        refuseLostPin(run, pool)
      )
        continue;
      requests.push({ subject: pool, size: pool.size, repinned: stale.get(pool) });
      pools.set(pool.id, { ...pool, cidrs: pool.cidrs.slice(1) });
    }
    if (requests.length === 0) continue;
    // A new request's own stale pin must not push its new pool elsewhere.
    findFree ??= freeSpaceFinder([
      ...occupantsOf(registry).filter(
        ({ kind, subject }) =>
          kind === 'reserved' || !mayMove(run, subject) || poolOf(registry, subject)?.children.length,
      ),
      ...run.baseBlocks,
      ...run.holds,
    ]);
    const supply = poolSupply(parent, findFree(parent, childRanges(pools, parent)));
    for (const request of inServingOrder(requests)) {
      const cidr = serve(run, supply, request);
      const pool = request.subject;
      pools.set(pool.id, cidr ? { ...pool, cidrs: [cidr, ...pool.cidrs.slice(1)] } : pool);
    }
  }
  return { ...registry, pools };
}

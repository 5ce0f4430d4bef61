import { FAMILY_NAMES } from '@cadastre/cidr';
import { errorAt, listSome, suggest, type Finding } from '@cadastre/ground';
import { candidatePools, familyOf, misfit, type Block, type Entry, type Pool, type Registry } from '@cadastre/registry';

/** The pool that a request names, or else the one leaf pool that fits it. */
export function choosePool(registry: Registry, claim: Entry | Block): Pool | Finding {
  if (claim.pool !== undefined) {
    const pool = registry.pools.get(claim.pool);
    if (!pool)
      return errorAt(
        'unknown-pool',
        claim,
        `there is no pool "${claim.pool}"; ${suggest(claim.pool, registry.pools.keys())}`,
        'pool',
      );
    const why = misfit(registry, pool, claim);
    return why
      ? errorAt(
          'pool-mismatch',
          claim,
          `${claim.id} cannot draw from ${pool.id}, which ${why}; name another pool`,
          'pool',
        )
      : pool;
  }
  const [only, ...more] = candidatePools(registry, claim);
  if (only && more.length === 0) return only;
  if (only)
    return errorAt(
      'several-pools',
      claim,
      `${more.length + 1} pools fit ${claim.id}: ${listSome(
        [only, ...more].map(({ id }) => id),
        20,
      )}; choose one with "pool:"`,
    );

  const leaves = [...registry.pools.values()].filter((pool) => pool.children.length === 0);
  // Those in the right region come first, as the likeliest to have been meant.
  leaves.sort((a, b) => Number(b.region === claim.region) - Number(a.region === claim.region));
  const reasons = leaves.map(
    (pool) => `${pool.id} ${misfit(registry, pool, claim) ?? 'serves only requests that name it'}`,
  );
  const wanted = `${FAMILY_NAMES[familyOf(registry, claim)]} in ${claim.region} for ${claim.account.environment}`;
  return errorAt(
    'no-pool',
    claim,
    `no pool serves ${claim.id} (${wanted}): ${listSome(reasons) || 'there are none'}; ask the network team to add or share one`,
  );
}

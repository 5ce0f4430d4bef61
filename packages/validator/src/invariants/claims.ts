import { contains } from '@cadastre/cidr';
import { errorAt, suggest, warningAt, whereIs, type Finding } from '@cadastre/ground';
import {
  awaitsAmazon,
  eachClaim,
  misfit,
  poolOf,
  poolsAround,
  unroutedOf,
  unusable,
  type Block,
  type Claim,
  type Entry,
  type Registry,
} from '@cadastre/registry';
import { checkTagCount } from './tags';

function pinFinding(registry: Registry, claim: Claim, entry: Entry): Finding | undefined {
  const { id, cidr, size } = claim;
  if (!cidr) {
    if (claim.awsId)
      return errorAt(
        'missing-cidr',
        claim,
        `${id} adopts ${claim.awsId}, so it needs that resource's own cidr; add it`,
      );
    // Without its CIDR, it would stand for any block that Amazon ever gives the VPC.
    if (claim.kind === 'block' && claim.amazon && claim.retired && !entry.retired) {
      return errorAt(
        'missing-cidr',
        claim,
        `${id} has to be pinned before it is retired; run "cadastre pin", or remove it if it was never built`,
      );
    }
    if (awaitsAmazon(registry, claim, entry)) {
      return claim.retired
        ? undefined
        : warningAt(
            'awaits-amazon',
            claim,
            `${id} waits for the block that Amazon chooses; after apply, run "cadastre pin"`,
          );
    }
    if (claim.retired)
      return errorAt(
        'missing-cidr',
        claim,
        `${id} is retired, but has no cidr; put it back, or remove a request that was never merged`,
      );
    return errorAt('open-request', claim, `${id} has no block yet; run "cadastre allocate"`);
  }
  if (claim.family && claim.family !== cidr.family)
    return errorAt(
      'size-mismatch',
      claim,
      `${id} has family ${claim.family}, but is pinned as ${cidr.text}; correct one`,
      'family',
    );
  if (size === undefined || size === cidr.prefix) return undefined;
  const remedy = `a merged block cannot be resized, so put back "size: ${cidr.prefix}" and add a secondary block; if it is unmerged or was never built, delete its cidr and run "cadastre allocate"`;
  return errorAt('size-mismatch', claim, `${id} has size ${size}, but is pinned as ${cidr.text}; ${remedy}`, 'size');
}

function checkPlacement(registry: Registry, claim: Entry | Block, entry: Entry, findings: Finding[]): void {
  const { id, cidr } = claim;
  const pool = poolOf(registry, claim);
  if (claim.kind === 'block' && claim.amazon) {
    if (claim.pool)
      findings.push(
        errorAt('pool-mismatch', claim, `Amazon chooses ${id} from no pool; remove "pool" or "source"`, 'pool'),
      );
  } else if (!pool && claim.pool !== undefined) {
    findings.push(
      errorAt(
        'unknown-pool',
        claim,
        `there is no pool "${claim.pool}"; ${suggest(claim.pool, registry.pools.keys())}`,
        'pool',
      ),
    );
  } else if (!pool) {
    if (cidr && !entry.awsId && !unroutedOf(registry, claim))
      findings.push(
        errorAt(
          'outside-pool',
          claim,
          `${cidr.text} of ${id} lies in no pool and in no unrouted range; give a size instead, or list a VPC that is already there under existing`,
          'cidr',
        ),
      );
  } else {
    if (cidr && !pool.cidrs.some((range) => contains(range, cidr))) {
      findings.push(
        errorAt(
          'outside-pool',
          claim,
          `${cidr.text} of ${id} is not inside ${pool.id} (${pool.cidrs.map(({ text }) => text).join(', ')}); correct the pool or the cidr`,
          'cidr',
        ),
      );
    }
    if (claim.scope && claim.scope !== pool.scope && claim === entry) {
      findings.push(
        errorAt(
          'pool-mismatch',
          claim,
          `${id} has scope ${claim.scope}, but ${pool.id} is in ${pool.scope}; remove the key`,
          'scope',
        ),
      );
    }
    // An adopted VPC that names no pool merely lies in one.
    if (entry.awsId && claim.pool === undefined) return;
    const why = unusable(registry, pool, claim);
    if (why)
      findings.push(
        errorAt(
          'pool-mismatch',
          claim,
          `${id} cannot draw from ${pool.id}, which ${why}; ${pool.retired ? `use another pool, or take "retired" off ${pool.id}` : 'use another pool, or change this one'}`,
          'pool',
        ),
      );
    const rivals =
      cidr && claim.pool === undefined && !claim.scope
        ? poolsAround(registry, cidr).filter((other) => !misfit(registry, other, claim))
        : [];
    if (rivals.length > 1)
      findings.push(
        errorAt(
          'several-pools',
          claim,
          `${id} lies in ${rivals.map((other) => other.id).join(' and ')}; choose one with "pool:"`,
        ),
      );
  }
}

/** Each claim against its own request and its pool. */
export function checkClaims(registry: Registry): Finding[] {
  const findings: Finding[] = [];
  const adopted = new Map<string, Claim>();
  eachClaim(registry.entries, (claim, entry) => {
    if (claim.awsId) {
      const twin = adopted.get(claim.awsId);
      const report = entry.kind === 'existing' && twin?.kind === 'existing' ? warningAt : errorAt;
      if (twin)
        findings.push(
          report(
            'duplicate-id',
            claim,
            `${claim.id} and ${twin.id} (${whereIs(twin)}) are both ${claim.awsId}; keep one`,
            'id',
          ),
        );
      adopted.set(claim.awsId, claim);
    }
    if (entry.kind === 'existing') return;
    const pin = pinFinding(registry, claim, entry);
    if (pin) findings.push(pin);
    if (claim.kind !== 'subnet') checkPlacement(registry, claim, entry, findings);
    if (claim.kind !== 'block') findings.push(...checkTagCount(claim, claim.tags));
  });
  return findings;
}

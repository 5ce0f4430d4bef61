import { errorAt, once, ownValue, warningAt, type Finding, type KeyPath } from '@cadastre/ground';
import {
  closedTo,
  eachClaim,
  poolOf,
  predecessorsIn,
  supplyingPool,
  type Block,
  type Entry,
  type Pool,
  type Registry,
} from '@cadastre/registry';
import { unusedWaiver, waiversOf } from '../waivers';
import type { Setting } from './setting';

/** A pool's own rules bind when a block is allocated. Afterwards they are treated as policy is, and so can be waived. */
export const POOL_RULES: readonly string[] = ['pool-mismatch', 'pool-size', 'pool-tags'];

interface Breach {
  rule: string;
  subject: Entry | Block;
  keys: KeyPath;
  fact: string;
  /** For a block that is yet to be allocated. */
  remedy: string;
}

function breachesOf(registry: Registry, pool: Pool, claim: Entry | Block, entry: Entry): Breach[] {
  const breaches: Breach[] = [];
  const why = closedTo(registry, pool, claim.account);
  if (why) {
    const fact = `${claim.id} cannot draw from ${pool.id}, which ${why}`;
    breaches.push({
      rule: 'pool-mismatch',
      subject: claim,
      keys: ['pool'],
      fact,
      remedy: 'use another pool, or change this one',
    });
  }
  const prefix = claim.cidr?.prefix ?? claim.size;
  const { largest = 0, smallest = 128 } = pool.sizes;
  if (prefix !== undefined && (prefix < largest || prefix > smallest)) {
    const bound = prefix < largest ? `nothing larger than /${largest}` : `nothing smaller than /${smallest}`;
    const fact = `${claim.id} is a /${prefix}, but ${pool.id} hands out ${bound}`;
    breaches.push({
      rule: 'pool-size',
      subject: claim,
      keys: ['size'],
      fact,
      remedy: 'change the size, or use another pool',
    });
  }
  for (const key in pool.requiredTags) {
    const [actual, wanted] = [ownValue(entry.tags, key), pool.requiredTags[key]];
    if (actual === wanted) continue;
    const fact = `${pool.id} requires the tag ${key}: ${wanted}, but ${entry.id} has ${actual === undefined ? 'none' : `"${actual}"`}`;
    breaches.push({ rule: 'pool-tags', subject: entry, keys: ['tags', key], fact, remedy: 'set it under tags' });
  }
  return breaches;
}

/**
 * `allocated`: the pool is about to be asked, and IPAM knows no waiver. `reallocated`: the same, for what was deleted.
 * `entering`: it is adopted or reinstated, and may stand in AWS already. `merged`: the rules came later.
 * `unknown`: there is no base to tell.
 */
type Standing = 'allocated' | 'reallocated' | 'entering' | 'merged' | 'unknown';

function standingFinder(
  registry: Registry,
  { merged, isMerged, isDeleted }: Setting,
): (claim: Entry | Block, entry: Entry) => Standing {
  const before = once(() => merged && predecessorsIn(merged));
  return (claim, entry) => {
    if (!claim.cidr) return 'allocated';
    // IPAM only marks a VPC that was there before it as noncompliant.
    if (!merged) return isMerged || entry.awsId ? 'merged' : 'unknown';
    if (merged.isNew(claim)) return claim.awsId || (entry.awsId && claim.pool === undefined) ? 'entering' : 'allocated';
    const was = before()?.get(claim);
    if (was?.claim.retired && isDeleted?.(was) && supplyingPool(registry, claim, entry)) return 'reallocated';
    return was?.entry.kind === 'existing' || was?.claim.retired ? 'entering' : 'merged';
  };
}

function findingOf({ rule, subject, keys, fact, remedy }: Breach, standing: Standing): Finding {
  const waive = `waive ${rule} for ${subject.id} in environments/${subject.account.environment}.yaml`;
  if (standing === 'allocated') return errorAt(rule, subject, `${fact}; ${remedy}`, ...keys);
  if (standing === 'reallocated')
    return errorAt(
      rule,
      subject,
      `${fact}; it has been deleted, so change the pool's rules, or leave it retired and ask for a new block`,
      ...keys,
    );
  if (standing === 'unknown')
    return errorAt(rule, subject, `${fact}; ${remedy}. If it is merged already, ${waive}`, ...keys);
  if (standing === 'entering') return errorAt(rule, subject, `${fact}; change the pool's rules, or ${waive}`, ...keys);
  return warningAt(rule, subject, `${fact}; it keeps its block, and to accept that, ${waive}`, ...keys);
}

/** Each block against the environment, sharing, sizes and required tags of its pool. */
export function checkPoolRules(registry: Registry, setting: Setting): Finding[] {
  const standingOf = standingFinder(registry, setting);
  const { today } = setting;
  const waivers = waiversOf(registry).filter(
    ({ rule, expires }) => POOL_RULES.includes(rule) && today && expires >= today,
  );
  const unused = new Set(waivers);
  const findings: Finding[] = [];
  eachClaim(registry.entries, (claim, entry) => {
    if (entry.kind === 'existing' || claim.kind === 'subnet' || claim.retired) return;
    const pool = poolOf(registry, claim);
    const breaches = pool ? breachesOf(registry, pool, claim, entry) : [];
    if (!pool || breaches.length === 0) return;
    const standing = standingOf(claim, entry);
    // An adopted VPC that names no pool merely lies in one. That matters only as its primary block enters one that serves requests.
    const merelyLies = entry.awsId !== undefined && claim.pool === undefined;
    const isExempt = merelyLies && (claim !== entry || standing !== 'entering' || pool.children.length > 0);
    for (const breach of breaches) {
      const covering = waivers.filter(
        ({ rule, subject, stage }) =>
          rule === breach.rule && subject === breach.subject.id && stage === entry.account.environment,
      );
      for (const waiver of covering) unused.delete(waiver);
      const isWaived = covering.length > 0 && standing !== 'allocated' && standing !== 'reallocated';
      if (!isExempt && !isWaived) findings.push(findingOf(breach, standing));
    }
  });
  return [...findings, ...[...unused].map(unusedWaiver)];
}

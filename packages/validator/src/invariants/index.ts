import type { Finding } from '@cadastre/ground';
import type { Merged, Registry } from '@cadastre/registry';
import { checkAccountRegions, checkAccounts, checkStages } from './accounts';
import { checkClaims } from './claims';
import { checkOverlap } from './overlap';
import { checkPools } from './pools';
import { checkQuotas } from './quotas';
import { checkVpcs } from './vpcs';

/** Rules that miss something which a damaged file may well define. */
const FOLLOW_ON = new Set([
  'unknown-pool',
  'no-pool',
  'outside-pool',
  'unknown-account',
  'unknown-unit',
  'unknown-principal',
  'pool-mismatch',
  'layout',
  'module-pin',
  'pool-range',
]);

export function withoutFollowOn(registry: Registry, findings: Finding[]): Finding[] {
  const shared = [...registry.damaged].some((file) => !file.startsWith('accounts/') || /\/account\.ya?ml$/.test(file));
  return shared ? findings.filter((finding) => !FOLLOW_ON.has(finding.rule)) : findings;
}

/** Arithmetic and AWS's own limits. None of these can be waived. `merged` only decides whom a finding is laid on. */
export function checkInvariants(registry: Registry, merged?: Merged): Finding[] {
  const checks = [checkStages, checkAccounts, checkAccountRegions, checkPools, checkClaims, checkVpcs];
  const findings = checks.flatMap((check) => [...check(registry)]);
  return withoutFollowOn(registry, [...findings, ...checkQuotas(registry, merged), ...checkOverlap(registry, merged)]);
}

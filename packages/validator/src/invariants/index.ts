import type { Finding } from '@cadastre/ground';
import type { Registry } from '@cadastre/registry';
import { checkAccountRegions, checkAccounts, checkStages } from './accounts';
import { checkAttachments } from './attachments';
import { checkClaims } from './claims';
import { checkIsolation, ISOLATION } from './isolation';
import { checkLinkQuotas } from './link-quotas';
import { checkNewAccounts } from './new-accounts';
import { checkOverlap } from './overlap';
import { checkPeers } from './peers';
import { checkPoolRules, POOL_RULES } from './pool-rules';
import { checkPools } from './pools';
import { checkQuotas } from './quotas';
import { checkServices } from './services/index';
import type { Setting } from './setting';
import { checkTransit } from './transit';
import { checkUnrouted } from './unrouted';
import { checkVpcs } from './vpcs';
import { checkWiring } from './wiring';
import { checkWiringQuotas } from './wiring-quotas';
import { checkZones } from './zones';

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
  'wiring',
  'routes',
  'transit',
  'segment',
  'egress',
  'service-network',
  'external-share',
]);

export const WAIVABLE_INVARIANTS: readonly string[] = [...POOL_RULES, ISOLATION];

export function withoutFollowOn(registry: Registry, findings: Finding[]): Finding[] {
  const shared = [...registry.damaged].some((file) => !file.startsWith('accounts/') || /\/account\.ya?ml$/.test(file));
  const mayFollow = ({ rule }: Finding): boolean =>
    (shared && FOLLOW_ON.has(rule)) || (registry.damaged.size > 0 && rule === 'unknown-entry');
  return findings.filter((finding) => !mayFollow(finding));
}

/** Arithmetic and AWS's own limits, which cannot be waived, the rules of pools, and isolation. */
export function checkInvariants(registry: Registry, setting: Setting = {}): Finding[] {
  const checks = [
    checkStages,
    checkAccounts,
    checkNewAccounts,
    checkAccountRegions,
    checkZones,
    checkPools,
    checkUnrouted,
    checkClaims,
    checkPoolRules,
    checkVpcs,
    checkWiring,
    checkTransit,
    checkAttachments,
    checkPeers,
    checkServices,
    checkIsolation,
    checkWiringQuotas,
    checkLinkQuotas,
  ];
  const findings = checks.flatMap((check) => [...check(registry, setting)]);
  return withoutFollowOn(registry, [
    ...findings,
    ...checkQuotas(registry, setting.merged),
    ...checkOverlap(registry, setting),
  ]);
}

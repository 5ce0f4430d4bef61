// Who may assume the roles in the accounts.
import { groupBy } from '@cadastre/ground';
import { NETWORK_STAGE, type Roles } from '@cadastre/registry';
import { runnerArn, runnerPatterns } from './runners';
import type { Setting } from './setting';
import { policy, type Policy } from './statements';

/** Trusts the callers' accounts and tests their ARNs, so that a caller need not exist yet, and can be made anew. */
export function trustByPattern(arns: readonly string[]): Policy {
  const byAccount = groupBy(arns, (arn) => arn.replace(/:(role|user)\/.*/, ':root'));
  return policy({
    Effect: 'Allow',
    Principal: { AWS: [...byAccount.keys()] },
    Action: 'sts:AssumeRole',
    Condition: { ArnLike: { 'aws:PrincipalArn': arns } },
  });
}

export function trustByName(arns: readonly string[]): Policy {
  return policy({ Effect: 'Allow', Principal: { AWS: arns }, Action: 'sts:AssumeRole' });
}

/** Only the first stage gets into the management account. */
export function managementTrust(setting: Setting): Record<keyof Roles, Policy> {
  const first = runnerArn(setting, NETWORK_STAGE);
  return {
    plan: trustByPattern([runnerArn(setting), first, ...setting.registry.network.github.readers]),
    apply: trustByPattern([first]),
  };
}

/** Every stage reads everywhere, to look for overlap. */
export function planTrust(setting: Setting): Policy {
  return trustByPattern([...Object.values(runnerPatterns(setting)), ...setting.registry.network.github.readers]);
}

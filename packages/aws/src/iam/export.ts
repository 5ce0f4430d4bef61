import { warningAt, type Finding } from '@cadastre/ground';
import { accountsRoleName, stageOrder, type Account } from '@cadastre/registry';
import { accountPolicies } from './accounts';
import { managementAccountOf, managementPolicies } from './management';
import { runnerArn, runnerPatterns, runnerPermissions, runnerTrust, stagesWritingIn } from './runners';
import type { Setting } from './setting';
import { firstToFit, IAM_LIMITS, policy, type Policy } from './statements';
import { managementTrust, planTrust, trustByName, trustByPattern } from './trust';

const NO_EXTERNAL_SHARING = policy({
  Sid: 'NoExternalSharing',
  Effect: 'Deny',
  Action: ['ram:CreateResourceShare', 'ram:UpdateResourceShare'],
  Resource: '*',
  Condition: { Bool: { 'ram:RequestedAllowsExternalPrincipals': 'true' } },
});

/** The templates' policies are inline, where IAM has more room. */
export function sizeFindings(setting: Setting): Finding[] {
  const long = Object.entries(accountPolicies(setting)).filter(
    ([, { apply }]) => JSON.stringify(apply).length > IAM_LIMITS.policy,
  );
  return long.map(([name]) => {
    const message = `${name}.apply is over the ${IAM_LIMITS.policy} characters of a managed policy; attach it inline, as "cadastre export cloudformation" does`;
    return warningAt('policy-size', setting.registry.network, message);
  });
}

/** The policies for every role, as one document. */
export function iamPolicies(setting: Setting): object {
  const { registry } = setting;
  const stages = stageOrder(registry);
  const runnerOf = (stage?: string): object => ({
    arn: runnerArn(setting, stage),
    trust: runnerTrust(setting, stage),
    permissions: runnerPermissions(setting, stage),
  });
  const trustingAll = trustByName([undefined, ...stages].map((stage) => runnerArn(setting, stage)));
  // A reader may be a pattern, which a principal cannot be.
  const hasReaders = registry.network.github.readers.length > 0;
  // Only the IPAM's and the hub's accounts, where every stage may write, can have too many to name.
  const applyTrust = (account: Account): Policy =>
    firstToFit(
      IAM_LIMITS.trust,
      trustByName(stagesWritingIn(setting, account).map((stage) => runnerArn(setting, stage))),
      trustByPattern([runnerPatterns(setting).apply]),
    );

  const management = managementAccountOf(registry);
  // An account's trust follows from its stage, so one that has no id yet has it already.
  const accounts = [...registry.accounts.values(), ...(registry.awaited ?? [])];

  return {
    ...accountPolicies(setting),
    ...(management && {
      management_account: {
        ...managementPolicies(setting, management),
        names: { plan: accountsRoleName(registry, 'plan'), apply: accountsRoleName(registry, 'apply') },
        trust: managementTrust(setting),
      },
    }),
    trust: {
      plan: hasReaders ? planTrust(setting) : firstToFit(IAM_LIMITS.trust, trustingAll, planTrust(setting)),
      apply: Object.fromEntries(accounts.map((account) => [account.id, applyTrust(account)])),
    },
    github: { plan: runnerOf(), apply: Object.fromEntries(stages.map((stage) => [stage, runnerOf(stage)])) },
    service_control_policy: NO_EXTERNAL_SHARING,
  };
}

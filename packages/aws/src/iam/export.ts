import { partitionOf, stageOrder, type Account, type Registry } from '@cadastre/registry';
import { accountPolicies } from './accounts';
import { allow, policy } from './statements';

export interface IamOptions {
  /** As the OIDC token's subject names it: `ORG/REPO`, or `ORG@ID/REPO@ID`. */
  repository: string;
  /** The account that holds the roles which GitHub assumes. */
  runnerAccount?: string;
  /** The host of a GitHub Enterprise Server. */
  host?: string;
}

/** The policies for every role, as one document. A stage's runner can write only in that stage's accounts and the IPAM's. */
export function iamPolicies(registry: Registry, { repository, host, ...options }: IamOptions): object {
  const { network } = registry;
  const accounts = [...registry.accounts.values()];
  const admin = registry.accounts.get(network.ipam?.account ?? '');
  const runner = options.runnerAccount ?? admin?.awsId ?? accounts[0]?.awsId ?? 'RUNNER_ACCOUNT_ID';
  const partition = partitionOf(network.ipam?.homeRegion ?? registry.entries[0]?.region ?? '');
  const issuer = host ? `${host}/_services/token` : 'token.actions.githubusercontent.com';
  const arn = (account: string, role: string): string => `arn:${partition}:iam::${account}:role/${role}`;
  const roleIn = (account: Account, kind: 'plan' | 'apply'): string =>
    arn(account.awsId, account.roles[kind] ?? network.roles[kind]);

  const runnerRole = (
    name: string,
    subject: string,
    writable: readonly Account[],
  ): { arn: string; trust: object; permissions: object } => ({
    arn: arn(runner, `cadastre-github-${name}`),
    trust: policy({
      Effect: 'Allow',
      Principal: { Federated: `arn:${partition}:iam::${runner}:oidc-provider/${issuer}` },
      Action: 'sts:AssumeRoleWithWebIdentity',
      Condition: {
        StringEquals: { [`${issuer}:aud`]: 'sts.amazonaws.com', [`${issuer}:sub`]: `repo:${repository}:${subject}` },
      },
    }),
    permissions: policy(
      allow('Assume', ['sts:AssumeRole'], {
        Resource: [
          ...new Set([
            ...accounts.map((account) => roleIn(account, 'plan')),
            ...writable.map((account) => roleIn(account, 'apply')),
          ]),
        ],
      }),
    ),
  });
  const writableBy = (stage: string): Account[] =>
    accounts.filter((account) => account.environment === stage || account === admin);
  const plan = runnerRole('plan', `ref:refs/heads/${network.branch}`, []);
  const stages = stageOrder(registry).map(
    (stage) => [stage, runnerRole(`apply-${stage}`, `environment:${stage}`, writableBy(stage))] as const,
  );
  const runnersOf = (account: Account): string[] =>
    stages.filter(([stage]) => writableBy(stage).includes(account)).map(([, role]) => role.arn);
  const trusting = (arns: readonly string[]): object =>
    policy({ Effect: 'Allow', Principal: { AWS: arns }, Action: 'sts:AssumeRole' });

  return {
    ...accountPolicies(registry, partition),
    trust: {
      plan: trusting([plan.arn, ...stages.map(([, role]) => role.arn)]),
      apply: Object.fromEntries(accounts.map((account) => [account.id, trusting(runnersOf(account))])),
    },
    github: { plan, apply: Object.fromEntries(stages) },
    service_control_policy: policy({
      Sid: 'NoExternalSharing',
      Effect: 'Deny',
      Action: ['ram:CreateResourceShare', 'ram:UpdateResourceShare'],
      Resource: '*',
      Condition: { Bool: { 'ram:RequestedAllowsExternalPrincipals': 'true' } },
    }),
  };
}

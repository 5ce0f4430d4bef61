import { partitionOf, stageOrder, type Account, type Registry } from '@cadastre/registry';
import { DEPENDANT_ACTIONS } from './read/dependants';

export interface IamOptions {
  /** As the OIDC token's subject names it: `ORG/REPO`, or `ORG@ID/REPO@ID`. */
  repository: string;
  /** The account that holds the roles which GitHub assumes. */
  runnerAccount?: string;
  /** The host of a GitHub Enterprise Server. */
  host?: string;
}

const ec2 = (names: string): string[] => names.split(' ').map((name) => `ec2:${name}`);
const ram = (names: string): string[] => names.split(' ').map((name) => `ram:${name}`);

const MEMBER = {
  read: ec2(`DescribeVpcs DescribeSubnets ${DEPENDANT_ACTIONS.join(' ')}`),
  write: ec2('CreateVpc CreateSubnet AssociateVpcCidrBlock AssociateSubnetCidrBlock CreateTags'),
  destroy: ec2('DeleteVpc DeleteSubnet DisassociateVpcCidrBlock DisassociateSubnetCidrBlock DeleteTags'),
};

const IPAM = {
  read: [
    ...ec2('DescribeIpams DescribeIpamScopes DescribeIpamPools GetIpamPoolCidrs GetIpamPoolAllocations'),
    ...ram('GetResourceShares GetResourceShareAssociations'),
  ],
  write: [
    ...ec2(
      'CreateIpam ModifyIpam CreateIpamScope CreateIpamPool ModifyIpamPool ProvisionIpamPoolCidr AllocateIpamPoolCidr ReleaseIpamPoolAllocation CreateTags',
    ),
    ...ram('CreateResourceShare UpdateResourceShare AssociateResourceShare TagResource'),
  ],
  destroy: [
    ...ec2('DeleteIpam DeleteIpamScope DeleteIpamPool DeprovisionIpamPoolCidr DeleteTags'),
    ...ram('DeleteResourceShare DisassociateResourceShare'),
  ],
};

const policy = (...Statement: object[]): object => ({ Version: '2012-10-17', Statement });
const allow = (Sid: string, actions: readonly string[], rest: object = {}): object => ({
  Sid,
  Effect: 'Allow',
  Action: [...new Set(actions)].sort(),
  Resource: '*',
  ...rest,
});

function accountPolicies({ network }: Registry, partition: string): Record<string, object> {
  const roles = (sets: readonly (typeof MEMBER)[], ...more: object[]): { plan: object; apply: object } => {
    const read = allow(
      'Read',
      sets.flatMap((set) => set.read),
    );
    const owned = { Condition: { StringEquals: { 'aws:ResourceTag/cadastre:registry': network.name } } };
    return {
      plan: policy(read),
      apply: policy(
        read,
        allow(
          'Build',
          sets.flatMap((set) => set.write),
        ),
        allow(
          'DeleteOwned',
          sets.flatMap((set) => set.destroy),
          owned,
        ),
        ...more,
      ),
    };
  };
  if (!network.ipam) return { member: roles([MEMBER]) };
  // AWS makes these calls on the caller's behalf, and authorises them against the caller.
  const serviceRole = { Condition: { StringEquals: { 'iam:AWSServiceName': 'ipam.amazonaws.com' } } };
  return {
    ipam_account: roles(
      [IPAM, MEMBER],
      allow('ImpliedBySharing', ec2('PutResourcePolicy DeleteResourcePolicy')),
      allow('ImpliedByCreateIpam', ['iam:CreateServiceLinkedRole'], serviceRole),
    ),
    member: roles(
      [MEMBER],
      allow('ImpliedByCreateVpc', ec2('AllocateIpamPoolCidr'), { Resource: `arn:${partition}:ec2::*:ipam-pool/*` }),
    ),
  };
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
  const trusting = (arns: readonly string[]): object =>
    policy({ Effect: 'Allow', Principal: { AWS: arns }, Action: 'sts:AssumeRole' });

  return {
    ...accountPolicies(registry, partition),
    trust: {
      plan: trusting([plan.arn, ...stages.map(([, role]) => role.arn)]),
      apply: Object.fromEntries(
        accounts.map((account) => [
          account.id,
          trusting(stages.flatMap(([stage, role]) => (writableBy(stage).includes(account) ? [role.arn] : []))),
        ]),
      ),
    },
    github: { plan, apply: Object.fromEntries(stages) },
    service_control_policy: policy({
      Sid: 'NoExternalSharing',
      Effect: 'Deny',
      Action: ram('CreateResourceShare UpdateResourceShare'),
      Resource: '*',
      Condition: { Bool: { 'ram:RequestedAllowsExternalPrincipals': 'true' } },
    }),
  };
}

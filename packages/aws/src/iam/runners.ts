// The roles that workflows assume by OIDC, and from which they assume those in the accounts.
import { createHash } from 'node:crypto';
import { asksForAccounts, stageOrder, type Account, type Registry } from '@cadastre/registry';
import { managementRoles } from './management';
import { hasClaims, roleArn, type Setting } from './setting';
import { allow, firstToFit, IAM_LIMITS, policy, type Policy } from './statements';

const PREFIX = 'cadastre-github-';

/** With a stage, the role that applies it. */
export function runnerName(stage?: string): string {
  const name = stage === undefined ? `${PREFIX}plan` : `${PREFIX}apply-${stage}`;
  if (name.length <= IAM_LIMITS.roleName) return name;
  const ending = `-${createHash('sha256').update(name).digest('hex').slice(0, 8)}`;
  return name.slice(0, IAM_LIMITS.roleName - ending.length) + ending;
}

export function runnerArn(setting: Setting, stage?: string): string {
  return roleArn(setting, setting.runner, runnerName(stage));
}

/** Stand for the runners of all stages, later ones too. */
export function runnerPatterns(setting: Setting): { plan: string; apply: string } {
  return { plan: runnerArn(setting), apply: roleArn(setting, setting.runner, `${PREFIX}apply-*`) };
}

/** A stage writes only in its own accounts, the IPAM's, and those at the far ends of its links. */
export function writesIn(
  { registry, links }: Pick<Setting, 'registry' | 'links'>,
  stage: string | undefined,
  account: Account,
): boolean {
  if (stage === undefined) return false;
  const isLinked = links.get(stage)?.includes(account.awsId) === true;
  return account.environment === stage || account.id === registry.network.ipam?.account || isLinked;
}

export function stagesWritingIn(setting: Setting, account: Account): string[] {
  return stageOrder(setting.registry).filter((stage) => writesIn(setting, stage, account));
}

export function roleNameIn({ network }: Registry, account: Account, kind: 'plan' | 'apply'): string {
  return account.roles[kind] ?? network.roles[kind];
}

/** `subjectOf` lets a template take the repository as a parameter. */
export function runnerTrust(
  setting: Setting,
  stage: string | undefined,
  subjectOf = (ending: string): string | object => `repo:${setting.repository ?? 'ORG/REPO'}:${ending}`,
): Policy {
  const { issuer, partition, runner, repository } = setting;
  const ref = `refs/heads/${setting.branch}`;
  const ending = stage === undefined ? `ref:${ref}` : `environment:${stage}`;
  // An Environment's subject names no branch. Where a partition does not map the claim, requiring it would refuse every job.
  const onBranch = stage !== undefined && hasClaims(setting) ? { [`${issuer}:ref`]: ref } : undefined;
  const [required, ifMapped] = partition === 'aws' ? [onBranch] : [undefined, onBranch];
  const trusting = (equal: object, like?: object): object => ({
    Effect: 'Allow',
    Principal: { Federated: `arn:${partition}:iam::${runner}:oidc-provider/${issuer}` },
    Action: 'sts:AssumeRoleWithWebIdentity',
    Condition: {
      StringEquals: { [`${issuer}:aud`]: setting.audience, ...equal, ...required },
      ...(like && { StringLike: like }),
      ...(ifMapped && { StringEqualsIfExists: ifMapped }),
    },
  });
  const exactly = trusting({ [`${issuer}:sub`]: subjectOf(ending) });
  if (!repository || repository.includes('@') || !hasClaims(setting)) return policy(exactly);
  // A newer repository has ids in its subject. Another could shape its own subject to fit the pattern, but not its `repository`.
  const withIds = `repo:${repository.replace('/', '@*/')}@*:${ending}`;
  return policy(exactly, trusting({ [`${issuer}:repository`]: repository }, { [`${issuer}:sub`]: withIds }));
}

/**
 * Names each role while they fit, and then only their names: the roles' own trust policies keep the stages apart in any case.
 * `laterToo` leaves out the accounts from the start, as it must where the rollout adds accounts.
 */
export function runnerPermissions(
  setting: Setting,
  stage: string | undefined,
  laterToo = asksForAccounts(setting.registry),
): Policy {
  const { registry } = setting;
  const accounts = [...registry.accounts.values()];
  const writable = accounts.filter((account) => writesIn(setting, stage, account));
  const roles = [
    ...accounts.map((account) => ({ account: account.awsId, name: roleNameIn(registry, account, 'plan') })),
    ...writable.map((account) => ({ account: account.awsId, name: roleNameIn(registry, account, 'apply') })),
  ];
  const { plan, apply } = registry.network.roles;
  const names = [plan, ...(stage === undefined ? [] : [apply]), ...roles.map(({ name }) => name)];
  const assuming = (arns: readonly string[]): Policy =>
    policy(allow('Assume', ['sts:AssumeRole'], { Resource: [...new Set(arns)] }));

  const each = assuming(roles.map(({ account, name }) => roleArn(setting, account, name)));
  const inManagement = managementRoles(registry, stage).map(({ account, name }) => roleArn(setting, account, name));
  const byName = assuming([...names.map((name) => roleArn(setting, '*', name)), ...inManagement]);
  const any = assuming([roleArn(setting, '*', '*')]);
  // IAM refuses an empty list of resources.
  const narrowest = laterToo || roles.length === 0 ? byName : each;
  return firstToFit(IAM_LIMITS.policy, narrowest, byName, any);
}

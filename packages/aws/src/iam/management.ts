// The roles in the management account. They list, create and move accounts, and can do nothing else.
import { accountsRoleName, asksForAccounts, NETWORK_STAGE, type Registry } from '@cadastre/registry';
import type { IamAction } from '../driver';
import { driversIn } from '../kinds/index';
import { REGISTRY_TAG } from '../tags';
import type { RolePolicies } from './accounts';
import type { Setting } from './setting';
import { allow, policy } from './statements';

const CREATE: IamAction = 'organizations:CreateAccount';
const MOVE: IamAction = 'organizations:MoveAccount';

/** Its id, if the registry asks for accounts. */
export function managementAccountOf(registry: Registry): string | undefined {
  return asksForAccounts(registry) ? registry.network.organization?.managementAccount : undefined;
}

/** The roles there that a runner may assume. Without a stage it is the one that plans. */
export function managementRoles(registry: Registry, stage: string | undefined): { account: string; name: string }[] {
  const account = managementAccountOf(registry);
  if (!account || (stage ?? NETWORK_STAGE) !== NETWORK_STAGE) return [];
  const kinds = stage === undefined ? (['plan'] as const) : (['plan', 'apply'] as const);
  return kinds.map((kind) => ({ account, name: accountsRoleName(registry, kind) }));
}

export function managementPolicies({ registry, partition }: Setting, account: string): RolePolicies {
  const all = driversIn('organization').map(({ actions }) => actions);
  const read = allow(
    'Read',
    all.flatMap((actions) => actions.read),
  );
  const following = all.flatMap(({ write }) => write).filter((action) => action !== CREATE && action !== MOVE);
  const arnOf = (type: string): string =>
    `arn:${partition}:organizations::${account}:${type}/${registry.network.organization?.id}/*`;
  const tagged = (prefix: string): object => ({
    StringEquals: { [`aws:${prefix}/${REGISTRY_TAG}`]: registry.network.name },
  });
  const onlyTheMark = { ...tagged('RequestTag'), 'ForAllValues:StringEquals': { 'aws:TagKeys': [REGISTRY_TAG] } };
  const linkedRole = { StringEquals: { 'iam:AWSServiceName': 'organizations.amazonaws.com' } };
  const apply = policy(
    read,
    allow('Follow', following),
    // Creating an account with a tag takes the action that tags one.
    allow('Create', [CREATE, 'organizations:TagResource'], { Condition: onlyTheMark }),
    allow('ImpliedByCreate', ['iam:CreateServiceLinkedRole'], { Condition: linkedRole }),
    allow('MoveOwned', [MOVE], { Resource: arnOf('account'), Condition: tagged('ResourceTag') }),
    allow('MoveBetween', [MOVE], { Resource: [arnOf('root'), arnOf('ou')] }),
  );
  return { plan: policy(read), apply };
}

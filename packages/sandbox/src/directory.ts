import type { Context } from './context';
import { advanceRequests } from './kinds/account';
import { accountsOf, amend, parentsOf, ROOT, tagsOn, unitsOf, type Member } from './membership';
import { readTags } from './organization-input';
import {
  hasUnit,
  listing,
  organizationOf,
  requireAdministrator,
  requireManagement,
  type OrganizationHandlers,
  type OrganizationRequest,
} from './organizations';
import { AwsError, partitionIn } from './wire';

/** `Status` is the older field, and has fewer values. */
const STATUS_BY_STATE: Record<string, string> = { CLOSED: 'SUSPENDED', PENDING_ACTIVATION: 'ACTIVE' };

function showAccount(context: Context, { id, email, name, state }: Member): object {
  const { id: organization, managementAccount = context.call.account } = organizationOf(context);
  const units = [...(unitsOf(context, id) ?? [])].reverse();
  return {
    Id: id,
    Arn: `arn:${partitionIn(context.call.region)}:organizations::${managementAccount}:account/${organization}/${id}`,
    Email: email,
    Name: name,
    State: state,
    Status: STATUS_BY_STATE[state] ?? state,
    Paths: [`${[organization, ROOT, ...units, id].join('/')}/`],
  };
}

/** A new account may be late to show in lists, though calls that name it find it. */
function listedAccounts(context: Context, request: OrganizationRequest): Member[] {
  advanceRequests(context, request);
  const made = new Set<Member>(context.world.accounts);
  const seen = new Set<Member>(context.observe(context.world.accounts));
  return accountsOf(context).filter((account) => seen.has(account) || !made.has(account));
}

function accountWith(context: Context, id: string | undefined): Member | undefined {
  return accountsOf(context).find((account) => account.id === id);
}

function findAccount(context: Context, id: string | undefined): Member {
  const account = accountWith(context, id);
  if (!account) throw new AwsError('AccountNotFoundException', `The organization has no account ${id}.`);
  return account;
}

function isParent(context: Context, id: string): boolean {
  return id === ROOT || parentsOf(context).has(id) || (id.startsWith('ou-') && hasUnit(context, id));
}

function requireListable(context: Context, parent: string = ''): void {
  if (parent !== ROOT && !parentsOf(context).has(parent))
    throw new AwsError('ParentNotFoundException', "We can't find a root or OU with the ParentId that you specified.");
}

function requireTaggable(context: Context, id: string): void {
  if (!accountWith(context, id) && !isParent(context, id))
    throw new AwsError('TargetNotFoundException', `The organization has no root, unit or account ${id}.`);
}

export const directoryHandlers: OrganizationHandlers = {
  DescribeOrganization(context) {
    const { id, managementAccount } = organizationOf(context);
    return { Organization: { Id: id, MasterAccountId: managementAccount, FeatureSet: 'ALL' } };
  },

  ListRoots: listing('Roots', () => [{ Id: ROOT, Name: 'Root' }]),

  ListOrganizationalUnitsForParent: listing('OrganizationalUnits', (context, { ParentId }) => {
    requireListable(context, ParentId);
    return [...parentsOf(context)]
      .filter(([, parent]) => parent === ParentId)
      .map(([Id]) => ({ Id, Name: context.organization?.details?.[Id]?.name ?? Id }));
  }),

  ListAccounts: listing('Accounts', listedAccounts, showAccount),

  /** The management account is under no parent's list until the options or a move have placed it. */
  ListAccountsForParent: listing(
    'Accounts',
    (context, request) => {
      requireListable(context, request.ParentId);
      return listedAccounts(context, request).filter(
        ({ id, parent }) => parent === request.ParentId && unitsOf(context, id),
      );
    },
    showAccount,
  ),

  DescribeAccount(context, { AccountId }) {
    organizationOf(context);
    requireAdministrator(context);
    return { Account: showAccount(context, findAccount(context, AccountId)) };
  },

  ListParents: listing('Parents', (context, { ChildId = '' }) => {
    const Id = accountWith(context, ChildId)?.parent ?? parentsOf(context).get(ChildId);
    if (!Id) throw new AwsError('ChildNotFoundException', `The organization has no unit or account ${ChildId}.`);
    return [{ Id, Type: Id === ROOT ? 'ROOT' : 'ORGANIZATIONAL_UNIT' }];
  }),

  MoveAccount(context, { AccountId, SourceParentId, DestinationParentId: parent = '' }) {
    requireManagement(context);
    const account = findAccount(context, AccountId);
    if (!isParent(context, parent))
      throw new AwsError('DestinationParentNotFoundException', `The organization has no root or unit ${parent}.`);
    if (account.parent === parent)
      throw new AwsError('DuplicateAccountException', `The account is already in ${parent}.`);
    if (account.parent !== SourceParentId)
      throw new AwsError('SourceParentNotFoundException', `The account is not in ${SourceParentId}.`);
    amend(context, account.id, { parent });
    return {};
  },

  ListTagsForResource: listing('Tags', (context, { ResourceId = '' }) => {
    requireTaggable(context, ResourceId);
    return Object.entries(tagsOn(context, ResourceId)).map(([Key, Value]) => ({ Key, Value }));
  }),

  TagResource(context, request) {
    const { ResourceId = '' } = request;
    requireManagement(context);
    requireTaggable(context, ResourceId);
    amend(context, ResourceId, { tags: readTags(request, tagsOn(context, ResourceId)) });
    return {};
  },
};

import type { Context, Organization } from './context';
import { requireAdministrator, type OrganizationHandlers, type OrganizationRequest } from './organizations';
import { AwsError } from './wire';

const ROOT = 'r-sbox';
const LONGEST_PAGE = 20;

function organizationOf({ organization }: Context): Organization & { id: string } {
  if (!organization?.id)
    throw new AwsError('AWSOrganizationsNotInUseException', 'Your account is not a member of an organization.');
  return { ...organization, id: organization.id };
}

/** Each unit's parent. A member lists its own unit first, and then those above it. */
function parentsOf({ members, units = [] }: Organization): Map<string, string> {
  const above = Object.values(members).flatMap((own) =>
    own.slice(0, -1).map((unit, i) => [unit, own[i + 1] ?? ROOT] as const),
  );
  return new Map([...[...units, ...Object.values(members).flat()].map((unit) => [unit, ROOT] as const), ...above]);
}

/** Only the management account and delegated administrators may list. */
function listing(
  name: string,
  list: (organization: Organization, request: OrganizationRequest) => object[],
): OrganizationHandlers[string] {
  return (context, request) => {
    const organization = organizationOf(context);
    requireAdministrator(context);
    const { ParentId, NextToken = '0' } = request;
    if (ParentId && ParentId !== ROOT && !parentsOf(organization).has(ParentId))
      throw new AwsError('ParentNotFoundException', "We can't find a root or OU with the ParentId that you specified.");
    const all = list(organization, request);
    const end = Number(NextToken) + Math.min(context.faults.pageSize ?? LONGEST_PAGE, LONGEST_PAGE);
    return { [name]: all.slice(Number(NextToken), end), NextToken: end < all.length ? String(end) : undefined };
  };
}

export const directoryHandlers: OrganizationHandlers = {
  DescribeOrganization(context) {
    const { id, managementAccount } = organizationOf(context);
    return { Organization: { Id: id, MasterAccountId: managementAccount, FeatureSet: 'ALL' } };
  },

  ListRoots: listing('Roots', () => [{ Id: ROOT, Name: 'Root' }]),

  ListOrganizationalUnitsForParent: listing('OrganizationalUnits', (organization, { ParentId }) =>
    [...parentsOf(organization)]
      .filter(([, parent]) => parent === ParentId)
      .map(([Id]) => ({ Id, Name: organization.details?.[Id]?.name ?? Id })),
  ),

  ListAccountsForParent: listing('Accounts', ({ members, details }, { ParentId }) =>
    Object.entries(members)
      .filter(([, [unit = ROOT]]) => unit === ParentId)
      .map(([Id]) => ({ Id, Name: details?.[Id]?.name ?? Id, State: details?.[Id]?.state ?? 'ACTIVE' })),
  ),

  ListTagsForResource: listing('Tags', ({ details }, { ResourceId = '' }) =>
    Object.entries(details?.[ResourceId]?.tags ?? {}).map(([Key, Value]) => ({ Key, Value })),
  ),
};

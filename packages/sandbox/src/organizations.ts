import type { Context, Organization } from './context';
import { invalidInput } from './organization-input';
import { AwsError } from './wire';

const RAM = 'ram.amazonaws.com';
const LONGEST_PAGE = 20;

function trustedServices({ organization }: Context): readonly string[] {
  return organization?.services ?? ['ipam.amazonaws.com', RAM];
}

export function hasUnit({ organization }: Context, id: string): boolean {
  return organization?.units?.includes(id) ?? true;
}

/** RAM knows the organisation and its units only once sharing with it is turned on. */
export function requireKnownToRam(context: Context, principal: string): void {
  const id = principal.split('/').at(-1) ?? '';
  const isUnit = principal.includes(':ou/');
  if (trustedServices(context).includes(RAM) && (!isUnit || hasUnit(context, id))) return;
  const what = isUnit ? `OrganizationalUnit ${id} in unknown organization` : `Organization ${id}`;
  throw new AwsError('UnknownResourceException', `${what} could not be found.`);
}

export function sharesWithinOrganization(context: Context): boolean {
  return trustedServices(context).includes(RAM);
}

export function requireAdministrator({ organization, call }: Context): void {
  if (![organization?.ipamAdministrator ?? call.account, organization?.managementAccount].includes(call.account))
    throw new AwsError('AccessDeniedException', "You don't have permissions to access this resource.");
}

export function organizationOf({ organization }: Context): Organization & { id: string } {
  if (!organization?.id)
    throw new AwsError('AWSOrganizationsNotInUseException', 'Your account is not a member of an organization.');
  return { ...organization, id: organization.id };
}

/** A delegated administrator may read, but not write. */
export function requireManagement(context: Context): void {
  const { account } = context.call;
  if ((organizationOf(context).managementAccount ?? account) !== account)
    throw new AwsError('AccessDeniedException', "You don't have permissions to access this resource.");
}

export interface OrganizationRequest {
  OrganizationalUnitId?: string;
  ParentId?: string;
  ChildId?: string;
  ResourceId?: string;
  AccountId?: string;
  SourceParentId?: string;
  DestinationParentId?: string;
  Email?: string;
  AccountName?: string;
  RoleName?: string;
  Tags?: { Key?: string; Value?: string }[];
  CreateAccountRequestId?: string;
  States?: string[];
  NextToken?: string;
  MaxResults?: number;
}
export type OrganizationHandlers = Record<string, (context: Context, request: OrganizationRequest) => object>;

/** A call that lists in pages. Only the management account and delegated administrators may make it. */
export function listing<T extends object>(
  name: string,
  list: (context: Context, request: OrganizationRequest) => T[],
  show: (context: Context, item: T) => object = (_, item) => item,
): OrganizationHandlers[string] {
  return (context, request) => {
    organizationOf(context);
    requireAdministrator(context);
    const { NextToken = '0', MaxResults = LONGEST_PAGE } = request;
    if (MaxResults < 1) throw invalidInput('MIN_VALUE_EXCEEDED', 'MaxResults is less than 1.');
    if (MaxResults > LONGEST_PAGE) throw invalidInput('MAX_VALUE_EXCEEDED', `MaxResults is more than ${LONGEST_PAGE}.`);
    if (!/^\d+$/.test(NextToken)) throw invalidInput('INVALID_NEXT_TOKEN', 'NextToken is not from an earlier page.');
    const all = list(context, request);
    const end = Number(NextToken) + Math.min(context.faults.pageSize ?? MaxResults, MaxResults);
    return {
      [name]: all.slice(Number(NextToken), end).map((item) => show(context, item)),
      NextToken: end < all.length ? String(end) : undefined,
    };
  };
}

export const organizationHandlers: OrganizationHandlers = {
  ListAWSServiceAccessForOrganization(context) {
    requireAdministrator(context);
    return { EnabledServicePrincipals: trustedServices(context).map((ServicePrincipal) => ({ ServicePrincipal })) };
  },

  DescribeOrganizationalUnit(context, { OrganizationalUnitId: Id = '' }) {
    requireAdministrator(context);
    if (!hasUnit(context, Id))
      throw new AwsError('OrganizationalUnitNotFoundException', 'You specified a unit that does not exist.');
    return { OrganizationalUnit: { Id } };
  },
};

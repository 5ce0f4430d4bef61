import type { Context } from './context';
import { AwsError } from './wire';

const RAM = 'ram.amazonaws.com';

function trustedServices({ organization }: Context): readonly string[] {
  return organization?.services ?? ['ipam.amazonaws.com', RAM];
}

function hasUnit({ organization }: Context, id: string): boolean {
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

export type OrganizationRequest = Partial<
  Record<'OrganizationalUnitId' | 'ParentId' | 'ResourceId' | 'NextToken', string>
>;
export type OrganizationHandlers = Record<string, (context: Context, request: OrganizationRequest) => object>;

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

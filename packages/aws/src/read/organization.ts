import type { Aws, Target } from '../client';
import type { IamAction } from '../driver';
import { DENIED, failedWith } from '../errors';
import { pages } from './pages';

/** A delegated administrator may call these, which the IPAM's account has to be. */
export const ORGANIZATION_ACTIONS: readonly IamAction[] = [
  'organizations:ListAWSServiceAccessForOrganization',
  'organizations:DescribeOrganizationalUnit',
];

/** The principals of the services that the organisation trusts. Nothing if the caller may not ask. */
export function trustedServices(aws: Aws, admin: Target): Promise<string[] | undefined> {
  const listing = pages(async (NextToken) => {
    const page = await aws.organizations(admin, 'ListAWSServiceAccessForOrganization', { NextToken });
    return [page.EnabledServicePrincipals?.map(({ ServicePrincipal = '' }) => ServicePrincipal), page.NextToken];
  });
  return listing.catch((error: unknown) => {
    if (failedWith(error, /AWSOrganizationsNotInUseException:/)) return [];
    return failedWith(error, DENIED) ? undefined : Promise.reject(error);
  });
}

export function hasUnit(aws: Aws, admin: Target, OrganizationalUnitId: string): Promise<boolean> {
  return aws.organizations(admin, 'DescribeOrganizationalUnit', { OrganizationalUnitId }).then(
    () => true,
    (error: unknown) => (failedWith(error, /OrganizationalUnitNotFoundException:/) ? false : Promise.reject(error)),
  );
}

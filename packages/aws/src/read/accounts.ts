// The organisation's accounts, through the role in the management account.
import { ServiceError } from '@cadastre/ground';
import { ROOT_UNIT } from '@cadastre/registry';
import type { Aws, Target } from '../client';
import type { Tag } from '../sdk';
import type { Account, CreateAccountStatus } from '../sdk-organizations';
import { pages } from './pages';

export function inManagement({ account, region }: Target): Target {
  return { account, region, role: 'accounts' };
}

export function listAccounts(aws: Aws, place: Target): Promise<Account[]> {
  return pages(async (NextToken) => {
    const page = await aws.organizations(inManagement(place), 'ListAccounts', { NextToken });
    return [page.Accounts, page.NextToken];
  });
}

export function listRequests(
  aws: Aws,
  place: Target,
  States: ('IN_PROGRESS' | 'SUCCEEDED')[],
): Promise<CreateAccountStatus[]> {
  return pages(async (NextToken) => {
    const page = await aws.organizations(inManagement(place), 'ListCreateAccountStatus', { States, NextToken });
    return [page.CreateAccountStatuses, page.NextToken];
  });
}

export function tagsOfAccount(aws: Aws, place: Target, ResourceId: string | undefined): Promise<Tag[]> {
  return pages(async (NextToken) => {
    const page = await aws.organizations(inManagement(place), 'ListTagsForResource', { ResourceId, NextToken });
    return [page.Tags, page.NextToken];
  });
}

/** The id of its unit, or of the root. */
export async function parentOf(aws: Aws, place: Target, ChildId: string | undefined): Promise<string> {
  const [parent] = await pages(async (NextToken) => {
    const page = await aws.organizations(inManagement(place), 'ListParents', { ChildId, NextToken });
    return [page.Parents, page.NextToken];
  });
  return parent?.Id ?? '';
}

export async function rootOf(aws: Aws, place: Target): Promise<string> {
  const [root] = await pages(async (NextToken) => {
    const page = await aws.organizations(inManagement(place), 'ListRoots', { NextToken });
    return [page.Roots, page.NextToken];
  });
  return root?.Id ?? '';
}

/** The registry does not know the root's id. */
export function asUnit(parent: string): string {
  return parent.startsWith('r-') ? ROOT_UNIT : parent;
}

/** A path ends in the parent and the account. Where the list gives one, that saves a call. */
export function parentInPath({ Id, Paths }: Account): string | undefined {
  return Paths?.[0]?.split('/').findLast((step) => step && step !== Id);
}

/** `Status` is the older of the two, and shows a closed account as suspended. */
export function stateOf({ State, Status }: Account): string {
  return State ?? Status ?? 'ACTIVE';
}

export function hasAddress({ Email = '' }: Account, email: string): boolean {
  return Email.toLowerCase() === email.toLowerCase();
}

export function explainOrganizationFailure(error: unknown): never {
  if (!(error instanceof ServiceError)) throw error;
  const remedy =
    'an account with an "email" needs the roles of management.json, from "cadastre export cloudformation", in the management account';
  const isOfRoles = /AccessDenied/.test(error.message);
  throw new ServiceError(`the organisation could not be read: ${error.message}${isOfRoles ? `; ${remedy}` : ''}`, {
    cause: error,
  });
}

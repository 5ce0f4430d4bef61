import { allOf, ServiceError } from '@cadastre/ground';
import pLimit from 'p-limit';
import type { CallOf, InputOf, Organizations, OutputOf } from '../calls';
import type { Aws } from '../client';
import { DENIED, failedWith } from '../errors';
import type * as sdk from '../sdk';
import { tagRecord } from '../tags';
import { stateOf } from './accounts';
import { pages } from './pages';

export interface Unit {
  id: string;
  /** Its name, after those of the units above it. */
  path: string[];
  parent?: Unit;
}

export interface Member {
  id: string;
  name: string;
  email: string;
  state: string;
  /** None for an account in the root. */
  unit?: Unit;
  tags: Record<string, string>;
}

/** An organisation with its units, parents first, and its accounts. */
export interface Directory {
  id: string;
  managementAccount: string;
  units: Unit[];
  members: Member[];
}

/** Organizations allows each of these calls only a few times a second. */
const AT_ONCE = 3;

const ACTIONS =
  'DescribeOrganization, ListRoots, ListOrganizationalUnitsForParent, ListAccountsForParent and ListTagsForResource';

type Call = <Name extends CallOf<Organizations>>(
  name: Name,
  input: InputOf<Organizations, Name>,
) => Promise<OutputOf<Organizations, Name>>;

function tagsOf(call: Call, ResourceId: string): Promise<sdk.Tag[]> {
  return pages(async (NextToken) => {
    const page = await call('ListTagsForResource', { ResourceId, NextToken });
    return [page.Tags, page.NextToken];
  });
}

async function membersOf(call: Call, ParentId: string, unit: Unit | undefined): Promise<Member[]> {
  const accounts = await pages(async (NextToken) => {
    const page = await call('ListAccountsForParent', { ParentId, NextToken });
    return [page.Accounts, page.NextToken];
  });
  return allOf(
    accounts.map(async ({ Id: id = '', Name: name = '', Email: email = '', ...row }) => {
      const state = stateOf(row);
      return { id, name, email, state, unit, tags: state === 'ACTIVE' ? tagRecord(await tagsOf(call, id)) : {} };
    }),
  );
}

async function branchOf(call: Call, ParentId: string, parent?: Unit): Promise<Pick<Directory, 'units' | 'members'>> {
  const listed = await pages(async (NextToken) => {
    const page = await call('ListOrganizationalUnitsForParent', { ParentId, NextToken });
    return [page.OrganizationalUnits, page.NextToken];
  });
  const units = listed.map(({ Id: id = '', Name = '' }) => ({ id, path: [...(parent?.path ?? []), Name], parent }));
  const [members, below] = await allOf([
    membersOf(call, ParentId, parent),
    allOf(units.map((unit) => branchOf(call, unit.id, unit))),
  ]);
  return {
    units: [...units, ...below.flatMap((branch) => branch.units)],
    members: [...members, ...below.flatMap((branch) => branch.members)],
  };
}

async function directoryOf(call: Call): Promise<Directory> {
  const { Organization } = await call('DescribeOrganization', {});
  const [root] = await pages(async (NextToken) => {
    const page = await call('ListRoots', { NextToken });
    return [page.Roots, page.NextToken];
  });
  const branch = await branchOf(call, root?.Id ?? '');
  return { id: Organization?.Id ?? '', managementAccount: Organization?.MasterAccountId ?? '', ...branch };
}

/** Reads with the caller's own credentials. `region` tells the partition. */
export function readDirectory(aws: Aws, region: string): Promise<Directory> {
  const limit = pLimit(AT_ONCE);
  const call: Call = (name, input) => limit(() => aws.organizations({ account: '', region }, name, input));
  return directoryOf(call).catch((error: unknown) => {
    if (failedWith(error, /AWSOrganizationsNotInUseException:/))
      throw new ServiceError(
        `${error.message}; sign in to an account of the organisation, or leave out --organization`,
      );
    if (!failedWith(error, DENIED)) throw error;
    throw new ServiceError(
      `${error.message}; sign in to the management account or a delegated administrator, such as the IPAM's account, with leave to call ${ACTIONS}`,
    );
  });
}

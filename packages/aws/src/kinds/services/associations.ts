// The associations of a service or a service network, whoever has made them.
import { allOf, ServiceError } from '@cadastre/ground';
import type { Audience } from '@cadastre/planner';
import type { Job } from '../../apply/job';
import type { Aws, Target } from '../../client';
import {
  accountIn,
  idIn,
  latticeTags,
  listServiceAssociations,
  listVpcAssociations,
  listWholes,
  type ServiceAssociationRow,
  type VpcAssociationRow,
  type Whole,
} from '../../read/lattice';
import { isOwnedBy } from '../../tags';
import type { FoundShare } from '../shared/ram';
import { removeAndWait } from './calls';

export type AssociationRow = ServiceAssociationRow & VpcAssociationRow;

/** A service or a network of the registry's. */
export interface Host {
  aws: Aws;
  registry: string;
  place: Target;
  whole: Whole;
  arn: string;
}

export async function associationsOf({ aws, place, whole, arn }: Host): Promise<AssociationRow[]> {
  if (whole === 'service') return listServiceAssociations(aws, place, { serviceIdentifier: idIn(arn) });
  const of = { serviceNetworkIdentifier: idIn(arn) };
  const [services, vpcs] = await allOf([listServiceAssociations(aws, place, of), listVpcAssociations(aws, place, of)]);
  return [...services, ...vpcs] as AssociationRow[];
}

export function associationInWords({ id, vpcId, serviceName, serviceNetworkName, createdBy }: AssociationRow): string {
  return `${id} (${vpcId ?? serviceName} in ${serviceNetworkName}, made by account ${createdBy})`;
}

/** Only the account that made it sees its tags, under an ARN of its own. */
export async function isRegistrys(host: Host, row: AssociationRow): Promise<boolean> {
  const maker = { account: row.createdBy ?? '', region: host.place.region };
  if (maker.account === host.place.account)
    return isOwnedBy(host.registry, await latticeTags(host.aws, maker, row.arn));
  const { reader } = host.aws;
  const ownEnd =
    accountIn(row.serviceArn) === maker.account
      ? { serviceIdentifier: row.serviceArn }
      : { serviceNetworkIdentifier: row.serviceNetworkArn };
  const seen: AssociationRow[] = row.vpcId
    ? ((await listVpcAssociations(reader, maker, { vpcIdentifier: row.vpcId })) as AssociationRow[])
    : await listServiceAssociations(reader, maker, ownEnd);
  const same = seen.find(
    ({ serviceArn, serviceNetworkArn }) => serviceArn === row.serviceArn && serviceNetworkArn === row.serviceNetworkArn,
  );
  return same !== undefined && isOwnedBy(host.registry, await latticeTags(reader, maker, same.arn));
}

/** Where that cannot be told, it is taken to be shared still: a wrong guess the other way would be an outage. */
async function isSharedStill(
  host: Host,
  account: string,
  principals: readonly string[],
  audience: Audience,
): Promise<boolean> {
  const isNamed = principals.some((principal) => principal === account || principal.includes(':organization/'));
  if (isNamed || account === host.place.account || audience.reached.includes(account)) return true;
  if (!principals.some((principal) => principal.includes(':ou/'))) return false;
  if (!audience.readable.has(account)) return true;
  // Its file may not name its unit, so AWS is asked.
  const seen = await listWholes(host.aws.reader, { account, region: host.place.region }, host.whole);
  return seen.some(({ arn }) => arn === host.arn);
}

/**
 * Those from accounts that no share reaches any more, be it the registry's or another's. The registry's own are left to
 * their stages, which delete them as their keys no longer hold.
 */
export async function unsharedAmong(
  host: Host,
  rows: readonly AssociationRow[],
  shares: readonly FoundShare[],
  audience: Audience,
): Promise<AssociationRow[]> {
  const standing = shares
    .filter(({ resources }) => resources.includes(host.arn))
    .flatMap(({ props }) => props.principals);
  const principals = [...standing, ...audience.principals];
  const isUnshared = async (row: AssociationRow): Promise<boolean> => {
    const { createdBy: account, status } = row;
    if (!account || status === 'DELETE_IN_PROGRESS' || (await isSharedStill(host, account, principals, audience)))
      return false;
    return !audience.readable.has(account) || !(await isRegistrys(host, row));
  };
  // Another account's trouble is for its own stage to report.
  const unlessUnreadable = (error: unknown): Promise<boolean> =>
    error instanceof ServiceError ? Promise.resolve(false) : Promise.reject(error);
  const verdicts = await allOf(rows.map((row) => isUnshared(row).catch(unlessUnreadable)));
  return rows.filter((_, i) => verdicts[i]);
}

export function deleteVpcAssociation(job: Job, place: Target, arn: string | undefined): Promise<void> {
  const input = { serviceNetworkVpcAssociationIdentifier: arn };
  return removeAndWait(
    job,
    String(arn),
    () => job.aws.lattice(place, 'DeleteServiceNetworkVpcAssociation', input),
    () => job.aws.lattice(place, 'GetServiceNetworkVpcAssociation', input),
  );
}

export function deleteServiceAssociation(job: Job, place: Target, arn: string | undefined): Promise<void> {
  const input = { serviceNetworkServiceAssociationIdentifier: arn };
  return removeAndWait(
    job,
    String(arn),
    () => job.aws.lattice(place, 'DeleteServiceNetworkServiceAssociation', input),
    () => job.aws.lattice(place, 'GetServiceNetworkServiceAssociation', input),
  );
}

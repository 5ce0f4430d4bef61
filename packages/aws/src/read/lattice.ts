// VPC Lattice's lists. They have no tags, and include what other accounts share with this one.
import { latticeIdentity } from '@cadastre/registry';
import type { Aws, Target } from '../client';
import type { Tag } from '../sdk';
import type * as lattice from '../sdk-lattice';
import { tagList } from '../tags';
import { pages, unlessDeleted, unlessGone } from './pages';

export type ServiceAssociationRow = lattice.ServiceNetworkServiceAssociationSummary;
export type VpcAssociationRow = lattice.ServiceNetworkVpcAssociationSummary;

/** A service or a service network. */
export type WholeRow = lattice.ServiceSummary;

export type Whole = 'service' | 'service-network';

function itemsOf<Row>(
  list: (paging: { nextToken?: string; maxResults: number }) => Promise<{ items?: Row[]; nextToken?: string }>,
): Promise<Row[]> {
  const all = pages(async (nextToken) => {
    const page = await list({ nextToken, maxResults: 100 });
    return [page.items, page.nextToken];
  });
  return unlessGone(all);
}

export function listWholes(aws: Aws, place: Target, whole: Whole): Promise<WholeRow[]> {
  const call = { service: 'ListServices', 'service-network': 'ListServiceNetworks' } as const;
  return aws.together(`${whole} ${place.account} ${place.region}`, () =>
    itemsOf<WholeRow>((paging) => aws.lattice(place, call[whole], paging)),
  );
}

export function listListeners(aws: Aws, place: Target, serviceIdentifier: string): Promise<lattice.ListenerSummary[]> {
  return itemsOf((paging) => aws.lattice(place, 'ListListeners', { serviceIdentifier, ...paging }));
}

export function listTargetGroups(aws: Aws, place: Target): Promise<lattice.TargetGroupSummary[]> {
  return itemsOf((paging) => aws.lattice(place, 'ListTargetGroups', paging));
}

export function listTargets(aws: Aws, place: Target, targetGroupIdentifier: string): Promise<lattice.TargetSummary[]> {
  return itemsOf((paging) => aws.lattice(place, 'ListTargets', { targetGroupIdentifier, ...paging }));
}

export function listServiceAssociations(
  aws: Aws,
  place: Target,
  of: { serviceIdentifier?: string; serviceNetworkIdentifier?: string },
): Promise<ServiceAssociationRow[]> {
  // Moto fails on a page size here, and AWS does without one.
  return itemsOf(({ nextToken }) => aws.lattice(place, 'ListServiceNetworkServiceAssociations', { ...of, nextToken }));
}

export function listVpcAssociations(
  aws: Aws,
  place: Target,
  of: { vpcIdentifier?: string; serviceNetworkIdentifier?: string },
): Promise<VpcAssociationRow[]> {
  return itemsOf((paging) => aws.lattice(place, 'ListServiceNetworkVpcAssociations', { ...of, ...paging }));
}

/** Only for what is the account's own: AWS denies it for the rest. */
export async function latticeTags(
  aws: Aws,
  place: Target,
  resourceArn: string | undefined,
): Promise<Tag[] | undefined> {
  const found = await unlessDeleted(aws.lattice(place, 'ListTagsForResource', { resourceArn }));
  return found && tagList(found.tags ?? {});
}

export function accountIn(arn = ''): string {
  return arn.split(':')[4] ?? '';
}

/** AWS takes either for what is the account's own, and some emulators only the id. */
export function idIn(arn: string): string {
  return arn.slice(arn.lastIndexOf('/') + 1);
}

export function keyOfWhole(whole: Whole, arn: string | undefined, name = ''): string {
  return latticeIdentity(whole, accountIn(arn), arn?.split(':')[3] ?? '', name);
}

/** In the words of the other services, such as `create-in-progress`. */
export function stateIn({ status }: { status?: string }): string | undefined {
  return status === 'DELETE_FAILED' ? 'failed' : status?.toLowerCase().replaceAll('_', '-');
}

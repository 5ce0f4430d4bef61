import type { Aws, Target } from '../client';
import { failedWith, NOT_FOUND } from '../errors';
import * as sdk from '../sdk';

/** Every page. One may be empty and still have a successor. */
export async function pages<T>(
  fetch: (token: string | undefined) => Promise<[T[] | undefined, string | undefined]>,
): Promise<T[]> {
  let items: T[] = [];
  let token: string | undefined;
  do {
    const [page, next] = await fetch(token);
    items = items.concat(page ?? []);
    token = next;
  } while (token);
  return items;
}

/** A pool may be deleted between being listed and being read. */
export function unlessGone<T>(list: Promise<T[]>): Promise<T[]> {
  return list.catch((error: unknown) => (failedWith(error, NOT_FOUND) ? [] : Promise.reject(error)));
}

export function listIpams(aws: Aws, home: Target): Promise<sdk.Ipam[]> {
  return pages((NextToken) =>
    aws
      .ec2(home, (ec2) => ec2.send(new sdk.DescribeIpamsCommand({ NextToken, MaxResults: 1000 })))
      .then((page) => [page.Ipams, page.NextToken]),
  );
}

export function listScopes(aws: Aws, home: Target): Promise<sdk.IpamScope[]> {
  return pages((NextToken) =>
    aws
      .ec2(home, (ec2) => ec2.send(new sdk.DescribeIpamScopesCommand({ NextToken, MaxResults: 1000 })))
      .then((page) => [page.IpamScopes, page.NextToken]),
  );
}

export function listPools(aws: Aws, home: Target): Promise<sdk.IpamPool[]> {
  return pages((NextToken) =>
    aws
      .ec2(home, (ec2) => ec2.send(new sdk.DescribeIpamPoolsCommand({ NextToken, MaxResults: 1000 })))
      .then((page) => [page.IpamPools, page.NextToken]),
  );
}

export function listPoolCidrs(aws: Aws, home: Target, IpamPoolId: string): Promise<sdk.IpamPoolCidr[]> {
  return pages((NextToken) =>
    aws
      .ec2(home, (ec2) => ec2.send(new sdk.GetIpamPoolCidrsCommand({ IpamPoolId, NextToken, MaxResults: 1000 })))
      .then((page) => [page.IpamPoolCidrs, page.NextToken]),
  );
}

/** `locale` is the pool's, or the home region for a pool without one. */
export function listAllocations(aws: Aws, locale: Target, IpamPoolId: string): Promise<sdk.IpamPoolAllocation[]> {
  return pages((NextToken) =>
    aws
      .ec2(locale, (ec2) =>
        ec2.send(new sdk.GetIpamPoolAllocationsCommand({ IpamPoolId, NextToken, MaxResults: 10_000 })),
      )
      .then((page) => [page.IpamPoolAllocations, page.NextToken]),
  );
}

export function listShares(aws: Aws, home: Target): Promise<sdk.ResourceShare[]> {
  return pages((nextToken) =>
    aws
      .ram(home, (ram) =>
        ram.send(new sdk.GetResourceSharesCommand({ resourceOwner: 'SELF', nextToken, maxResults: 500 })),
      )
      .then((page) => [page.resourceShares, page.nextToken]),
  );
}

export async function listAssociations(
  aws: Aws,
  home: Target,
  resourceShareArns?: string[],
): Promise<sdk.ResourceShareAssociation[]> {
  const ofType = (associationType: 'PRINCIPAL' | 'RESOURCE'): Promise<sdk.ResourceShareAssociation[]> =>
    pages((nextToken) =>
      aws
        .ram(home, (ram) =>
          ram.send(
            new sdk.GetResourceShareAssociationsCommand({
              associationType,
              resourceShareArns,
              nextToken,
              maxResults: 500,
            }),
          ),
        )
        .then((page) => [page.resourceShareAssociations, page.nextToken]),
    );
  return (await Promise.all([ofType('PRINCIPAL'), ofType('RESOURCE')])).flat();
}

/** AWS reports a pool without a locale as having the locale "None". */
export function localeOf(pool: sdk.IpamPool): string | null {
  return pool.Locale && pool.Locale !== 'None' ? pool.Locale : null;
}

export function isProvisioned({ State, Cidr }: sdk.IpamPoolCidr): boolean {
  return (
    Boolean(Cidr) && (State === 'provisioned' || State === 'pending-deprovision' || State === 'failed-deprovision')
  );
}

export function idInArn(arn: string | undefined): string {
  return arn?.slice(arn.lastIndexOf('/') + 1) ?? '';
}

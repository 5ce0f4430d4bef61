import { cidr, contains } from '@cadastre/cidr';
import { groupBy } from '@cadastre/ground';
import { RFC_1918 } from '@cadastre/registry';
import { readBlocks } from '../blocks';
import { addBlocks, type Item, type Reading } from '../item';
import { skipped } from '../notes';
import type { Locate } from './file';
import { firstAccountId, firstRegion, textOf, usableTags, type Json } from './values';

export const IPAM_LISTS: readonly string[] = ['IpamResourceCidrs', 'IpamDiscoveredResourceCidrs'];

export interface IpamRow {
  row: Json;
  locate: Locate;
}

const CARRIER_GRADE = cidr('100.64.0.0/10');

function itemOf({ row, locate }: IpamRow, reading: Reading): Item[] {
  const [awsId, written] = [textOf(row.ResourceId), textOf(row.ResourceCidr)];
  const kind = textOf(row.ResourceType) ?? awsId?.split('-')[0];
  if (kind !== 'vpc' && kind !== 'subnet') {
    const why = `it belongs to a resource of the type "${kind}", which is no VPC or subnet`;
    reading.findings.push(skipped(locate(written), `${written} (${awsId})`, why));
    return [];
  }
  const blocks = readBlocks([written], awsId ?? 'a row', locate, reading);
  if (!blocks) return [];
  const { Name: name, ...tags } = usableTags(row.ResourceTags);
  const common = {
    ...blocks,
    awsId,
    label: textOf(row.ResourceName) ?? textOf(name) ?? awsId,
    accountId: firstAccountId(row.ResourceOwnerId),
    region: firstRegion(row.ResourceRegion),
    scopeId: textOf(row.IpamScopeId),
    poolId: textOf(row.IpamPoolId),
  };
  return [
    kind === 'vpc'
      ? { ...common, kind, tags }
      : { ...common, kind, vpcId: textOf(row.VpcId), zone: textOf(row.AvailabilityZoneId) },
  ];
}

/** IPAM does not say which block is a VPC's primary. Lowest for the likeliest. */
function rankAsPrimary({ cidrs: [block] }: Item): number {
  if (block?.family !== 'ipv4') return 3;
  return RFC_1918.some((range) => contains(range, block)) ? 0 : contains(CARRIER_GRADE, block) ? 2 : 1;
}

/** IPAM has a row for each block of a resource, and a file for each scope. */
export function readIpamRows(rows: readonly IpamRow[], reading: Reading): void {
  const items = rows.flatMap((row) => itemOf(row, reading));
  for (const same of groupBy(items, (item) => item.awsId ?? item).values()) {
    const [first, ...others] = same.toSorted((a, b) => rankAsPrimary(a) - rankAsPrimary(b)) as [Item, ...Item[]];
    for (const other of others) addBlocks(first, other.cidrs, other);
    // Every VPC has an IPv4 block, so that is in the file of another scope.
    first.isPartial = first.kind === 'vpc' && first.cidrs[0]?.family === 'ipv6';
    reading.items.push(first);
  }
}

import { readBlocks } from '../blocks';
import type { Item, Reading } from '../item';
import type { Locate } from './file';
import { firstAccountId, firstRegion, placeInArn, recordOf, recordsIn, textOf, usableTags, type Json } from './values';

function blocksOf(resource: Json): unknown[] {
  const isLive = (state: unknown): boolean => !/^(disassociat|fail)/.test(String(recordOf(state).State));
  return [
    resource.CidrBlock,
    ...recordsIn(resource.CidrBlockAssociationSet)
      .filter((row) => isLive(row.CidrBlockState))
      .map((row) => row.CidrBlock),
    ...recordsIn(resource.Ipv6CidrBlockAssociationSet)
      .filter((row) => isLive(row.Ipv6CidrBlockState))
      .map((row) => row.Ipv6CidrBlock),
  ];
}

/** One VPC or subnet, as `describe-vpcs` and `describe-subnets` print it and the SDK returns it. `known` outranks what it says. */
export function readResource(resource: Json, locate: Locate, reading: Reading, known: Partial<Item> = {}): void {
  const awsId = textOf(resource.SubnetId ?? resource.VpcId);
  const blocks = readBlocks(blocksOf(resource).map(textOf), awsId ?? 'an item', locate, reading);
  if (!blocks) return;
  const { Name: name, ...tags } = usableTags(resource.Tags);
  const common = {
    ...blocks,
    awsId,
    label: textOf(name) ?? awsId,
    accountId: firstAccountId(resource.OwnerId),
    region: firstRegion(placeInArn(resource.SubnetArn).region, textOf(resource.AvailabilityZone)?.slice(0, -1)),
  };
  reading.items.push(
    resource.SubnetId
      ? {
          ...common,
          kind: 'subnet',
          vpcId: textOf(resource.VpcId),
          zone: textOf(resource.AvailabilityZoneId),
          ...known,
        }
      : { ...common, kind: 'vpc', tags, ...known },
  );
}

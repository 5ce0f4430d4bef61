import { cidr } from '@cadastre/cidr';
import { entryIdentity, partIdentity } from '@cadastre/registry';
import type { Aws, Target } from '../client';
import * as sdk from '../sdk';
import { marksOf, splitTags, tagRecord } from '../tags';
import type { Inventory } from './inventory';
import { pages } from './lists';

export interface Association {
  id: string;
  /** Empty while Amazon is still choosing. */
  cidr: string;
  state: string;
  reason?: string;
  amazon: boolean;
}

export function listVpcs(aws: Aws, target: Target): Promise<sdk.Vpc[]> {
  return aws.together(`vpcs ${target.account} ${target.region}`, () =>
    pages((NextToken) =>
      aws
        .ec2(target, (ec2) => ec2.send(new sdk.DescribeVpcsCommand({ NextToken, MaxResults: 1000 })))
        .then((page) => [page.Vpcs, page.NextToken]),
    ),
  );
}

/** A VPC that another account shares with this one is listed too, but is that account's. */
export async function listOwnVpcs(aws: Aws, target: Target): Promise<sdk.Vpc[]> {
  return (await listVpcs(aws, target)).filter(({ OwnerId }) => (OwnerId ?? target.account) === target.account);
}

export function listSubnets(aws: Aws, target: Target): Promise<sdk.Subnet[]> {
  return aws.together(`subnets ${target.account} ${target.region}`, () =>
    pages((NextToken) =>
      aws
        .ec2(target, (ec2) => ec2.send(new sdk.DescribeSubnetsCommand({ NextToken, MaxResults: 1000 })))
        .then((page) => [page.Subnets, page.NextToken]),
    ),
  );
}

/** Every association of a VPC, the failed and removed ones included. */
export function associationsOf(vpc: sdk.Vpc): Association[] {
  const association = (
    id = '',
    block: string | undefined,
    status: { State?: string; StatusMessage?: string } | undefined,
    amazon = false,
  ): Association => ({
    id,
    cidr: block ? cidr(block).text : '',
    state: status?.State ?? 'associated',
    reason: status?.StatusMessage,
    amazon,
  });
  return [
    ...(vpc.CidrBlockAssociationSet ?? []).map((row) =>
      association(row.AssociationId, row.CidrBlock, row.CidrBlockState),
    ),
    ...(vpc.Ipv6CidrBlockAssociationSet ?? []).map((row) =>
      association(
        row.AssociationId,
        row.Ipv6CidrBlock,
        row.Ipv6CidrBlockState,
        (row.Ipv6Pool ?? 'Amazon') === 'Amazon',
      ),
    ),
  ];
}

/** A VPC's secondary blocks. */
export function blocksOf(vpc: sdk.Vpc): Association[] {
  return associationsOf(vpc).filter(
    (block) => block.cidr !== vpc.CidrBlock && block.state !== 'disassociated' && !block.state.startsWith('fail'),
  );
}

export function subnetBlocks(subnet: sdk.Subnet): {
  ipv4?: string;
  ipv6?: string;
  associationId?: string;
  state?: string;
} {
  const row = subnet.Ipv6CidrBlockAssociationSet?.find(
    ({ Ipv6CidrBlockState }) => !/^(disassociated|fail)/.test(Ipv6CidrBlockState?.State ?? ''),
  );
  return {
    ipv4: subnet.CidrBlock,
    ipv6: row?.Ipv6CidrBlock && cidr(row.Ipv6CidrBlock).text,
    associationId: row?.AssociationId,
    state: row?.Ipv6CidrBlockState?.State,
  };
}

/** One account in one region: two calls, however many VPCs it has. */
export async function readVpcs(aws: Aws, target: Target, inventory: Inventory): Promise<void> {
  const [vpcs, subnets] = await Promise.all([listOwnVpcs(aws, target), listSubnets(aws, target)]);
  const managed = new Map<string | undefined, string>();
  for (const vpc of vpcs) {
    const tags = tagRecord(vpc.Tags);
    const marks = marksOf(inventory.registry, vpc.VpcId ?? '', tags);
    const { tags: own, otherTags } = splitTags(inventory.registry, tags);
    const key = entryIdentity('vpc', target.account, target.region, vpc.CidrBlock ?? '');
    inventory.add(
      {
        ...target,
        ...marks,
        kind: 'vpc',
        key,
        needs: [],
        isDefault: vpc.IsDefault,
        otherTags,
        props: { id: marks.id, cidr: vpc.CidrBlock ?? '', tags: own },
      },
      vpc.State,
    );

    // An association has no tags, so it belongs to whoever has the VPC, or is about to adopt it.
    const adopter = marks.foreign === null ? inventory.adopted.get(marks.awsId) : undefined;
    const foreign = adopter?.key === key && !adopter.intent ? undefined : marks.foreign;
    if (foreign === undefined) managed.set(vpc.VpcId, key);
    for (const block of blocksOf(vpc)) {
      const alias = block.amazon ? partIdentity(key, 'block', 'unpinned') : undefined;
      const common = {
        ...target,
        ...marks,
        id: `${marks.id}/${block.cidr}`,
        awsId: block.id,
        vpcId: marks.awsId,
        foreign,
        parent: key,
        needs: [key],
      };
      inventory.add(
        {
          ...common,
          kind: 'block',
          key: partIdentity(key, 'block', block.cidr || 'unpinned'),
          alias,
          props: { cidr: block.cidr || undefined },
        },
        block.state,
      );
    }
  }
  for (const subnet of subnets) {
    const parent = managed.get(subnet.VpcId);
    if (!parent) continue;
    const tags = tagRecord(subnet.Tags);
    const marks = marksOf(inventory.registry, subnet.SubnetId ?? '', tags);
    const { tags: own, otherTags } = splitTags(inventory.registry, tags);
    const { ipv4, ipv6 = null, state } = subnetBlocks(subnet);
    const props = {
      id: marks.id,
      cidr: ipv4 ?? ipv6 ?? '',
      zone: subnet.AvailabilityZoneId,
      ipv6: ipv4 ? ipv6 : null,
      tags: own,
    };
    const alias = partIdentity(parent, 'subnet', props.cidr);
    inventory.add(
      {
        ...target,
        ...marks,
        otherTags,
        kind: 'subnet',
        key: `${alias} ${props.zone}`,
        alias,
        parent,
        needs: [parent],
        props,
      },
      subnet.State === 'available' ? state : subnet.State,
    );
  }
}

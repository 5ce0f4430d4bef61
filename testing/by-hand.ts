import * as ec2 from '@aws-sdk/client-ec2';

const tagged = (ResourceType, tags) =>
  tags && [{ ResourceType, Tags: Object.entries(tags).map(([Key, Value]) => ({ Key, Value })) }];

/** What someone does in an account without Cadastre, through the real SDK. */
export function byHand(client) {
  const send = (name, input = {}) => client.send(new ec2[`${name}Command`](input));
  return {
    send,
    async vpc(CidrBlock, tags, Ipv4IpamPoolId) {
      const { Vpc } = await send('CreateVpc', { CidrBlock, Ipv4IpamPoolId, TagSpecifications: tagged('vpc', tags) });
      // In the sandbox, time passes in reads.
      await send('DescribeVpcs');
      return Vpc.VpcId;
    },
    async block(VpcId, CidrBlock) {
      const wanted = CidrBlock ? { CidrBlock } : { AmazonProvidedIpv6CidrBlock: true };
      const result = await send('AssociateVpcCidrBlock', { VpcId, ...wanted });
      await send('DescribeVpcs');
      return CidrBlock ?? result.Ipv6CidrBlockAssociation.Ipv6CidrBlock;
    },
    async subnet(VpcId, CidrBlock, tags, more) {
      const input = {
        VpcId,
        CidrBlock,
        AvailabilityZoneId: 'use1-az1',
        TagSpecifications: tagged('subnet', tags),
        ...more,
      };
      return (await send('CreateSubnet', input)).Subnet.SubnetId;
    },
    async networkInterface(SubnetId, Ipv6Address) {
      const Ipv6Addresses = Ipv6Address && [{ Ipv6Address }];
      return (await send('CreateNetworkInterface', { SubnetId, Ipv6Addresses })).NetworkInterface.NetworkInterfaceId;
    },
    tag: (id, Key, Value) => send('CreateTags', { Resources: [id], Tags: [{ Key, Value }] }),
  };
}

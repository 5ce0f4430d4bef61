import { atHome, IDS, NETWORK, RETAGGED, RETIRED, withIpam } from '@testing';

function registry(ipam) {
  const files = withIpam({}, '{}');
  return { ...files, [NETWORK]: files[NETWORK].replace(/^ipam: \{(.*)\}\n/m, ipam ? `ipam: { ${ipam},$1}\n` : '') };
}

export default {
  files: {
    without: registry(),
    created: registry('description: One, tags: { old: x }'),
    updated: registry('description: Two, tags: { new: x }'),
    retired: registry(RETIRED),
  },
  find: ({ ipams }) => ipams.find(({ region }) => region === 'eu-west-1'),
  created: { account: IDS.hub, tier: 'advanced', regions: ['eu-west-1'], description: 'One', tags: { old: 'x' } },
  updated: { description: 'Two', tags: RETAGGED },
  meddling: {
    'changes its description': (aws, { id }) => atHome(aws).send('ModifyIpam', { IpamId: id, Description: 'Other' }),
    'changes a tag': (aws, { id }) => atHome(aws).tag(id, 'old', 'other'),
  },
  // A region has room for one.
  async neighbour(aws) {
    const other = aws.byHand(IDS.hub, 'us-east-1');
    await other.send('CreateIpam');
    await other.send('DescribeIpams');
    return aws.world.ipams.at(-1);
  },
};

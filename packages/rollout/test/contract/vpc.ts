import { IDS, RETAGGED, RETIRED, SHOP, vpcs, withPool } from '@testing';

const shop = (keys) => withPool('share_with: [shop]', { [SHOP]: vpcs(`a: { cidr: 10.60.0.0/24, ${keys} }`) });

export default {
  files: {
    without: withPool('share_with: [shop]'),
    created: shop('tags: { old: x }'),
    updated: shop('tags: { new: x }'),
    retired: shop(RETIRED),
  },
  find: (world) => world.vpcs.find(({ blocks }) => blocks[0].cidr === '10.60.0.0/24'),
  created: { account: IDS.shop, region: 'us-east-1', state: 'available', tags: { old: 'x' } },
  updated: { tags: RETAGGED },
  meddling: {
    'deletes it': (aws, { id }) => aws.byHand(IDS.shop).send('DeleteVpc', { VpcId: id }),
    'changes a tag': (aws, { id }) => aws.byHand(IDS.shop).tag(id, 'old', 'other'),
  },
  async neighbour(aws) {
    await aws.byHand(IDS.shop).vpc('10.60.1.0/24');
    return aws.world.vpcs.at(-1);
  },
};

import { IDS, plain, RETAGGED, RETIRED, SHOP, vpcs } from '@testing';

const shop = (subnets) => plain(undefined, { [SHOP]: vpcs(`a: { cidr: 10.60.0.0/24, subnets: { ${subnets} } }`) });
const subnet = (keys) => shop(`web: { cidr: 10.60.0.0/26, zone: use1-az2, ${keys} }`);

export default {
  files: {
    without: shop(''),
    created: subnet('tags: { old: x }'),
    updated: subnet('tags: { new: x }'),
    retired: subnet(RETIRED),
  },
  find: ({ subnets }) => subnets.find(({ cidr }) => cidr === '10.60.0.0/26'),
  created: { account: IDS.shop, zone: 'use1-az2', state: 'available', tags: { old: 'x' } },
  updated: { tags: RETAGGED },
  meddling: {
    'deletes it': (aws, { id }) => aws.byHand(IDS.shop).send('DeleteSubnet', { SubnetId: id }),
    'changes a tag': (aws, { id }) => aws.byHand(IDS.shop).tag(id, 'old', 'other'),
  },
  async neighbour(aws) {
    await aws.byHand(IDS.shop).subnet(aws.world.vpcs[0].id, '10.60.0.64/26');
    return aws.world.subnets.at(-1);
  },
};

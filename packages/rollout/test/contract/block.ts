import { IDS, RETIRED, SHOP, vpcs, withPool } from '@testing';

const shop = (blocks) =>
  withPool('share_with: [shop]', { [SHOP]: vpcs(`a: { cidr: 10.60.0.0/24, blocks: { ${blocks} } }`) });

export default {
  files: {
    without: shop(''),
    created: shop('old: { cidr: 10.60.1.0/24 }'),
    updated: shop('more: { cidr: 10.60.1.0/24 }'),
    retired: shop(`more: { cidr: 10.60.1.0/24, ${RETIRED} }`),
  },
  find: (world) => world.vpcs[0].blocks.find(({ cidr, state }) => cidr === '10.60.1.0/24' && state !== 'disassociated'),
  marked: (world) => world.vpcs[0],
  created: { state: 'associated' },
  meddling: {
    'takes it off': (aws, { id }) => aws.byHand(IDS.shop).send('DisassociateVpcCidrBlock', { AssociationId: id }),
  },
  async neighbour(aws) {
    const [vpc] = aws.world.vpcs;
    await aws.byHand(IDS.shop).block(vpc.id, '10.60.2.0/24');
    return vpc.blocks.at(-1);
  },
};

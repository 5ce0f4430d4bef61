import { allocateByHand, allocationOf, IDS, releaseByHand, RETAGGED, RETIRED, SHOP, withPool } from '@testing';

const reserving = (keys) =>
  withPool('share_with: [shop]', { [SHOP]: `reservations: { vpn: { cidr: 10.60.0.0/24, ${keys} } }\n` });

export default {
  files: {
    without: withPool('share_with: [shop]'),
    created: reserving('tags: { old: x }'),
    updated: reserving('tags: { new: x }'),
    retired: reserving(RETIRED),
  },
  find: (world) => allocationOf(world, '10.60.0.0/24'),
  created: { type: 'custom', description: `Reserved for account ${IDS.shop}`, tags: { old: 'x' } },
  updated: { tags: RETAGGED },
  meddling: {
    'releases it': releaseByHand,
    'changes a tag': (aws, { id }) => aws.byHand(IDS.hub).tag(id, 'old', 'other'),
  },
  neighbour: (aws) => allocateByHand(aws, '10.60.1.0/24'),
};

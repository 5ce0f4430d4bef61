import { allocateByHand, allocationOf, releaseByHand, withPool } from '@testing';

const reserving = (name) => withPool('', {}, `reserved: { ${name}: { cidrs: [10.60.0.0/24] } }\n`);

export default {
  files: { without: withPool(), created: reserving('old'), updated: reserving('dc'), retired: withPool() },
  find: (world) => allocationOf(world, '10.60.0.0/24'),
  created: { type: 'custom', tags: { 'cadastre:key': 'exclusion', 'cadastre:id': 'old' } },
  updated: { tags: { 'cadastre:id': 'dc' } },
  meddling: { 'releases it': releaseByHand },
  neighbour: (aws) => allocateByHand(aws, '10.60.1.0/24'),
};

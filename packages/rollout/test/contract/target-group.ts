import { BACKEND, IDS, latticeByHand, marked, orders, organized, RETIRED, SHOP } from '@testing';

const serving = (ips, keys = '') =>
  organized({ [SHOP]: BACKEND + orders(`allow: organization, target: { ips: [${ips}], vpc: back }, ${keys}`) });

export default {
  files: {
    without: organized({ [SHOP]: BACKEND }),
    created: serving('10.60.0.10, 10.60.0.11'),
    updated: serving('10.60.0.11, 10.60.0.12'),
    retired: serving('10.60.0.11, 10.60.0.12', RETIRED),
  },
  find: ({ targetGroups }) => marked(targetGroups),
  shown({ targetGroups }) {
    const { type, targets } = marked(targetGroups);
    return {
      type,
      targets: targets
        .filter(({ state }) => state !== 'DRAINING')
        .map(({ id }) => id)
        .sort(),
    };
  },
  created: { type: 'IP', targets: ['10.60.0.10', '10.60.0.11'] },
  updated: { targets: ['10.60.0.11', '10.60.0.12'] },
  meddling: {
    'takes a target off': (aws, { id }) =>
      latticeByHand(aws, IDS.shop, 'DeregisterTargets', { targetGroupIdentifier: id, targets: [{ id: '10.60.0.10' }] }),
  },
  async neighbour(aws) {
    await latticeByHand(aws, IDS.shop, 'CreateTargetGroup', { name: 'to-orders-0a1b2c3d', type: 'LAMBDA' });
    await latticeByHand(aws, IDS.shop, 'ListTargetGroups');
    return aws.world.targetGroups.at(-1);
  },
};

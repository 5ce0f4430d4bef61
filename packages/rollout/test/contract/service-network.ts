import { core, HUB, IDS, latticeByHand, marked, networkByHand, organized, RETAGGED, RETIRED } from '@testing';
import { expect } from 'vitest';

const having = (keys) => organized({ [HUB]: core(keys) });

export default {
  files: {
    without: organized(),
    created: having('allow: [shop], tags: { old: x }'),
    updated: having('allow: [blog], tags: { new: x }'),
    retired: having(RETIRED),
  },
  find: ({ serviceNetworks }) => marked(serviceNetworks),
  created: { name: 'core', authType: 'AWS_IAM', policy: expect.stringContaining(IDS.shop), tags: { old: 'x' } },
  updated: { policy: expect.stringContaining(IDS.blog), tags: RETAGGED },
  meddling: {
    'turns authentication off': (aws, { id }) =>
      latticeByHand(aws, IDS.hub, 'UpdateServiceNetwork', { serviceNetworkIdentifier: id, authType: 'NONE' }),
    'deletes it': (aws, { id }) =>
      latticeByHand(aws, IDS.hub, 'DeleteServiceNetwork', { serviceNetworkIdentifier: id }),
  },
  neighbour: (aws) => networkByHand(aws),
};

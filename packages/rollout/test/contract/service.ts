import {
  IDS,
  latticeByHand,
  marked,
  orders,
  organized,
  RETAGGED,
  RETIRED,
  serviceByHand,
  SHOP,
  TO_LAMBDA,
} from '@testing';
import { expect } from 'vitest';

const having = (keys) => organized({ [SHOP]: orders(`${TO_LAMBDA}, ${keys}`) });
const OPEN = { Statement: [{ Effect: 'Allow', Principal: '*', Action: '*', Resource: '*' }] };

export default {
  files: {
    without: organized(),
    created: having('allow: [blog], tags: { old: x }'),
    updated: having('allow: [live], tags: { new: x }'),
    retired: having(`allow: [live], ${RETIRED}`),
  },
  find: ({ services }) => marked(services),
  created: { name: 'orders', authType: 'AWS_IAM', policy: expect.stringContaining(IDS.blog), tags: { old: 'x' } },
  updated: { policy: expect.stringContaining(IDS.live), tags: RETAGGED },
  meddling: {
    'turns authentication off': (aws, { id }) =>
      latticeByHand(aws, IDS.shop, 'UpdateService', { serviceIdentifier: id, authType: 'NONE' }),
    'opens its policy': (aws, { id }) =>
      latticeByHand(aws, IDS.shop, 'PutAuthPolicy', { resourceIdentifier: id, policy: JSON.stringify(OPEN) }),
  },
  neighbour: (aws) => serviceByHand(aws),
};

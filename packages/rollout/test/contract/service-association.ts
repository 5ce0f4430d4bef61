import {
  BLOG,
  central,
  CORE,
  IDS,
  latticeByHand,
  marked,
  offerByHand,
  orders,
  RETAGGED,
  serviceByHand,
  SHOP,
  TO_LAMBDA,
} from '@testing';

const offered = (networks, tag) =>
  central({
    [SHOP]: orders(`networks: [${networks}], allow: organization, ${TO_LAMBDA}, tags: { ${tag}: x }`),
    [BLOG]: '',
  });

export default {
  files: {
    without: offered('', 'old'),
    created: offered(CORE, 'old'),
    updated: offered(CORE, 'new'),
    retired: offered('', 'new'),
  },
  find: ({ serviceAssociations }) => marked(serviceAssociations),
  created: { state: 'ACTIVE', account: IDS.shop, tags: { old: 'x' } },
  updated: { tags: RETAGGED },
  meddling: {
    async "deletes it from the network's side"(aws, { id, network }) {
      await latticeByHand(aws, IDS.hub, 'DeleteServiceNetworkServiceAssociation', {
        serviceNetworkServiceAssociationIdentifier: id,
      });
      await latticeByHand(aws, IDS.hub, 'ListServiceNetworkServiceAssociations', { serviceNetworkIdentifier: network });
    },
  },
  neighbour: async (aws) => offerByHand(aws, IDS.shop, await serviceByHand(aws), aws.world.serviceNetworks[0]),
};

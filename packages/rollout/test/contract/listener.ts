import { IDS, lambdaOf, latticeByHand, marked, orders, organized, RETIRED, serviceByHand, SHOP } from '@testing';

const serving = (name, keys = '') =>
  organized({
    [SHOP]: orders(`allow: organization, port: 443, target: { lambda: "${lambdaOf(IDS.shop, name)}" }, ${keys}`),
  });
const defaultAction = { fixedResponse: { statusCode: 503 } };

export default {
  files: { without: organized(), created: serving('old'), updated: serving('new'), retired: serving('new', RETIRED) },
  find: ({ listeners }) => marked(listeners),
  shown({ listeners, targetGroups }) {
    const listener = marked(listeners);
    const [{ targetGroupIdentifier }] = listener.defaultAction.forward.targetGroups;
    return { ...listener, to: targetGroups.find(({ id }) => id === targetGroupIdentifier).targets.map(({ id }) => id) };
  },
  created: { protocol: 'HTTPS', port: 443, to: [lambdaOf(IDS.shop, 'old')] },
  updated: { to: [lambdaOf(IDS.shop, 'new')] },
  meddling: {
    'has it answer by itself': (aws, { id, service }) =>
      latticeByHand(aws, IDS.shop, 'UpdateListener', {
        serviceIdentifier: service,
        listenerIdentifier: id,
        defaultAction,
      }),
  },
  async neighbour(aws) {
    const { id } = await serviceByHand(aws);
    await latticeByHand(aws, IDS.shop, 'CreateListener', {
      serviceIdentifier: id,
      name: 'https-443',
      protocol: 'HTTPS',
      defaultAction,
    });
    return aws.world.listeners.at(-1);
  },
};

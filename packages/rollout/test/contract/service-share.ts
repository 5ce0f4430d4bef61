import {
  BLOG,
  core,
  HUB,
  IDS,
  lambdaOf,
  latticeArn,
  marked,
  orders,
  organized,
  ramByHand,
  SHOP,
  shareByHand,
  sharedWith,
} from '@testing';

// The consumers' stage comes after the provider's, so they take the service in themselves.
const offered = (consumer) =>
  organized({
    [HUB]: orders(
      `networks: [${consumer && `${consumer}/us-east-1/core`}], allow: organization, target: { lambda: "${lambdaOf(IDS.hub)}" }`,
    ),
    [SHOP]: core('share_with: [hub]'),
    [BLOG]: core('share_with: [hub]'),
  });

export default {
  files: { without: offered(''), created: offered('shop'), updated: offered('blog'), retired: offered('') },
  find: ({ shares }) => marked(shares.filter(({ account }) => account === IDS.hub)),
  created: { external: false, associations: sharedWith(IDS.shop) },
  updated: { associations: sharedWith(IDS.blog) },
  meddling: {
    'takes the service out': (aws, { id }) =>
      ramByHand(aws, IDS.hub, 'DisassociateResourceShare', {
        resourceShareArn: `arn:aws:ram:us-east-1:${IDS.hub}:resource-share/${id}`,
        resourceArns: [latticeArn(aws.world.services[0])],
      }),
  },
  neighbour: (aws) => shareByHand(aws, aws.world.services[0], [IDS.live]),
};

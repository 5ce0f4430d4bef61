import { core, HUB, IDS, marked, organized, ramByHand, shareByHand, sharedWith } from '@testing';

const shared = (names) => organized({ [HUB]: core(`allow: organization, share_with: [${names}]`) });

export default {
  files: { without: shared(''), created: shared('shop'), updated: shared('blog'), retired: shared('') },
  find: ({ shares }) => marked(shares),
  created: { external: false, associations: sharedWith(IDS.shop) },
  updated: { associations: sharedWith(IDS.blog) },
  meddling: {
    'opens it to other organisations': (aws, { id }) =>
      ramByHand(aws, IDS.hub, 'UpdateResourceShare', {
        resourceShareArn: `arn:aws:ram:us-east-1:${IDS.hub}:resource-share/${id}`,
        allowExternalPrincipals: true,
      }),
  },
  neighbour: (aws) => shareByHand(aws, aws.world.serviceNetworks[0], [IDS.live]),
};

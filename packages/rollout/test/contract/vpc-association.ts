import { BLOG, caller, central, CORE, IDS, joinByHand, latticeByHand, marked, SHOP } from '@testing';

const [FIRST, SECOND] = ['sg-0a1b2c3d', 'sg-0e5f6a7b'];
const joining = (group) =>
  central({ [SHOP]: '', [BLOG]: caller(group && `service_network: ${CORE}, security_groups: [${group}]`) });

export default {
  files: { without: joining(''), created: joining(FIRST), updated: joining(SECOND), retired: joining('') },
  find: ({ vpcAssociations }) => marked(vpcAssociations),
  created: { state: 'ACTIVE', account: IDS.blog, securityGroups: [FIRST] },
  updated: { securityGroups: [SECOND] },
  meddling: {
    'changes its groups': (aws, { id }) =>
      latticeByHand(aws, IDS.blog, 'UpdateServiceNetworkVpcAssociation', {
        serviceNetworkVpcAssociationIdentifier: id,
        securityGroupIds: [SECOND],
      }),
  },
  neighbour: (aws) => joinByHand(aws, IDS.blog, aws.world.serviceNetworks[0]),
};

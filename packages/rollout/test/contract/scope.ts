import { atHome, IDS, RETIRED, withIpam, withPool } from '@testing';

export default {
  files: {
    without: withIpam({}, '{}'),
    created: withPool('scope: lab'),
    updated: withPool('scope: lab, description: Two'),
    retired: withPool(`scope: lab, ${RETIRED}`),
  },
  find: ({ scopes }) => scopes.find(({ tags }) => tags['cadastre:id'] === 'lab'),
  created: { account: IDS.hub, region: 'eu-west-1', type: 'private', isDefault: false, tags: { Name: 'lab' } },
  meddling: { 'renames it': (aws, { id }) => atHome(aws).tag(id, 'Name', 'other') },
  async neighbour(aws) {
    await atHome(aws).send('CreateIpamScope', { IpamId: aws.world.ipams[0].id });
    return aws.world.scopes.at(-1);
  },
};

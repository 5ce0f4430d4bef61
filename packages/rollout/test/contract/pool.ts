import { atHome, RETAGGED, RETIRED, withIpam, withPool } from '@testing';

const pool = (keys) => withIpam({}, `{ main: { region: us-east-1, ${keys} } }`);
const BOTH = 'cidrs: [10.60.0.0/16, 10.61.0.0/16]';
const provisioned = (cidr) => ({ cidr, state: 'provisioned' });

export default {
  files: {
    without: withIpam({}, '{}'),
    created: withPool('description: One, tags: { old: x }'),
    updated: pool(`${BOTH}, description: Two, sizes: { largest: 20 }, tags: { new: x }`),
    retired: pool(`${BOTH}, ${RETIRED}`),
  },
  find: ({ pools }) => pools.find(({ tags }) => tags['cadastre:id'] === 'main'),
  created: { locale: 'us-east-1', description: 'One', cidrs: [provisioned('10.60.0.0/16')], tags: { old: 'x' } },
  updated: { description: 'Two', min: 20, cidrs: ['10.60.0.0/16', '10.61.0.0/16'].map(provisioned), tags: RETAGGED },
  meddling: {
    'changes its description': (aws, { id }) =>
      atHome(aws).send('ModifyIpamPool', { IpamPoolId: id, Description: 'Other' }),
    'changes a tag': (aws, { id }) => atHome(aws).tag(id, 'old', 'other'),
  },
  async neighbour(aws) {
    const scope = aws.world.scopes.find(({ type }) => type === 'private');
    await atHome(aws).send('CreateIpamPool', { IpamScopeId: scope.id, AddressFamily: 'ipv4' });
    return aws.world.pools.at(-1);
  },
};

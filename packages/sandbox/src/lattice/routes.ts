import type { Call } from '../context';

/** By path, the operation of each method. A segment in braces is a member of the request. */
const ROUTES: Record<string, Record<string, string>> = {
  '/servicenetworks': { POST: 'CreateServiceNetwork', GET: 'ListServiceNetworks' },
  '/servicenetworks/{serviceNetworkIdentifier}': {
    GET: 'GetServiceNetwork',
    PATCH: 'UpdateServiceNetwork',
    DELETE: 'DeleteServiceNetwork',
  },
  '/services': { POST: 'CreateService', GET: 'ListServices' },
  '/services/{serviceIdentifier}': { GET: 'GetService', PATCH: 'UpdateService', DELETE: 'DeleteService' },
  '/services/{serviceIdentifier}/listeners': { POST: 'CreateListener', GET: 'ListListeners' },
  '/services/{serviceIdentifier}/listeners/{listenerIdentifier}': {
    GET: 'GetListener',
    PATCH: 'UpdateListener',
    DELETE: 'DeleteListener',
  },
  '/targetgroups': { POST: 'CreateTargetGroup', GET: 'ListTargetGroups' },
  '/targetgroups/{targetGroupIdentifier}': { GET: 'GetTargetGroup', DELETE: 'DeleteTargetGroup' },
  '/targetgroups/{targetGroupIdentifier}/registertargets': { POST: 'RegisterTargets' },
  '/targetgroups/{targetGroupIdentifier}/deregistertargets': { POST: 'DeregisterTargets' },
  '/targetgroups/{targetGroupIdentifier}/listtargets': { POST: 'ListTargets' },
  '/servicenetworkserviceassociations': {
    POST: 'CreateServiceNetworkServiceAssociation',
    GET: 'ListServiceNetworkServiceAssociations',
  },
  '/servicenetworkserviceassociations/{serviceNetworkServiceAssociationIdentifier}': {
    GET: 'GetServiceNetworkServiceAssociation',
    DELETE: 'DeleteServiceNetworkServiceAssociation',
  },
  '/servicenetworkvpcassociations': {
    POST: 'CreateServiceNetworkVpcAssociation',
    GET: 'ListServiceNetworkVpcAssociations',
  },
  '/servicenetworkvpcassociations/{serviceNetworkVpcAssociationIdentifier}': {
    GET: 'GetServiceNetworkVpcAssociation',
    PATCH: 'UpdateServiceNetworkVpcAssociation',
    DELETE: 'DeleteServiceNetworkVpcAssociation',
  },
  '/authpolicy/{resourceIdentifier}': { PUT: 'PutAuthPolicy', GET: 'GetAuthPolicy', DELETE: 'DeleteAuthPolicy' },
  '/tags/{resourceArn}': { POST: 'TagResource', GET: 'ListTagsForResource', DELETE: 'UntagResource' },
};

const PATTERNS = Object.entries(ROUTES).map(([path, operations]) => ({
  pattern: new RegExp(`^${path.replace(/\{(\w+)\}/g, '(?<$1>[^/]+)')}$`),
  operations,
}));

function membersInPath(pattern: RegExp, path: string): object {
  const segments = Object.entries(pattern.exec(path)?.groups ?? {});
  return Object.fromEntries(segments.map(([name, value]) => [name, decodeURIComponent(value)]));
}

function membersInQuery(search: string): object {
  const query = new URLSearchParams(search);
  return {
    ...Object.fromEntries(query),
    ...(query.has('maxResults') && { maxResults: Number(query.get('maxResults')) }),
    ...(query.has('tagKeys') && { tagKeys: query.getAll('tagKeys') }),
  };
}

/** The operation's name, and one JSON body with all of its members. What cannot be read has an empty body. */
export function readLatticeCall(method: string, url: string, body: string): Pick<Call, 'action' | 'body'> {
  const [path = '', search = ''] = url.split('?');
  const route = PATTERNS.find(({ pattern }) => pattern.test(path));
  const action = route?.operations[method];
  if (!route || !action) return { action: `${method} ${path}`, body: '{}' };
  try {
    const members = { ...JSON.parse(body || '{}'), ...membersInQuery(search), ...membersInPath(route.pattern, path) };
    return { action, body: JSON.stringify(members) };
  } catch {
    return { action, body: '' };
  }
}

import { contains } from '@cadastre/cidr';
import { isDefined } from '@cadastre/ground';
import { NETWORK_STAGE, UNIQUE_LOCAL, type Ipam, type Pool, type Registry, type Tags } from '@cadastre/registry';
import type { Home, KindOf } from '../kind';
import { CHANGEABLE, GROWS_ONLY, SWITCHES_ON } from '../property';
import type { ResourceOf } from '../resource';

export interface IpamShape {
  props: { id?: string; regions: string[]; description?: string; private_gua: boolean; tags?: Tags };
}

export const IPAM_KEY: string = 'ipam';

/** AWS lets a private scope have global IPv6 addresses only if the IPAM says so. */
function hasPrivateGua({ scope, cidrs }: Pool): boolean {
  return scope !== 'public' && cidrs.some((range) => range.family === 'ipv6' && !contains(UNIQUE_LOCAL, range));
}

function desiredIpam(registry: Registry, ipam: Ipam, home: Home): ResourceOf<'ipam'>[] {
  const { id, at, awsId, description } = ipam;
  const pools = [...registry.pools.values()].filter(({ retired }) => !retired);
  const locales = pools.map(({ region }) => region).filter(isDefined);
  const props = {
    regions: [...new Set([ipam.homeRegion, ...locales])].sort(),
    private_gua: pools.some(hasPrivateGua),
    ...(!awsId && { id, description, tags: { Name: registry.network.name, ...ipam.tags } }),
  };
  const intent = awsId ? 'given' : ipam.retired ? 'retired' : undefined;
  return [
    { ...home, kind: 'ipam', key: IPAM_KEY, id, at, environment: NETWORK_STAGE, needs: [], awsId, intent, props },
  ];
}

export const ipamKind: KindOf<'ipam'> = {
  properties: {
    id: CHANGEABLE,
    regions: GROWS_ONLY,
    description: CHANGEABLE,
    private_gua: SWITCHES_ON,
    tags: CHANGEABLE,
  },
  desired: { ofIpam: desiredIpam },
  lives: 'ipam',
  vpcKey: () => undefined,
  quota: () => undefined,
  waits: [],
  summary: ({ props }) => [props.regions.join(', ')],
  unregistered: () => undefined,
};

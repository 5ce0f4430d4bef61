import type { Tags } from '@cadastre/registry';
import type { KindOf } from '../kind';
import { CHANGEABLE } from '../property';
import type { ResourceOf } from '../resource';
import { internetGatewayKey } from './wiring/keys';
import { IN_ITS_VPC, labelsOf, ofWiring, partOf, routesTo, type Site } from './wiring/site';

export interface InternetGatewayShape {
  props: { id?: string; attached: boolean; tags: Tags };
}

const NAME = 'internet';

function desiredGateway(site: Site): ResourceOf<'internet-gateway'>[] {
  if (!routesTo(site, 'internet-gateway')) return [];
  const props = { ...labelsOf(site, NAME), attached: true };
  return [{ ...partOf(site, NAME, internetGatewayKey(site.key)), kind: 'internet-gateway', props }];
}

export const internetGatewayKind: KindOf<'internet-gateway'> = {
  ...IN_ITS_VPC,
  properties: { id: CHANGEABLE, attached: CHANGEABLE, tags: CHANGEABLE },
  desired: ofWiring(desiredGateway),
  quota: ({ account, region }) => `internet gateways of ${account} ${region}`,
  summary: () => [],
  // AWS refuses to detach it then, but only after its routes have gone.
  users: (_, { dependants }) => ({ strays: [], dependants: dependants.filter((user) => user.hasPublicAddress) }),
  // A VPC can have only one.
  accepts: ({ props }) => props.attached,
  wiring: { counted: () => 'an internet gateway' },
};

import type { Tags } from '@cadastre/registry';
import type { KindOf } from '../kind';
import { CHANGEABLE } from '../property';
import type { ResourceOf } from '../resource';
import { egressOnlyKey } from './wiring/keys';
import { IN_ITS_VPC, labelsOf, ofWiring, partOf, routesTo, type Site } from './wiring/site';

export interface EgressOnlyShape {
  props: { id?: string; tags: Tags };
}

const NAME = 'egress-only';

function desiredGateway(site: Site): ResourceOf<'egress-only-gateway'>[] {
  if (!routesTo(site, 'egress-only-gateway')) return [];
  return [{ ...partOf(site, NAME, egressOnlyKey(site.key)), kind: 'egress-only-gateway', props: labelsOf(site, NAME) }];
}

export const egressOnlyKind: KindOf<'egress-only-gateway'> = {
  ...IN_ITS_VPC,
  properties: { id: CHANGEABLE, tags: CHANGEABLE },
  desired: ofWiring(desiredGateway),
  quota: ({ account, region }) => `egress-only gateways of ${account} ${region}`,
  summary: () => [],
  // A VPC can have only one.
  accepts: () => true,
  wiring: { counted: () => 'an egress-only gateway' },
};

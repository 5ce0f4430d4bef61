import {
  comesAfter,
  networksOf,
  serviceIdentity,
  type Registry,
  type Service,
  type ServiceNetwork,
  type Tags,
} from '@cadastre/registry';
import type { KindOf } from '../kind';
import { CHANGEABLE } from '../property';
import type { Change, ResourceOf } from '../resource';
import { keyOfListener } from './listener';
import { joinKey, latticeShareKey } from './services/keys';
import { A_PART, idOfPart, newBeforeOld, partOfWhole } from './services/shared';

/** It is a part of whichever of the two is in the later stage, and of the service if neither is. */
export interface ServiceAssociationShape {
  /** One that is not `active` has failed, and is made anew. */
  props: { id?: string; active: boolean; tags: Tags };
  /** Their keys. */
  service: string;
  network: string;
}

function desiredAssociation(
  registry: Registry,
  service: Service,
  network: ServiceNetwork,
): ResourceOf<'service-association'> {
  const ends = { service: serviceIdentity(service), network: serviceIdentity(network) };
  const maker = comesAfter(registry, network, service) ? network : service;
  const needs = [...Object.values(ends).flatMap((end) => [end, latticeShareKey(end)]), keyOfListener(service)];
  const id = idOfPart(service, `in/${network.id}`);
  return {
    ...partOfWhole(maker, '', joinKey(ends.service, ends.network), needs),
    ...ends,
    kind: 'service-association',
    id,
    at: service.at,
    goesWith: Object.values(ends),
    props: { id, active: true, tags: maker.tags },
  };
}

const serviceOf = (change: Change): string | undefined =>
  change.kind === 'service-association' ? change.desired.service : undefined;

export const serviceAssociationKind: KindOf<'service-association'> = {
  ...A_PART,
  properties: { id: CHANGEABLE, active: { ...CHANGEABLE, stepwise: true }, tags: CHANGEABLE },
  desired: {
    ofService: (registry, service) =>
      networksOf(registry, service).map((network) => desiredAssociation(registry, service, network)),
  },
  waits: [newBeforeOld(serviceOf)],
  summary: () => [],
  // AWS allows the two only one.
  accepts: ({ props }) => props.active,
  inItsPlace: ({ awsId }, { id }) => `${awsId} stands where ${id} would go, and has failed; delete it in AWS`,
  foundWith: ['service', 'service-network'],
  wiring: {},
};

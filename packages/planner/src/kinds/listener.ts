import { serviceIdentity, type Registry, type Service, type Tags } from '@cadastre/registry';
import type { KindOf } from '../kind';
import { CHANGEABLE, DESCRIPTIVE } from '../property';
import type { Change, ResourceOf } from '../resource';
import { listenerKey } from './services/keys';
import { A_PART, newBeforeOld, oldBeforeNew, partOfWhole } from './services/shared';
import { desiredGroup } from './target-group';

export interface ListenerShape {
  /** `forwards_to` is the name of a target group. */
  props: { id?: string; protocol: string; port: number; forwards_to: string; tags: Tags };
  /** Desired only: that group's key. */
  group?: string;
}

export function keyOfListener(service: Service): string {
  return listenerKey(serviceIdentity(service), service.protocol, service.port);
}

function desiredListener(registry: Registry, service: Service): ResourceOf<'listener'>[] {
  const group = desiredGroup(registry, service);
  if (!group) return [];
  const { protocol, port, tags } = service;
  const part = partOfWhole(service, `${protocol}-${port}`, keyOfListener(service), [group.key]);
  return [
    {
      ...part,
      kind: 'listener',
      group: group.key,
      props: { id: part.id, protocol, port, forwards_to: group.props.name, tags },
    },
  ];
}

const serviceOf = ({ kind, desired }: Change): string | undefined => (kind === 'listener' ? desired.parent : undefined);
const portOf = (change: Change): string | undefined =>
  change.kind === 'listener' ? `${change.desired.parent} ${change.desired.props.port}` : undefined;

export const listenerKind: KindOf<'listener'> = {
  ...A_PART,
  properties: { id: CHANGEABLE, protocol: DESCRIPTIVE, port: DESCRIPTIVE, forwards_to: CHANGEABLE, tags: CHANGEABLE },
  desired: { ofService: desiredListener },
  waits: [newBeforeOld(serviceOf), oldBeforeNew(portOf)],
  summary: () => [],
  inItsPlace: ({ awsId }, { id }) =>
    `${awsId} has the port of ${id}, and is not this registry's; delete it in AWS, or choose another port`,
  foundWith: ['service'],
  wiring: {},
};

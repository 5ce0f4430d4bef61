import { cidr } from '@cadastre/cidr';
import type { Entry, Registry, Tags } from '@cadastre/registry';
import { fromEntry } from '../claims';
import type { KindOf } from '../kind';
import { CHANGEABLE, DESCRIPTIVE, FIXED } from '../property';
import type { ResourceOf } from '../resource';
import { ifInOurs } from '../survey';

export interface ReservationShape {
  props: { id?: string; cidr: string; pool?: string; tags: Tags };
}

type Reservation = ResourceOf<'reservation'>;

function reservationOf(registry: Registry, entry: Entry): Reservation[] {
  const resource = entry.kind === 'reservation' && fromEntry(registry, entry);
  return resource ? [{ ...resource, kind: 'reservation' }] : [];
}

/** Without IPAM, a reservation exists only in git. */
export function reservationsInGit(registry: Registry): Reservation[] {
  return registry.network.ipam ? [] : registry.entries.flatMap((entry) => reservationOf(registry, entry));
}

export const reservationKind: KindOf<'reservation'> = {
  properties: { id: CHANGEABLE, cidr: FIXED, pool: DESCRIPTIVE, tags: CHANGEABLE },
  desired: { ofEntry: (registry, entry) => reservationOf(registry, entry).filter(({ pool }) => pool !== undefined) },
  lives: 'pool',
  vpcKey: () => undefined,
  quota: () => undefined,
  waits: [],
  summary: ({ props }) => [props.cidr],
  unregistered: (resource, survey) =>
    survey.isReserved(cidr(resource.props.cidr)) ? undefined : ifInOurs(resource, survey),
  addresses: 'held',
};

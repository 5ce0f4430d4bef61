import { cidr } from '@cadastre/cidr';
import { activeIpam, type Entry, type Registry, type Tags } from '@cadastre/registry';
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

/** When the IPAM goes, its allocation does, and the entry stays. */
function reservationInIpam(registry: Registry, entry: Entry): Reservation[] {
  const allocations = reservationOf(registry, entry).filter(({ pool }) => pool !== undefined);
  return activeIpam(registry) ? allocations : allocations.map((allocation) => ({ ...allocation, intent: 'retired' }));
}

/** Without IPAM, a reservation exists only in git. */
export function reservationsInGit(registry: Registry): Reservation[] {
  return activeIpam(registry) ? [] : registry.entries.flatMap((entry) => reservationOf(registry, entry));
}

export const reservationKind: KindOf<'reservation'> = {
  properties: { id: CHANGEABLE, cidr: FIXED, pool: DESCRIPTIVE, tags: CHANGEABLE },
  desired: { ofEntry: reservationInIpam },
  lives: 'pool',
  vpcKey: () => undefined,
  quota: () => undefined,
  waits: [],
  summary: ({ props }) => [props.cidr],
  unregistered: (resource, survey) =>
    survey.isReserved(cidr(resource.props.cidr)) ? undefined : ifInOurs(resource, survey),
  addresses: 'held',
};

import type { Context } from './context';
import type { Handlers } from './emulator';

/** From AWS's list of Availability Zones. A region that is not here has az1 to az3. */
const NUMBERED: Readonly<Record<string, string>> = {
  apne1: '1234',
  apne2: '1234',
  cac1: '124',
  cnn1: '124',
  euw2: '1234',
  use1: '123456',
  usw2: '1234',
};

function codeOf(region: string): string {
  const [, area = '', place = '', number = ''] = /^([a-z]+)-(.*)-(\d+)$/.exec(region) ?? [];
  return area + (place.match(/gov|north|south|east|west|central/g) ?? []).map((word) => word[0]).join('') + number;
}

export function defaultZone(region: string): string {
  return `${codeOf(region)}-az1`;
}

/** A Local Zone or a Wavelength Zone. Each is a network border group of its own. */
export function isAtEdge(zone: string): boolean {
  return /^\w+-[\w-]+-(az|wlz)\d+$/.test(zone);
}

/** The sandbox has no list of edge zones, and takes any that is named after the region as opted in. */
export function hasZone({ call, faults }: Context, zone: string): boolean {
  const code = codeOf(call.region);
  if (!zone.startsWith(`${code}-`) || faults.closedZones?.[call.account]?.includes(zone)) return false;
  return isAtEdge(zone) || [...(NUMBERED[code] ?? '123')].some((number) => zone === `${code}-az${number}`);
}

export const zoneHandlers: Handlers = {
  DescribeAvailabilityZones(context, query) {
    const { region } = context.call;
    const filter = query.structures('Filter').find((candidate) => candidate.get('Name') === 'zone-id');
    const asked = filter?.strings('Value') ?? [...'123456789'].map((number) => `${codeOf(region)}-az${number}`);
    const show = (zoneId: string): object => ({
      zoneId,
      regionName: region,
      zoneState: 'available',
      optInStatus: isAtEdge(zoneId) ? 'opted-in' : 'opt-in-not-required',
    });
    return { availabilityZoneInfo: asked.filter((zone) => hasZone(context, zone)).map(show) };
  },
};

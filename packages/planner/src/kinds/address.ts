import { groupBy } from '@cadastre/ground';
import { MONTHLY_PRICES, natName, type Tags } from '@cadastre/registry';
import type { KindOf } from '../kind';
import { CHANGEABLE, DESCRIPTIVE } from '../property';
import type { ResourceOf } from '../resource';
import type { Kept } from '../unspoken';
import { addressKey, vpcIn } from './wiring/keys';
import { IN_ITS_VPC, labelsOf, ofWiring, partOf, type Site } from './wiring/site';

/** The elastic address of a zone's NAT gateway. Others may have put it on a list, so it outlasts the gateway. */
export interface AddressShape {
  props: { id?: string; zone: string; tags: Tags };
  /** Existing only. */
  ip?: string;
  /** Desired only: `release_addresses` names its zone. */
  isReleased?: boolean;
}

type Address = ResourceOf<'address'>;

function addressIn(site: Site, zone: string): Address {
  const props = { ...labelsOf(site, natName(zone)), zone };
  return { ...partOf(site, natName(zone), addressKey(site.key, zone)), kind: 'address', props };
}

function desiredAddresses(site: Site): Address[] {
  const used = site.wiring.nats.map(({ zone }) => zone);
  const released = site.wiring.releasedZones.filter((zone) => !used.includes(zone));
  return [
    ...used.map((zone) => addressIn(site, zone)),
    ...released.map((zone): Address => ({ ...addressIn(site, zone), intent: 'retired', isReleased: true })),
  ];
}

/** By a VPC's key, the zones in which a rollout has found an address without a gateway. */
export function zonesKept(kept: readonly Kept[]): Map<string, string[]> {
  const addresses = kept.filter(({ kind }) => kind === 'address');
  const zoneOf = ({ props }: Kept): string => (props as AddressShape['props']).zone;
  return new Map([...groupBy(addresses, ({ key }) => vpcIn(key))].map(([vpc, some]) => [vpc, some.map(zoneOf)]));
}

export const addressKind: KindOf<'address'> = {
  ...IN_ITS_VPC,
  properties: { id: CHANGEABLE, zone: DESCRIPTIVE, tags: CHANGEABLE },
  desired: ofWiring(desiredAddresses),
  quota: ({ account, region }) => `addresses of ${account} ${region}`,
  summary: ({ ip }) => [ip],
  publicAddress: ({ ip }) => ip,
  whileKept: ({ id, ip, props }) =>
    `${id} (${ip}) has no NAT gateway, and is billed all the same; to let go of it, give its VPC "release_addresses: [${props.zone}]"`,
  footnote: ({ action }) =>
    action === 'delete' ? 'An elastic address that is released cannot be counted on to come back.' : undefined,
  wiring: {
    monthlyCost: MONTHLY_PRICES.address,
    outlastsKey: 'kept',
    presumed: (address) => (address.isReleased ? { ...address, intent: undefined } : undefined),
  },
};

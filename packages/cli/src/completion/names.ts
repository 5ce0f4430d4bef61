// The names that a registry has, by what they name. Not in `questions`, which would load the AWS SDK for every Tab.
import { isDefined } from '@cadastre/ground';
import { stageOrder, type Entry, type Registry } from '@cadastre/registry';

export type NameKind =
  | 'stages'
  | 'accounts'
  | 'units'
  | 'regions'
  | 'pools'
  | 'vpcs'
  | 'reservations'
  | 'records'
  | 'blocks'
  | 'subnets'
  | 'services'
  | 'service-networks'
  | 'reserved'
  | 'ipam-and-hub'
  | 'modules'
  | 'layouts';

const idsOf = (subjects: readonly { id: string }[]): string[] => subjects.map(({ id }) => id);

function entriesOf({ entries }: Registry, kind: Entry['kind']): Entry[] {
  return entries.filter((entry) => entry.kind === kind);
}

/** A region may be in use without being listed. */
function regionsOf({ network, pools, entries }: Registry): string[] {
  const inUse = [...pools.values(), ...entries].map(({ region }) => region).filter(isDefined);
  return [...new Set([...network.regions.keys(), ...inUse])];
}

function ipamAndHub({ network: { ipam, transit } }: Registry): string[] {
  const gateways = transit?.regions.values() ?? [];
  return idsOf([ipam, transit, ...gateways].filter(isDefined));
}

const NAMES: Record<NameKind, (registry: Registry) => string[]> = {
  stages: stageOrder,
  accounts: ({ accounts }) => [...accounts.keys()],
  units: ({ network }) => Object.keys(network.organization?.units ?? {}),
  regions: regionsOf,
  pools: ({ pools }) => [...pools.keys()],
  vpcs: (registry) => idsOf(entriesOf(registry, 'vpc')),
  reservations: (registry) => idsOf(entriesOf(registry, 'reservation')),
  records: (registry) => idsOf(entriesOf(registry, 'existing')),
  blocks: ({ entries }) => idsOf(entries.flatMap(({ blocks }) => blocks)),
  subnets: ({ entries }) => idsOf(entries.flatMap(({ subnets }) => subnets)),
  services: ({ services }) => idsOf(services),
  'service-networks': ({ serviceNetworks }) => idsOf(serviceNetworks),
  reserved: ({ reserved }) => idsOf(reserved),
  'ipam-and-hub': ipamAndHub,
  modules: ({ modules }) => [...modules.keys()],
  layouts: ({ modules }) => [...modules].filter(([, { kind }]) => kind === 'layout').map(([name]) => name),
};

export function namesIn(registry: Registry, kinds: readonly NameKind[]): string[] {
  return kinds.flatMap((kind) => NAMES[kind](registry));
}

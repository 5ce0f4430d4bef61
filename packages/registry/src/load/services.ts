import { errorAt, type Finding, type Place } from '@cadastre/ground';
import type { Account, Service, ServiceNetwork } from '../model';
import type { RegionData } from '../schema/account';
import type { ServiceData, ServiceNetworkData } from '../schema/services';
import { protocolOn } from '../services/targets';
import { SECTIONS } from './entries';
import { byName, placeIn } from './reader';

/** One region's file. */
interface Source {
  data: RegionData;
  account: Account;
  region: string;
  at: Place;
}

export interface BuiltServices {
  services: Service[];
  serviceNetworks: ServiceNetwork[];
}

const listOf = (written: string | readonly string[]): readonly string[] =>
  typeof written === 'string' ? [written] : written;

function common(
  { account, region, at }: Source,
  section: string,
  name: string,
  data: ServiceNetworkData,
): Omit<ServiceNetwork, 'kind' | 'allow' | 'shareWith'> {
  return {
    id: `${account.id}/${region}/${name}`,
    at: placeIn(at, section, name),
    name,
    account,
    region,
    tags: { Name: name, environment: account.environment, ...account.tags, ...data.tags },
    description: data.description ?? undefined,
    retired: data.retired ?? undefined,
  };
}

function buildNetwork(source: Source, name: string, data: ServiceNetworkData): ServiceNetwork {
  const shareWith = data.share_with ?? [];
  const { isAwaited, id, awsId } = source.account;
  // By its id where it can be, as a unit may have the account's name.
  const allow = listOf(data.allow ?? [isAwaited ? id : awsId, ...shareWith]);
  return { ...common(source, 'service_networks', name, data), kind: 'service-network', shareWith, allow };
}

function buildService(source: Source, name: string, data: ServiceData): Service {
  const port = data.port ?? (data.protocol === 'https' ? 443 : 80);
  const written = Object.entries(data.target).filter(([, value]) => value !== null);
  return {
    ...common(source, 'services', name, data),
    kind: 'service',
    allow: listOf(data.allow),
    networks: data.networks ?? [],
    port,
    protocol: data.protocol ?? protocolOn(port),
    target: Object.fromEntries(written),
  };
}

/** Commands name a service as they do an entry, so one name cannot serve both. */
function duplicateOf({ data }: Source, subject: Service | ServiceNetwork): Finding | undefined {
  const own = subject.at.path[0];
  const earlier = [...Object.values(SECTIONS), ...(subject.kind === 'service' ? (['service_networks'] as const) : [])];
  const other = earlier.find((section) => Object.hasOwn(data[section] ?? {}, subject.name));
  return other && errorAt('duplicate-name', subject, `"${subject.name}" is under both ${other} and ${own}; rename one`);
}

export function buildServices(source: Source, report: (finding: Finding) => void): BuiltServices {
  const { services, service_networks: networks } = source.data;
  const built = {
    services: byName(services).map(([name, data]) => buildService(source, name, data)),
    serviceNetworks: byName(networks).map(([name, data]) => buildNetwork(source, name, data ?? {})),
  };
  for (const subject of [...built.serviceNetworks, ...built.services]) {
    const duplicate = duplicateOf(source, subject);
    if (duplicate) report(duplicate);
  }
  return built;
}

import { hubOf, type Entry, type Pool, type Registry } from '@cadastre/registry';
import type { Absent } from './kind';
import { KINDS } from './kinds/index';
import type { Resource } from './resource';

const DESIRED = Object.values(KINDS).map(({ desired }) => desired);

/** Without `ipam`, pools exist only in git. */
export function ipamResources(registry: Registry): Resource[] {
  const { ipam } = registry.network;
  const account = registry.accounts.get(ipam?.account ?? '')?.awsId;
  if (!ipam || !account) return [];
  const home = { account, region: ipam.homeRegion };
  const ofPool = (pool: Pool): Resource[] =>
    DESIRED.flatMap<Resource>((kind) => kind.ofPool?.(registry, pool, home) ?? []);
  const ofIpam = DESIRED.flatMap<Resource>((kind) => kind.ofIpam?.(registry, ipam, home) ?? []);
  return [...ofIpam, ...[...registry.pools.values()].flatMap(ofPool)];
}

export function accountResources(registry: Registry): Resource[] {
  const asked = [...registry.accounts.values(), ...(registry.awaited ?? [])].filter(({ email }) => email);
  return asked.flatMap((account) => DESIRED.flatMap<Resource>((kind) => kind.ofAccount?.(registry, account) ?? []));
}

export function serviceResources(registry: Registry): Resource[] {
  return DESIRED.flatMap<Resource>(({ ofService, ofServiceNetwork }) => [
    ...registry.serviceNetworks.flatMap<Resource>((network) => ofServiceNetwork?.(registry, network) ?? []),
    ...registry.services.flatMap<Resource>((service) => ofService?.(registry, service) ?? []),
  ]);
}

/** All but the IPAM's. */
export function networkResources(registry: Registry, entries: readonly Entry[], absent?: Absent): Resource[] {
  const hub = hubOf(registry);
  const ofHub = hub ? DESIRED.flatMap<Resource>((kind) => kind.ofHub?.(registry, hub) ?? []) : [];
  const resources = [...ofHub, ...accountResources(registry), ...serviceResources(registry)];
  for (const entry of entries) {
    for (const { ofEntry } of DESIRED) if (ofEntry) resources.push(...ofEntry(registry, entry, absent));
  }
  return resources;
}

/**
 * What the registry asks of AWS, derived kinds aside. An open request asks nothing yet, and nothing is built on what
 * is `absent`.
 */
export function desiredResources(
  registry: Registry,
  entries: readonly Entry[] = registry.entries,
  absent?: Absent,
): Resource[] {
  return [...ipamResources(registry), ...networkResources(registry, entries, absent)];
}

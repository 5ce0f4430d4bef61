import { groupBy, type Finding } from '@cadastre/ground';
import { allHubRoutes, hubOf, hubTables, membersOf, peersOf, type Hub, type Registry } from '@cadastre/registry';
import type { Setting } from './setting';
import { overQuota, type Usage } from './usage';

function usagesOfHub(registry: Registry, hub: Hub, { merged }: Setting): Usage[] {
  const tables = groupBy(hubTables(hub), ({ region }) => region);
  const routes = groupBy(allHubRoutes(registry), ({ table }) => table.region);
  const members = groupBy(membersOf(registry), ({ vpc }) => vpc.region);
  return [...hub.regions.values()].flatMap((gateway): Usage[] => {
    const { region } = gateway;
    const here = members.get(region) ?? [];
    const external = hub.outside.filter(({ attachments }) => attachments.has(region));
    const common = { holder: `the hub in ${region}`, own: hub.account.quotas };
    const subject = here.find(({ vpc }) => merged?.isNew(vpc))?.vpc ?? gateway;
    return [
      {
        ...common,
        subject: gateway,
        quota: 'tables_per_transit_gateway',
        things: 'route tables',
        count: tables.get(region)?.length ?? 0,
        otherwise: 'do with fewer segments, or ',
      },
      {
        ...common,
        subject,
        quota: 'routes_per_transit_gateway',
        things: 'routes',
        count: routes.get(region)?.length ?? 0,
        otherwise: 'let segments reach less, or ',
      },
      {
        ...common,
        subject,
        quota: 'attachments_per_transit_gateway',
        things: 'attachments',
        count: here.length + external.length + hub.regions.size - 1,
      },
    ];
  });
}

/** Warns where links would pass a quota that is not recorded as raised. What others have built counts too, and is not known. */
export function checkLinkQuotas(registry: Registry, setting: Setting): Finding[] {
  const hub = hubOf(registry);
  const ofVpcs = registry.entries
    .filter(({ wiring }) => wiring?.peers)
    .map((vpc): Usage => ({
      quota: 'peerings_per_vpc',
      holder: vpc.id,
      things: 'peerings',
      count: peersOf(registry, vpc).length,
      subject: vpc,
      own: vpc.account.quotas,
      otherwise: 'use the hub, or ',
    }));
  return overQuota(registry, [...(hub ? usagesOfHub(registry, hub, setting) : []), ...ofVpcs]);
}

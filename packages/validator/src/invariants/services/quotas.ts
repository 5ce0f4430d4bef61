import { groupBy, type Finding } from '@cadastre/ground';
import {
  isStanding,
  networksOf,
  vpcsIn,
  type Quota,
  type Registry,
  type Service,
  type ServiceNetwork,
} from '@cadastre/registry';
import { overQuota, type Usage } from '../usage';

function perRegion(all: readonly (Service | ServiceNetwork)[], quota: Quota, things: string): Usage[] {
  return [...groupBy(all.filter(isStanding), ({ at }) => at.source).values()].map((here) => {
    const subject = here.at(-1) as Service | ServiceNetwork;
    const { account, region } = subject;
    return { quota, things, subject, holder: `${account.id} in ${region}`, count: here.length, own: account.quotas };
  });
}

export function checkServiceQuotas(registry: Registry): Finding[] {
  const offers = groupBy(
    registry.services.flatMap((service) => networksOf(registry, service)),
    (network) => network,
  );
  const perNetwork = registry.serviceNetworks.flatMap((subject): Usage[] => {
    const common = { subject, holder: subject.id, own: subject.account.quotas };
    return [
      { ...common, quota: 'vpcs_per_service_network', things: 'VPCs', count: vpcsIn(registry, subject).length },
      { ...common, quota: 'services_per_service_network', things: 'services', count: offers.get(subject)?.length ?? 0 },
    ];
  });
  return overQuota(registry, [
    ...perRegion(registry.serviceNetworks, 'service_networks_per_region', 'service networks'),
    // Each service has one, and the quota of services is the higher.
    ...perRegion(registry.services, 'target_groups_per_region', 'target groups'),
    ...perNetwork,
  ]);
}

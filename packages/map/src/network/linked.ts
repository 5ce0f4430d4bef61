import { hasLinks } from '@cadastre/reach';
import type { Registry } from '@cadastre/registry';

/** Whether there is a network to show. It works out no route, so a registry without one pays nothing. */
export function isLinked(registry: Registry): boolean {
  const hasServices = registry.services.length + registry.serviceNetworks.length > 0;
  return (
    registry.network.transit !== undefined || hasServices || registry.entries.some((entry) => hasLinks(registry, entry))
  );
}

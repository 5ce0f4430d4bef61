import { errorAt, warningAt, type Finding } from '@cadastre/ground';
import { zoneProblem, type Registry } from '@cadastre/registry';
import type { Setting } from './setting';

/** The zones that a region lists, and that subnets name. */
export function checkZones(registry: Registry, { merged, isMerged }: Setting): Finding[] {
  const { network } = registry;
  const findings: Finding[] = [];
  for (const [region, zones] of network.regions) {
    for (const [i, zone] of zones.entries()) {
      const keys = ['regions', region, 'zones', i];
      if (zones.indexOf(zone) !== i)
        findings.push(errorAt('zones', network, `${region} lists ${zone} twice; remove the second`, ...keys));
      const problem = zoneProblem(registry, region, zone);
      // The live plan has the last word on one that is merged, so it holds up no other change.
      const isOld = isMerged || merged?.base.network.regions.get(region)?.includes(zone);
      if (problem) findings.push((isOld ? warningAt : errorAt)('zones', network, problem, ...keys));
    }
  }
  for (const { kind, region, subnets } of registry.entries) {
    if (kind !== 'vpc' || subnets.length === 0) continue;
    const listed = network.regions.get(region) ?? [];
    for (const subnet of subnets) {
      const { zone = '', retired } = subnet;
      if (listed.includes(zone)) continue;
      const problem = zoneProblem(registry, region, zone);
      if (listed.length > 0) {
        const message = `${zone} is not listed for ${region}; use one of ${listed.join(', ')}${problem ? '' : ', or append it under regions'}`;
        findings.push(errorAt('zones', subnet, message, 'zone'));
      } else if (problem && !retired) {
        const isOld = isMerged || merged?.isNew(subnet) === false;
        findings.push((isOld ? warningAt : errorAt)('zones', subnet, problem, 'zone'));
      }
    }
  }
  return findings;
}

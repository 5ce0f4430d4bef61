import { overlaps } from '@cadastre/cidr';
import { errorAt, groupBy, warningAt, type Finding } from '@cadastre/ground';
import {
  identityOf,
  routedOccupants,
  touchesUnrouted,
  unroutedAround,
  unroutedOf,
  type Registry,
} from '@cadastre/registry';
import type { Setting } from './setting';

function* checkRanges(registry: Registry): Iterable<Finding> {
  const { unrouted, reserved } = registry;
  // A retired pool may be what the range replaces.
  const pools = [...registry.pools.values()].filter(({ retired }) => !retired);
  for (const range of unrouted) {
    const rivals = [
      ...pools.map(({ id, cidrs }) => ({ label: `pool ${id}`, cidrs })),
      ...reserved.map(({ id, cidrs }) => ({ label: `reserved range ${id}`, cidrs })),
      ...unrouted.slice(0, unrouted.indexOf(range)).map(({ id, cidrs }) => ({ label: `unrouted range ${id}`, cidrs })),
    ];
    for (const [i, block] of range.cidrs.entries()) {
      const rival = rivals.find(({ cidrs }) => cidrs.some((other) => overlaps(other, block)));
      if (block.family === 'ipv6') {
        const message = `${block.text} cannot be unrouted, as AWS gives a VPC IPv6 only from a pool; remove it`;
        yield errorAt('unrouted', range, message, 'cidrs', i);
      } else if (rival) {
        const message = `the unrouted range ${range.id} (${block.text}) overlaps the ${rival.label}; choose a range outside it`;
        yield errorAt('overlap', range, message, 'cidrs', i);
      }
    }
  }
}

/** The primary block is a VPC's identity. */
function* checkPrimaries(registry: Registry, { merged }: Setting): Iterable<Finding> {
  const inRanges = registry.entries.filter((entry) => unroutedOf(registry, entry));
  for (const twins of groupBy(inRanges, (entry) => identityOf(entry, entry)).values()) {
    const built = twins.filter(({ kind }) => kind === 'vpc');
    const culprit = built.findLast((entry) => merged?.isNew(entry)) ?? built.at(-1);
    const other = twins.find((entry) => entry !== culprit);
    if (!culprit || !other) continue;
    const message = `${culprit.id} and ${other.id} both have ${culprit.cidr?.text}, and the primary block is what tells the VPCs of an account and region apart; choose another block`;
    yield errorAt('overlap', culprit, message, 'cidr');
  }
}

function* checkStraddling(registry: Registry): Iterable<Finding> {
  for (const { kind, cidr, subject } of routedOccupants(registry)) {
    if (kind === 'reserved' || subject.retired || !touchesUnrouted(registry, cidr) || unroutedAround(registry, cidr))
      continue;
    const message = `${subject.id} (${cidr.text}) lies partly in an unrouted range, so VPCs that use that range cannot reach all of it; widen the range, or choose another`;
    yield warningAt('overlap', subject, message, 'cidr');
  }
}

export function checkUnrouted(registry: Registry, setting: Setting): Finding[] {
  if (registry.unrouted.length === 0) return [];
  return [...checkRanges(registry), ...checkPrimaries(registry, setting), ...checkStraddling(registry)];
}

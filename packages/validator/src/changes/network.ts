import { errorAt, type Finding } from '@cadastre/ground';
import {
  identityOf,
  NETWORK_STAGE,
  poolIdentity,
  subnetsOf,
  type Entry,
  type Ipam,
  type Merged,
  type Pool,
  type Registry,
} from '@cadastre/registry';
import { isUnfinished, type ChangeContext } from './removal';

function isIpamLeft(base: Registry, ipam: Ipam, context: ChangeContext): boolean {
  const isPoolLeft = (pool: Pool): boolean =>
    isUnfinished(context, pool.environment ?? NETWORK_STAGE, poolIdentity(base, pool));
  // An IPAM that the registry was given is never deleted.
  const isItLeft = !ipam.awsId && isUnfinished(context, NETWORK_STAGE, ipam.id);
  return isItLeft || [...base.pools.values()].some(isPoolLeft);
}

function* checkIpam(head: Registry, base: Registry, context: ChangeContext): Iterable<Finding> {
  const [before, after] = [base.network.ipam, head.network.ipam];
  if (before?.retired && !after && isIpamLeft(base, before, context)) {
    const message =
      'the ipam section is removed, but the IPAM or its pools are still in AWS; keep it until "cadastre apply --all" has deleted them';
    yield errorAt('removal', head.network, message);
  }
  if (!before || before.retired) return;
  if (!after)
    return yield errorAt(
      'removal',
      head.network,
      'the ipam section is removed, which would abandon its pools in AWS; keep it, and run "cadastre retire ipam", which leaves every VPC in place',
    );
  const [was, is] = [base.accounts.get(before.account)?.awsId, head.accounts.get(after.account)?.awsId];
  if (was && is && was !== is)
    yield errorAt(
      'fixed-value',
      after,
      `the IPAM is merged in account ${was} and cannot move to ${is}; put it back`,
      'account',
    );
  if (before.homeRegion !== after.homeRegion)
    yield errorAt(
      'fixed-value',
      after,
      `the IPAM's home region is fixed at ${before.homeRegion}; put it back`,
      'home_region',
    );
  if (before.awsId && before.awsId !== after.awsId)
    yield errorAt(
      'fixed-value',
      after,
      `the pools are merged in ${before.awsId} and cannot move; put the id back`,
      'id',
    );
}

export function* checkNetworkChanges(head: Registry, merged: Merged, context: ChangeContext): Iterable<Finding> {
  const { base } = merged;
  const { network } = head;
  if (hasDamagedNetwork(head) || hasDamagedNetwork(base)) return;
  if (!merged.isUnbuilt(base.network.ipam?.id ?? '')) yield* checkIpam(head, base, context);
  if (network.name !== base.network.name) {
    yield errorAt(
      'fixed-value',
      network,
      `the registry's resources in AWS are tagged with its name, "${base.network.name}", so that is fixed; put it back`,
      'name',
    );
  }
  yield* checkZoneOrder(head, merged);
}

export function hasDamagedNetwork({ damaged, network }: Registry): boolean {
  return damaged.has(network.at.source.file);
}

/** Slot n belongs to the nth zone of its region, so a slot that a built subnet uses keeps its zone. */
function* checkZoneOrder(head: Registry, merged: Merged): Iterable<Finding> {
  const { base } = merged;
  for (const [region, before] of base.network.regions) {
    const after = head.network.regions.get(region) ?? [];
    const moved = before.filter((zone, i) => after[i] !== zone);
    if (moved.length === 0) continue;
    const laidOut = (registry: Registry): Entry[] =>
      registry.entries.filter((vpc) => vpc.region === region && vpc.layout && !vpc.retired);
    const staying = new Set(laidOut(head).map((vpc) => identityOf(vpc, vpc)));
    const built = laidOut(base)
      .filter((vpc) => staying.has(identityOf(vpc, vpc)))
      .flatMap((vpc) => subnetsOf(base, vpc).filter((subnet) => subnet.tier && !merged.isUnbuiltSubnet(vpc, subnet)));
    const subnet = built.find(({ zone = '' }) => moved.includes(zone));
    if (!subnet) continue;
    const message = `layouts place subnets by the order of the zones of ${region}, and ${subnet.id} is built in ${subnet.zone}; keep that as zone ${before.indexOf(subnet.zone ?? '') + 1} of the list, and append new ones`;
    yield errorAt('zones', head.network, message, 'regions', region, 'zones');
  }
}

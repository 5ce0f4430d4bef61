import { errorAt, type Finding } from '@cadastre/ground';
import { poolIdentity, type Merged, type Pool, type Registry } from '@cadastre/registry';
import { checkRetiredDate, removalObstacle, type ChangeContext } from './removal';

function* checkKeptPool(before: Pool, after: Pool): Iterable<Finding> {
  for (const key of ['region', 'source', 'advertisable'] as const) {
    if (before[key] === after[key]) continue;
    yield errorAt(
      'fixed-value',
      after,
      `the ${key} of the merged pool ${after.id} is fixed at ${before[key] ?? 'none'}; put it back, and add a new pool for ${after[key] ?? 'none'}`,
      key,
    );
  }
  for (const { text } of before.cidrs) {
    if (!after.cidrs.some((range) => range.text === text))
      yield errorAt(
        'block-moved',
        after,
        `${after.id} is merged with ${text}, and a merged block never moves; put it back in cidrs`,
        'cidrs',
      );
  }
}

function* checkPoolChanges(head: Registry, { base, pools }: Merged, context: ChangeContext): Iterable<Finding> {
  const refused = new Set<string | undefined>();
  const dates = new Map(pools.map(({ before, after }) => [after, before.retired]));
  for (const { before, after } of pools) {
    if (after) yield* checkKeptPool(before, after);
    const obstacle = after ? undefined : removalObstacle(base, before, poolIdentity(base, before), context);
    if (!obstacle) continue;
    refused.add(before.id);
    if (refused.has(before.parent)) continue;
    const [first] = before.cidrs;
    const namesake = head.pools.get(before.id);
    yield namesake
      ? errorAt(
          'block-moved',
          namesake,
          `${before.id} is merged in scope ${before.scope} with ${first?.text} as its first CIDR, and that never changes; put it back, and append a CIDR to grow the pool`,
          'cidrs',
        )
      : errorAt(
          'removal',
          before,
          `pool ${before.id} (${first?.text}) is removed or has another parent, but ${obstacle}`,
        );
  }
  for (const pool of head.pools.values()) yield* checkRetiredDate(pool, dates.get(pool), context.today);
}

function* checkIpam(head: Registry, base: Registry): Iterable<Finding> {
  const [before, after] = [base.network.ipam, head.network.ipam];
  if (!before || before.retired) return;
  if (!after)
    return yield errorAt(
      'removal',
      head.network,
      'the ipam section is removed, which would abandon its pools in AWS; keep it, and retire the pools and then the IPAM',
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
  if (head.damaged.has(network.at.source.file) || base.damaged.has(base.network.at.source.file)) return;
  yield* checkPoolChanges(head, merged, context);
  yield* checkIpam(head, base);
  if (network.name !== base.network.name) {
    yield errorAt(
      'fixed-value',
      network,
      `the registry's resources in AWS are tagged with its name, "${base.network.name}", so that is fixed; put it back`,
      'name',
    );
  }
  for (const [region, before] of base.network.regions) {
    const after = network.regions.get(region) ?? [];
    const abandoned = !network.regions.has(region) && !head.entries.some((entry) => entry.region === region);
    if (abandoned || before.every((zone, i) => after[i] === zone)) continue;
    yield errorAt(
      'zones',
      network,
      `subnets are placed by the order of the zones of ${region}, so the list may only be appended to; start it with ${before.join(', ')}`,
      'regions',
      region,
      'zones',
    );
  }
}

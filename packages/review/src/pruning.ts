import { applyRecords, Repository } from '@cadastre/git';
import {
  applyEdits,
  blockAround,
  eachClaim,
  editOf,
  identityOf,
  pinnedIpv6,
  poolIdentity,
  poolOf,
  serviceIdentity,
  type Claim,
  type Edit,
  type Entry,
  type Pool,
  type Registry,
  type Service,
  type ServiceNetwork,
} from '@cadastre/registry';
import { removalObstacle, type ChangeContext } from '@cadastre/validator';
import { openRegistry, todayOn, writeChecked, type Host } from '@cadastre/workspace';
import { deletionsIn } from './applied';

export interface Pruned {
  removed: string[];
  kept: { id: string; reason: string }[];
}

/** A registry that has been applied only in the sandbox goes by the sandbox's records. */
function recordedDeletions(host: Host, onlySandbox: boolean): Omit<ChangeContext, 'today'> {
  const repository = Repository.find(host.root, host.env);
  const real = onlySandbox ? undefined : deletionsIn(applyRecords(host.root, repository, false).read());
  const deleted = real ?? deletionsIn(applyRecords(host.root, repository, true).read());
  return { deletions: () => deleted, sandbox: !real };
}

type Prunable = Pool | Claim | Service | ServiceNetwork;

/** Those that name a service network, and would then name nothing. */
function membersOf({ entries, services }: Registry, { id }: ServiceNetwork): (Entry | Service)[] {
  return [
    ...entries.filter(({ wiring, retired }) => !retired && wiring?.serviceNetwork === id),
    ...services.filter(({ networks, retired }) => !retired && networks.includes(id)),
  ];
}

/** The /64 of a subnet that stays goes with its block. */
function strandedRanges({ entries }: Registry, going: ReadonlySet<Prunable>): Edit[] {
  const edits: Edit[] = [];
  eachClaim(entries, (claim, entry) => {
    const range = claim.kind === 'subnet' && !going.has(claim) ? pinnedIpv6(claim) : undefined;
    const block = range && blockAround(entry, range);
    if (block && going.has(block)) edits.push(editOf(claim, ['ipv6'], undefined));
  });
  return edits;
}

/** Removes the retired entries, pools, services and service networks that may go. */
export function prune(
  host: Host,
  { dryRun = false, sandbox = false }: { dryRun?: boolean; sandbox?: boolean },
): Pruned {
  const { files, registry } = openRegistry(host);
  const context = { today: todayOn(host), ...recordedDeletions(host, sandbox) };
  const going = new Set<Prunable>();
  const kept: Pruned['kept'] = [];
  const consider = (subject: Prunable, identity: string, staying: readonly { id: string }[]): void => {
    if (!subject.retired) return;
    const reason =
      removalObstacle(registry, subject, identity, context) ?? (staying[0] && `${staying[0].id} is still in it`);
    if (reason) kept.push({ id: subject.id, reason });
    else going.add(subject);
  };
  const stays = (subject: Pool | Claim): boolean => !going.has(subject);

  for (const service of registry.services) consider(service, serviceIdentity(service), []);
  for (const network of registry.serviceNetworks.filter(({ retired }) => retired)) {
    const [member] = membersOf(registry, network);
    if (member) kept.push({ id: network.id, reason: `${member.id} still names it; take it off there` });
    else consider(network, serviceIdentity(network), []);
  }
  const blocks: Claim[] = [];
  for (const entry of registry.entries.filter(({ kind }) => kind !== 'existing')) {
    const lister =
      entry.retired && registry.entries.find(({ wiring, retired }) => !retired && wiring?.peers?.includes(entry.id));
    if (lister) kept.push({ id: entry.id, reason: `${lister.id} still lists it under peers; take it off there` });
    else consider(entry, identityOf(entry, entry), []);
    if (going.has(entry)) continue;
    for (const subnet of entry.retired ? [] : entry.subnets) consider(subnet, identityOf(subnet, entry), []);
    for (const block of entry.retired ? [] : entry.blocks)
      consider(
        block,
        identityOf(block, entry),
        entry.subnets.filter((subnet) => subnet.block === block.name && stays(subnet)),
      );
    blocks.push(entry, ...entry.blocks.filter(stays));
  }
  for (const pool of [...registry.pools.values()].reverse().filter(({ retired }) => retired)) {
    const children = pool.children.flatMap((child) => registry.pools.get(child) ?? []).filter(stays);
    consider(pool, poolIdentity(registry, pool), [
      ...children,
      ...blocks.filter((claim) => claim.kind !== 'subnet' && poolOf(registry, claim) === pool),
    ]);
  }
  writeChecked(
    host,
    files,
    applyEdits(files, [
      ...[...going].map((subject) => editOf(subject, [], undefined)),
      ...strandedRanges(registry, going),
    ]),
    dryRun,
  );
  return { removed: [...going].map(({ id }) => id).sort(), kept };
}

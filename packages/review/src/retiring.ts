import { applyRecords, Repository } from '@cadastre/git';
import { addDays, errorAt, Refusal, suggest } from '@cadastre/ground';
import {
  applyEdits,
  eachClaim,
  editOf,
  identityOf,
  poolIdentity,
  poolOf,
  type Claim,
  type Ipam,
  type Pool,
  type Registry,
} from '@cadastre/registry';
import { removalObstacle, type ChangeContext } from '@cadastre/validator';
import { openRegistry, todayOn, writeChecked, type Host } from '@cadastre/workspace';
import { deletionsIn } from './applied';

/** The entry, block, subnet or pool with this id. An entry wins over a pool of the same path, unless the id starts with `pool:`. */
export function findSubject(registry: Registry, id: string): Pool | Claim {
  const subjects = new Map<string, Pool | Claim>(registry.pools);
  eachClaim(registry.entries, (claim) => subjects.set(claim.id, claim));
  const found = id.startsWith('pool:') ? registry.pools.get(id.slice('pool:'.length)) : subjects.get(id);
  if (found) return found;
  const longer = [...subjects.keys()].find((known) => known.endsWith(`/${id}`));
  throw new Refusal([
    errorAt(
      'unknown-id',
      { id, at: registry.network.at },
      `there is no entry or pool "${id}"; ${longer ? `did you mean "${longer}"?` : suggest(id, subjects.keys())}`,
    ),
  ]);
}

/** Starts a quarantine. Retiring again keeps the first date. */
export function retire(host: Host, id: string): { id: string; retired: string; until: string } {
  const { files, registry } = openRegistry(host);
  const { ipam, quarantineDays } = registry.network;
  const subject: Pool | Claim | Ipam = id === ipam?.id && !registry.pools.has(id) ? ipam : findSubject(registry, id);
  if (subject.at.path[0] === 'existing')
    throw new Refusal([
      errorAt(
        'not-managed',
        subject,
        `${id} is only on record, and Cadastre never deletes it; remove its entry instead`,
      ),
    ]);
  const retired = subject.retired ?? todayOn(host);
  if (!subject.retired) writeChecked(host, files, applyEdits(files, [editOf(subject, ['retired'], retired)]));
  return { id: subject.id, retired, until: addDays(retired, quarantineDays) };
}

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

/** Removes the retired entries and pools that may go. */
export function prune(
  host: Host,
  { dryRun = false, sandbox = false }: { dryRun?: boolean; sandbox?: boolean },
): Pruned {
  const { files, registry } = openRegistry(host);
  const context = { today: todayOn(host), ...recordedDeletions(host, sandbox) };
  const going = new Set<Pool | Claim>();
  const kept: Pruned['kept'] = [];
  const consider = (subject: Pool | Claim, identity: string, staying: readonly { id: string }[]): void => {
    if (!subject.retired) return;
    const reason =
      removalObstacle(registry, subject, identity, context) ?? (staying[0] && `${staying[0].id} is still in it`);
    if (reason) kept.push({ id: subject.id, reason });
    else going.add(subject);
  };
  const stays = (subject: Pool | Claim): boolean => !going.has(subject);

  const blocks: Claim[] = [];
  for (const entry of registry.entries.filter(({ kind }) => kind !== 'existing')) {
    consider(entry, identityOf(entry, entry), []);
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
    applyEdits(
      files,
      [...going].map((subject) => editOf(subject, [], undefined)),
    ),
    dryRun,
  );
  return { removed: [...going].map(({ id }) => id).sort(), kept };
}

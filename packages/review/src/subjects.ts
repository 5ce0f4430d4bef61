import { errorAt, Refusal, suggest, type Subject } from '@cadastre/ground';
import { eachClaim, type Claim, type Pool, type Registry, type Service, type ServiceNetwork } from '@cadastre/registry';

export function findService({ services, serviceNetworks }: Registry, id: string): Service | ServiceNetwork | undefined {
  return [...services, ...serviceNetworks].find((whole) => whole.id === id);
}

/** The entry, block, subnet or pool with this id. An entry wins over a pool of the same path, unless the id starts with `pool:`. `more` may be suggested too. */
export function findSubject(registry: Registry, id: string, more: readonly Subject[] = []): Pool | Claim {
  const subjects = new Map<string, Pool | Claim>(registry.pools);
  eachClaim(registry.entries, (claim) => subjects.set(claim.id, claim));
  const found = id.startsWith('pool:') ? registry.pools.get(id.slice('pool:'.length)) : subjects.get(id);
  if (found) return found;
  const ids = [...subjects.keys(), ...more.map((other) => other.id)];
  const longer = ids.find((known) => known.endsWith(`/${id}`));
  throw new Refusal([
    errorAt(
      'unknown-id',
      { id, at: registry.network.at },
      `there is no entry or pool "${id}"; ${longer ? `did you mean "${longer}"?` : suggest(id, ids)}`,
    ),
  ]);
}

/** A pool and all below it, parents first. */
export function poolsUnder({ pools }: Registry, top: Pool): Pool[] {
  return [...pools.values()].filter(({ id }) => id === top.id || id.startsWith(`${top.id}/`));
}

export function refusal(rule: string, subject: Subject, message: string): Refusal {
  return new Refusal([errorAt(rule, subject, message)]);
}

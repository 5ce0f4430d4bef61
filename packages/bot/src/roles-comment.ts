import { listSome } from '@cadastre/ground';
import { accountsLinkedBy, isDeletion, mdCode, mdText, usesWiring, wiringAmong } from '@cadastre/planner';
import { accountsById, asksForAccounts, withoutAwaited, type Registry } from '@cadastre/registry';
import type { Review } from '@cadastre/review';

/** In words, the accounts of other stages in which a stage writes for the first time. */
function newlyLinked({ registry, merged }: Review): string[] {
  if (!merged) return [];
  // The roles can name an account only once it has its id.
  const [before, accounts] = [accountsLinkedBy(withoutAwaited(merged.base)), accountsById(registry)];
  return [...accountsLinkedBy(withoutAwaited(registry))].flatMap(([stage, ids]) => {
    const added = ids
      .map((id) => accounts.get(id)?.id ?? id)
      .filter((name, i) => !before.get(stage)?.includes(ids[i] ?? '') && name !== registry.network.ipam?.account);
    return added.length > 0 ? [`${mdText(stage)} has yet to write in ${listSome(added.map(mdCode))}`] : [];
  });
}

function firstOfTheirKind(base: Registry, head: Registry): string[] {
  const keysOf = (registry: Registry): string[] => [
    ...(registry.serviceNetworks.length > 0 ? ['service_networks'] : []),
    ...(registry.services.length > 0 ? ['services'] : []),
    ...(asksForAccounts(registry) ? ['email'] : []),
  ];
  return keysOf(head).filter((key) => !keysOf(base).includes(key));
}

/** Roles are allowed only the wiring, the links, the services and the new accounts that the registry had when they were exported. */
export function rolesNotice(review: Review): string {
  const { merged, changes, registry } = review;
  const kinds = wiringAmong(changes.filter((change) => !isDeletion(change)).map(({ kind }) => kind));
  const first: string[] = merged ? kinds.filter((kind) => !usesWiring(merged.base, kind)) : [];
  if (merged && registry.network.transit && !merged.base.network.transit) first.unshift('transit');
  if (merged) first.push(...firstOfTheirKind(merged.base, registry));
  const facts = [
    ...(first.length > 0 ? [`Nothing else in the registry uses ${first.map(mdCode).join(', ')}`] : []),
    ...newlyLinked(review),
  ];
  if (facts.length === 0) return '';
  const start = first.length > 0 ? '' : 'The stage ';
  return `> [!IMPORTANT]\n> ${start}${facts.join(', and ')}, so the roles may not allow that. Before the rollout, export the roles from this branch and deploy them.`;
}

import { isDefined, listSome, once } from '@cadastre/ground';
import {
  accountsLinkedBy,
  isDeletion,
  mdCode,
  mdText,
  serviceKindsUsedBy,
  usesWiring,
  wiringAmong,
} from '@cadastre/planner';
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

/** The roles in the IPAM's and the hub's accounts may build only the kinds of services that those have themselves. */
function firstInCentre(base: Registry, head: Registry): string[] {
  const central = new Set([head.network.ipam?.account, head.network.transit?.account].filter(isDefined));
  const gains = (account: string): boolean => {
    const had = once(() => serviceKindsUsedBy(base, account));
    return serviceKindsUsedBy(head, account).some((kind) => !had().includes(kind));
  };
  return [...central].filter(gains).map((account) => `${mdCode(account)} has yet to build this part of VPC Lattice`);
}

/** Roles are allowed only the wiring, the links, the services and the new accounts that the registry had when they were exported. */
export function rolesNotice(review: Review): string {
  const { merged, changes, registry } = review;
  const kinds = wiringAmong(changes.filter((change) => !isDeletion(change)).map(({ kind }) => kind));
  const first: string[] = merged ? kinds.filter((kind) => !usesWiring(merged.base, kind)) : [];
  if (merged && registry.network.transit && !merged.base.network.transit) first.unshift('transit');
  if (merged) first.push(...firstOfTheirKind(merged.base, registry));
  const linked = newlyLinked(review);
  const facts = [
    ...(first.length > 0 ? [`Nothing else in the registry uses ${first.map(mdCode).join(', ')}`] : []),
    ...linked,
    ...(merged && first.length === 0 ? firstInCentre(merged.base, registry) : []),
  ];
  if (facts.length === 0) return '';
  const start = first.length === 0 && linked.length > 0 ? 'The stage ' : '';
  return `> [!IMPORTANT]\n> ${start}${facts.join(', and ')}, so the roles may not allow that. Before the rollout, export the roles from this branch and deploy them.`;
}

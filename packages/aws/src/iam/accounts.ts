import { serviceKindsUsedBy, type Kind } from '@cadastre/planner';
import type { Registry } from '@cadastre/registry';
import type { Driver } from '../driver';
import { driverOf, driversIn } from '../kinds/index';
import { ORGANIZATION_ACTIONS } from '../read/organization';
import type { Setting } from './setting';
import { allow, policy, type Policy } from './statements';

export interface RolePolicies {
  plan: Policy;
  apply: Policy;
}

/** The kinds of `idle` are only read. */
function rolesFor(
  drivers: readonly Driver<Kind>[],
  { network }: Registry,
  partition: string,
  idle: readonly Driver<Kind>[] = [],
): RolePolicies {
  const readable = drivers.flatMap(({ actions }) => actions.read);
  const all = drivers.filter((driver) => !idle.includes(driver)).map(({ actions }) => actions);
  const writable: string[] = all.flatMap(({ write }) => write);
  const destroyable = all.flatMap(({ destroy }) => destroy);
  // The last kind's come first, as in the roles that users have: exporting again must show no change.
  const implied = all
    .toReversed()
    .flatMap((actions) => actions.implied?.({ partition, hasIpam: network.ipam !== undefined }) ?? []);
  const eachOnce = [...new Map(implied.map((statement) => [statement.sid, statement])).values()];
  const notYetAllowed = eachOnce.filter(({ actions }) => actions.some((action) => !writable.includes(action)));

  const owned = { Condition: { StringEquals: { 'aws:ResourceTag/cadastre:registry': network.name } } };
  const read = allow('Read', readable);
  const further = notYetAllowed.map(({ sid, actions, limits }) => allow(sid, actions, limits));
  return {
    plan: policy(read),
    apply: policy(read, allow('Build', writable), allow('DeleteOwned', destroyable, owned), ...further),
  };
}

export interface AccountPolicies {
  ipam_account?: RolePolicies;
  /** If it is the IPAM's too, the two are the same. */
  hub_account?: RolePolicies;
  member: RolePolicies;
}

/** The policies of the roles in each account. The IPAM's and the hub's accounts may have VPCs too. */
export function accountPolicies({ registry, partition, wiring }: Setting): AccountPolicies {
  const { ipam, transit } = registry.network;
  const ofTeams = driversIn('team', wiring);
  const policiesOf = (account: string): RolePolicies => {
    const ofIpam = account === ipam?.account ? driversIn('ipam') : [];
    const ofHub = account === transit?.account ? driversIn('hub') : [];
    // These policies are the longest, and have no room for services that only other accounts have.
    const own = serviceKindsUsedBy(registry, account);
    const idle = serviceKindsUsedBy(registry)
      .filter((kind) => !own.includes(kind))
      .map((kind) => driverOf({ kind }));
    const { plan, apply } = rolesFor([...ofIpam, ...ofHub, ...ofTeams], registry, partition, idle);
    return { plan: ofIpam.length > 0 ? policy(...plan.Statement, allow('Doctor', ORGANIZATION_ACTIONS)) : plan, apply };
  };
  return {
    ...(ipam && { ipam_account: policiesOf(ipam.account) }),
    ...(transit && { hub_account: policiesOf(transit.account) }),
    member: rolesFor(ofTeams, registry, partition),
  };
}

import { errorAt, listSome, once, suggest, warningAt, whereIs, type Finding, type KeyPath } from '@cadastre/ground';
import {
  identityOf,
  isStanding,
  serviceIdentity,
  serviceNetworkById,
  subnetsOf,
  takesFrom,
  ZONES_WITHOUT_LATTICE,
  type Entry,
  type Registry,
  type Service,
  type ServiceNetwork,
} from '@cadastre/registry';
import type { Setting } from '../setting';

const JOIN = 'service-network';

/** AWS's limit for one association. */
const MOST_GROUPS = 5;

/** A VPC or a service that names a network. */
interface Join {
  member: Entry | Service;
  id: string;
  keys: KeyPath;
}

function joinsIn({ entries, services }: Registry): Join[] {
  const vpcs = entries.filter(({ wiring }) => wiring?.serviceNetwork);
  const joins = [
    ...vpcs.map((member) => ({ member, id: member.wiring?.serviceNetwork ?? '', keys: ['service_network'] })),
    ...services.flatMap((member) => member.networks.map((id, i) => ({ member, id, keys: ['networks', i] }))),
  ];
  return joins.filter(({ member }) => isStanding(member));
}

function identityOfJoin({ member }: Join, network: ServiceNetwork): string {
  return `${member.kind === 'service' ? serviceIdentity(member) : identityOf(member, member)} ${serviceIdentity(network)}`;
}

function identitiesIn(registry: Registry): Set<string> {
  const identityOfNamed = (join: Join): string[] => {
    const network = serviceNetworkById(registry, join.id);
    return network ? [identityOfJoin(join, network)] : [];
  };
  return new Set(joinsIn(registry).flatMap(identityOfNamed));
}

function checkJoin(registry: Registry, join: Join, isMerged: (identity: string) => boolean): Finding | undefined {
  const { member, id, keys } = join;
  const network = serviceNetworkById(registry, id);
  const names = `${member.id} names the service network ${id}`;
  if (!network) {
    const hint = suggest(
      id,
      registry.serviceNetworks.map((other) => other.id),
    );
    return errorAt('unknown-entry', member, `${names}, which is not there; ${hint}`, ...keys);
  }
  if (network.region !== member.region)
    return errorAt(JOIN, member, `${names}, and AWS joins only within a region; name one in ${member.region}`, ...keys);
  if (!isStanding(network)) {
    const why = network.retired ? 'retired' : 'in a closed account';
    return warningAt(JOIN, member, `${names}, which is ${why}, so it is not joined; take that off`, ...keys);
  }
  if (takesFrom(registry, network, member.account)) return undefined;
  // A network's owner has to be able to take a share away without the consent of those who use it.
  const report = isMerged(identityOfJoin(join, network)) ? warningAt : errorAt;
  const message = `${names}, which is not shared with ${member.account.id}, so it is not joined; take that off, or have ${network.account.owner} add the account to share_with at ${whereIs(network)}`;
  return report(JOIN, member, message, ...keys);
}

function* checkCaller(registry: Registry, vpc: Entry): Iterable<Finding> {
  const { serviceNetwork, securityGroups = [] } = vpc.wiring ?? {};
  if (!serviceNetwork && securityGroups.length > 0) {
    const message = `${vpc.id} has security_groups, which are for its service network; add service_network, or remove them`;
    yield errorAt(JOIN, vpc, message, 'security_groups');
  }
  if (securityGroups.length > MOST_GROUPS) {
    const message = `${vpc.id} has ${securityGroups.length} security groups, and AWS takes ${MOST_GROUPS}; remove some`;
    yield errorAt(JOIN, vpc, message, 'security_groups');
  }
  const cutOff = subnetsOf(registry, vpc).filter(
    ({ zone = '', retired }) => !retired && ZONES_WITHOUT_LATTICE.includes(zone),
  );
  if (serviceNetwork && cutOff.length > 0) {
    const message = `VPC Lattice is not in ${cutOff[0]?.zone}, so nothing in ${listSome(cutOff.map(({ id }) => id))} can call a service; run the callers in other zones`;
    yield warningAt(JOIN, vpc, message, 'service_network');
  }
}

export function* checkJoins(registry: Registry, { merged, isMerged }: Setting): Iterable<Finding> {
  const before = once(() => (merged ? identitiesIn(merged.base) : new Set<string>()));
  for (const join of joinsIn(registry)) {
    const finding = checkJoin(registry, join, (identity) => isMerged === true || before().has(identity));
    if (finding) yield finding;
  }
  for (const vpc of registry.entries)
    if ((vpc.wiring?.serviceNetwork ?? vpc.wiring?.securityGroups) && !vpc.retired) yield* checkCaller(registry, vpc);
}

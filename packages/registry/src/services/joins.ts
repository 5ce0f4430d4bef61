// What joins which service network.
import { groupBy, isDefined, weakly } from '@cadastre/ground';
import { laterStage } from '../links/stages';
import type { Account, Entry, Registry, Service, ServiceNetwork } from '../model';
import { namesReach } from '../sharing';

const byId = weakly((networks: readonly ServiceNetwork[]) => new Map(networks.map((network) => [network.id, network])));

export function serviceNetworkById({ serviceNetworks }: Registry, id: string | undefined): ServiceNetwork | undefined {
  return id === undefined ? undefined : byId(serviceNetworks).get(id);
}

/** AWS cannot rename either, so the name is a part of it. */
export function latticeIdentity(
  kind: (Service | ServiceNetwork)['kind'],
  account: string,
  region: string,
  name: string,
): string {
  return `${kind} ${account} ${region} ${name}`;
}

export function serviceIdentity({ kind, account, region, name }: Service | ServiceNetwork): string {
  return latticeIdentity(kind, account.awsId, region, name);
}

export function isStanding({ retired, account }: Entry | Service | ServiceNetwork): boolean {
  return !retired && !account.closed;
}

/** A network takes services and VPCs only from its own account and those that it is shared with. */
export function takesFrom(registry: Registry, network: ServiceNetwork, account: Account): boolean {
  return network.account.awsId === account.awsId || namesReach(registry, network.shareWith, account);
}

function joined(registry: Registry, member: Entry | Service, id: string | undefined): ServiceNetwork | undefined {
  const network = serviceNetworkById(registry, id);
  if (!network || network.region !== member.region || !isStanding(member) || !isStanding(network)) return undefined;
  return takesFrom(registry, network, member.account) ? network : undefined;
}

/** The network that a VPC names, if it may join it. */
export function networkOf(registry: Registry, vpc: Entry): ServiceNetwork | undefined {
  return vpc.kind === 'vpc' && vpc.cidr ? joined(registry, vpc, vpc.wiring?.serviceNetwork) : undefined;
}

/** Those that a service names and may join, by id. */
export function networksOf(registry: Registry, service: Service): ServiceNetwork[] {
  return [...new Set(service.networks)]
    .sort()
    .map((id) => joined(registry, service, id))
    .filter(isDefined);
}

const vpcsByNetwork = weakly((registry: Registry) => {
  const asking =
    registry.serviceNetworks.length > 0 ? registry.entries.filter(({ wiring }) => wiring?.serviceNetwork) : [];
  return groupBy(asking, (vpc) => networkOf(registry, vpc));
});

export function vpcsIn(registry: Registry, network: ServiceNetwork): readonly Entry[] {
  return vpcsByNetwork(registry).get(network) ?? [];
}

/** The association then belongs to the network's stage. */
export function comesAfter(registry: Registry, network: ServiceNetwork, member: Entry | Service): boolean {
  const own = member.account.environment;
  return laterStage(registry, [own, network.account.environment]) !== own;
}

import { groupBy, listSome, type Subject } from '@cadastre/ground';
import {
  accountsReached,
  callersOf,
  egressIn,
  hubOf,
  identityOf,
  laterStage,
  membersOf,
  NETWORK_STAGE,
  networksOf,
  peersOf,
  serviceIdentity,
  vpcsIn,
  type Entry,
  type Registry,
  type Service,
  type ServiceNetwork,
  type Subnet,
} from '@cadastre/registry';

/** A shared subnet, a peering, an egress VPC or a service that joins two environments. */
export interface Crossing {
  /** Names play no part in it. */
  identity: string;
  subject: Subject;
  key: string;
  /** The ids that a waiver may name. */
  waivable: readonly string[];
  environments: readonly string[];
  fact: string;
  remedy: string;
  /** Those that have this in common are reported as one. */
  alike?: string;
}

const areApart = (own: string, other: string): boolean => own !== other && ![own, other].includes(NETWORK_STAGE);

function ofSubnet(registry: Registry, vpc: Entry, subnet: Subnet): Crossing[] {
  const own = vpc.account.environment;
  if (!subnet.shareWith || subnet.retired) return [];
  const reached = accountsReached(registry, subnet.shareWith).filter(({ environment }) => areApart(own, environment));
  return [...groupBy(reached, ({ environment }) => environment)].map(([environment, accounts]) => ({
    identity: [identityOf(subnet, vpc), own, environment, ...accounts.map(({ awsId }) => awsId).sort()].join(' '),
    subject: subnet,
    key: 'share_with',
    waivable: [subnet.id],
    environments: [own, environment],
    fact: `${subnet.id} of ${own} is shared with ${listSome(accounts.map(({ id }) => id))} of ${environment}`,
    remedy: `share it within ${own}`,
  }));
}

/** It is laid on the VPC of the later stage. A waiver may name either VPC. */
function ofPeerings(registry: Registry, vpc: Entry): Crossing[] {
  const own = vpc.account.environment;
  const isEarlier = ({ account: { environment } }: Entry): boolean =>
    areApart(own, environment) && laterStage(registry, [own, environment]) === own;
  return peersOf(registry, vpc)
    .filter(isEarlier)
    .map((peer) => ({
      identity: [identityOf(vpc, vpc), own, identityOf(peer, peer), peer.account.environment].join(' '),
      subject: vpc,
      key: 'peers',
      waivable: [vpc.id, peer.id],
      environments: [own, peer.account.environment],
      fact: `${vpc.id} of ${own} is peered with ${peer.id} of ${peer.account.environment}`,
      remedy: 'remove the peering',
    }));
}

/** Its environment would see all that the other sends out, and could cut that off. */
function ofEgress(registry: Registry): Crossing[] {
  const hub = hubOf(registry);
  return [...(hub?.regions.values() ?? [])].flatMap((gateway) => {
    const vpc = hub && egressIn(registry, hub, gateway.region)?.vpc;
    if (!vpc || vpc.account.environment === NETWORK_STAGE) return [];
    const own = vpc.account.environment;
    const served = membersOf(registry).filter((member) => member.usesEgress && member.vpc.region === vpc.region);
    const others = [...new Set(served.map((member) => member.vpc.account.environment))].filter((other) =>
      areApart(own, other),
    );
    return others.map((environment) => ({
      identity: [identityOf(vpc, vpc), own, 'egress', environment].join(' '),
      subject: { id: vpc.id, at: gateway.at },
      key: 'egress',
      waivable: [vpc.id],
      environments: [own, environment],
      fact: `${vpc.id} of ${own} is the way out for VPCs of ${environment}`,
      remedy: `name a VPC of ${NETWORK_STAGE}`,
    }));
  });
}

/** A waiver may name the service, or the VPC that may call it. */
function ofCalls(registry: Registry, service: Service): (Crossing & { network: ServiceNetwork })[] {
  const own = service.account.environment;
  const callers = callersOf(registry, service).filter(({ vpc }) => areApart(own, vpc.account.environment));
  return callers.map(({ vpc, network }) => {
    const { environment } = vpc.account;
    return {
      network,
      identity: [serviceIdentity(service), own, identityOf(vpc, vpc), environment].join(' '),
      subject: service,
      key: 'allow',
      waivable: [service.id, vpc.id],
      environments: [own, environment],
      fact: `${vpc.id} of ${environment} may call ${service.id} of ${own} through ${network.id}`,
      remedy: `allow only accounts of ${own}, or give each environment its own service network`,
      alike: `${service.id} ${environment}`,
    };
  });
}

/** A network's owner can add to it by hand, so being in another environment's counts even while no call crosses. */
function ofServices(registry: Registry): Crossing[] {
  const calls = registry.services.flatMap((service) => ofCalls(registry, service));
  const told = new Set(calls.map(({ network, environments }) => `${network.id} ${environments.toSorted()}`));
  const ofMember = (member: Entry | Service, network: ServiceNetwork): Crossing[] => {
    const [own, environment] = [member.account.environment, network.account.environment];
    if (!areApart(own, environment) || told.has(`${network.id} ${[own, environment].sort()}`)) return [];
    const isService = member.kind === 'service';
    return [
      {
        identity: [
          isService ? serviceIdentity(member) : identityOf(member, member),
          own,
          serviceIdentity(network),
          environment,
        ].join(' '),
        subject: member,
        key: isService ? 'networks' : 'service_network',
        waivable: [member.id, network.id],
        environments: [own, environment],
        fact: `${member.id} of ${own} is in the service network ${network.id} of ${environment}`,
        remedy: `use a network of ${own} or of ${NETWORK_STAGE}`,
      },
    ];
  };
  return [
    ...calls,
    ...registry.services.flatMap((service) =>
      networksOf(registry, service).flatMap((network) => ofMember(service, network)),
    ),
    ...registry.serviceNetworks.flatMap((network) =>
      vpcsIn(registry, network).flatMap((vpc) => ofMember(vpc, network)),
    ),
  ];
}

export function crossingsIn(registry: Registry): Crossing[] {
  const concerned = registry.entries.filter(({ subnets, wiring }) => subnets.length > 0 || wiring?.peers);
  const ofVpc = (vpc: Entry): Crossing[] => [
    ...vpc.subnets.flatMap((subnet) => ofSubnet(registry, vpc, subnet)),
    ...ofPeerings(registry, vpc),
  ];
  return [...concerned.flatMap(ofVpc), ...ofEgress(registry), ...ofServices(registry)];
}

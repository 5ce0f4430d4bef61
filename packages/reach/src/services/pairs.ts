// Who may call which service, for the review and the rules.
import { groupBy, weakly } from '@cadastre/ground';
import {
  callersOf,
  identityOf,
  serviceIdentity,
  wiringOf,
  type Entry,
  type Registry,
  type Service,
} from '@cadastre/registry';
import type { ReachChange } from '../difference';
import { outsider, type Party, type Reach } from '../parties';

const segmentOf = (registry: Registry, vpc: Entry): string | undefined => wiringOf(registry, vpc)?.attachment?.segment;

/** `vpcs` are of one environment and one segment. */
function callOf(registry: Registry, vpcs: readonly Entry[], service: Service): Reach {
  const [first] = vpcs as [Entry];
  const from: Party = {
    ...outsider(first.id, 'vpc', first.account.environment),
    vpcs: vpcs.map((vpc) => identityOf(vpc, vpc)),
    segment: segmentOf(registry, first),
    isPart: vpcs.length > 1,
  };
  const to = { ...outsider(service.id, 'service', service.account.environment), service: serviceIdentity(service) };
  return { from, to, via: 'service', families: [] };
}

/** By the key of each service, it and the VPCs that may call it. */
const callersIn = weakly((registry: Registry) => {
  const ofService = (service: Service): [string, { service: Service; vpcs: Entry[] }] => [
    serviceIdentity(service),
    { service, vpcs: callersOf(registry, service).map(({ vpc }) => vpc) },
  ];
  return new Map(registry.services.map(ofService));
});

/** By environment and segment. */
export function standingCalls(registry: Registry): Reach[] {
  return [...callersIn(registry).values()].flatMap(({ service, vpcs }) => {
    const alike = groupBy(vpcs, (vpc) => `${vpc.account.environment} ${segmentOf(registry, vpc)}`);
    return [...alike.values()].map((same) => callOf(registry, same, service));
  });
}

/** `keeps` says of a VPC's key that the first registry may merely not tell of its network. */
function callsGained(first: Registry, second: Registry, keeps: (vpc: string) => boolean): Reach[] {
  return [...callersIn(second)].flatMap(([key, { service, vpcs }]) => {
    const had = new Set(
      callersIn(first)
        .get(key)
        ?.vpcs.map((vpc) => identityOf(vpc, vpc)),
    );
    const isGained = (vpc: string): boolean => !had.has(vpc) && !keeps(vpc);
    return vpcs.filter((vpc) => isGained(identityOf(vpc, vpc))).map((vpc) => callOf(second, [vpc], service));
  });
}

const recordsIn = weakly(
  ({ entries }: Registry) =>
    new Set(entries.filter(({ kind }) => kind === 'existing').map((one) => identityOf(one, one))),
);

/** Adds the calls that a change opens and closes. A VPC that is handed back stays in its network. */
export function withCalls(routed: ReachChange, base: Registry, head: Registry): ReachChange {
  const opened = callsGained(base, head, () => false);
  const closed = callsGained(head, base, (vpc) => recordsIn(head).has(vpc));
  return { opened: [...routed.opened, ...opened], closed: [...routed.closed, ...closed] };
}

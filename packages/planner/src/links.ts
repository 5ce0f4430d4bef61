// What joins two VPCs, or a VPC and the hub, and so may be in another account than that of its stage.
import { groupBy, weakly } from '@cadastre/ground';
import {
  accountsOfLink,
  comesAfter,
  hubOf,
  identityOf,
  membersOf,
  NETWORK_STAGE,
  peersOf,
  stageOfLink,
  vpcsIn,
  type Registry,
} from '@cadastre/registry';
import { kindOf } from './kinds/index';
import type { Common, Resource } from './resource';

export function livesInHub(resource: Pick<Resource, 'kind'>): boolean {
  return kindOf(resource).lives === 'hub';
}

export function isLink(resource: Resource): boolean {
  return resource.ends !== undefined || livesInHub(resource);
}

/** It is a peering, a route over one, or a VPC's association with a service network of a later stage. */
export function joinsTwo({ ends }: Common): boolean {
  return ends?.length === 2;
}

export function placeOfVpc(key: string): Pick<Common, 'account' | 'region'> {
  const [, account = '', region = ''] = key.split(' ');
  return { account, region };
}

/** A link that nothing asks for any more has only itself to tell which stage deletes it. */
export function inItsStage<R extends Resource>(registry: Registry, existing: R): R {
  const { ends, environment } = existing;
  if (ends) return { ...existing, environment: stageOfLink(registry, ends) };
  const hasNoStage = livesInHub(existing) && !registry.environments.has(environment);
  return hasNoStage ? { ...existing, environment: NETWORK_STAGE } : existing;
}

/** The ids of the accounts in which some links have their stage write, other than that stage's own. */
export function accountsWrittenFor(registry: Registry, resources: readonly Resource[]): string[] {
  const hub = hubOf(registry)?.account;
  const written = resources.filter(isLink).flatMap((link) => {
    const accounts = livesInHub(link) ? [hub] : accountsOfLink(registry, link.ends ?? []);
    return accounts.flatMap((account) => (account && account.environment !== link.environment ? [account.awsId] : []));
  });
  return [...new Set(written)];
}

/** The same by stage, for the links that the registry asks for. */
export const accountsLinkedBy: (registry: Registry) => Map<string, string[]> = weakly((registry: Registry) => {
  const hub = hubOf(registry)?.account;
  const ofHub = [NETWORK_STAGE, ...membersOf(registry).map(({ vpc }) => vpc.account.environment)].flatMap((stage) =>
    hub ? [{ stage, account: hub }] : [],
  );
  const ofPeers = registry.entries.flatMap((vpc) =>
    peersOf(registry, vpc).flatMap((peer) => {
      const ends = [vpc, peer].map((end) => identityOf(end, end));
      return accountsOfLink(registry, ends).map((account) => ({ stage: stageOfLink(registry, ends), account }));
    }),
  );
  const ofCallers = registry.serviceNetworks.flatMap((network) =>
    vpcsIn(registry, network)
      .filter((vpc) => comesAfter(registry, network, vpc))
      .map(({ account }) => ({ stage: network.account.environment, account })),
  );
  const abroad = [...ofHub, ...ofPeers, ...ofCallers].filter(({ stage, account }) => account.environment !== stage);
  const byStage = groupBy(abroad, ({ stage }) => stage);
  return new Map(
    [...byStage].map(([stage, links]) => [stage, [...new Set(links.map(({ account }) => account.awsId))]]),
  );
});

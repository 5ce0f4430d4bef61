// Services as calls meet them. The registry's plan and what AWS has are both put in this form.
import { weakly } from '@cadastre/ground';
import {
  identityOf,
  isStanding,
  networksOf,
  serviceIdentity,
  vpcsIn,
  type Account,
  type Registry,
} from '@cadastre/registry';

/** What has an auth policy. */
export interface Guard {
  key: string;
  id: string;
  /** Names as under `allow`. Left out where the policy is written by hand. */
  allow?: readonly string[];
}

export interface MeshService extends Guard {
  /** The keys of the networks that it is joined to. */
  networks: readonly string[];
  /** Such as `http:80`. Left out, it listens nowhere. */
  listener?: string;
}

export interface Mesh {
  services: readonly MeshService[];
  /** By the key of a VPC, its account and the network that it is joined to. */
  joined: ReadonlyMap<string, { account: Account; network: Guard }>;
}

export const plannedMesh: (registry: Registry) => Mesh = weakly((registry: Registry) => {
  const services = registry.services
    .filter(isStanding)
    .map((service) => ({
      key: serviceIdentity(service),
      id: service.id,
      allow: service.allow,
      networks: networksOf(registry, service).map(serviceIdentity),
      listener: `${service.protocol}:${service.port}`,
    }));
  const joined = registry.serviceNetworks.flatMap((one) => {
    const network = { key: serviceIdentity(one), id: one.id, allow: one.allow };
    return vpcsIn(registry, one).map((vpc) => [identityOf(vpc, vpc), { account: vpc.account, network }] as const);
  });
  return { services, joined: new Map(joined) };
});

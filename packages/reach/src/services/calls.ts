// What `cadastre reach` says of a service.
import { admits, type Registry } from '@cadastre/registry';
import type { Answer, Hop } from '../answers';
import type { End } from '../ends';
import type { Guard, Mesh, MeshService } from './mesh';

const lost = (reason: string, hops: Hop[] = []): Answer => ({ reachable: false, uncertain: false, hops, reason });

/** A call with the credentials of the VPC's own account. It needs no route, and no table has a say. */
export function callTo(registry: Registry, { joined }: Mesh, from: End, service: MeshService): Answer {
  const { vpc } = from;
  if (!vpc) return lost('only a VPC can call a service');
  const { account, network } = joined.get(vpc.key) ?? {};
  const hop = (table: string, target?: string): Hop => ({
    direction: 'there',
    table,
    destination: target ? service.id : null,
    target: target ?? null,
  });
  const ends = { source: from.id, destination: service.id };
  if (!account || !network) return lost(`${vpc.id} is in none of the registry's service networks`);
  const first = hop(vpc.id, network.id);
  if (!service.networks.includes(network.key))
    return { ...ends, ...lost(`${network.id} does not offer it`, [first, hop(network.id)]) };
  const hops = [first, hop(network.id, service.listener)];
  if (!service.listener) return { ...ends, ...lost('it has no listener', hops) };
  const refuses = ({ allow }: Guard): boolean => allow !== undefined && !admits(registry, { allow }, account);
  const refuser = [network, service].find(refuses);
  if (refuser) return { ...ends, ...lost(`${refuser.id} does not allow the account ${account.id}`, hops) };
  const unknown = [network, service].find(({ allow }) => !allow);
  const reason = unknown && `${unknown.id} has an auth policy written by hand`;
  return { ...ends, reachable: true, uncertain: unknown !== undefined, hops, reason };
}

export function servicesReachedFrom(registry: Registry, mesh: Mesh, from: End): string[] {
  return mesh.services.filter((service) => callTo(registry, mesh, from, service).reachable).map(({ id }) => id);
}

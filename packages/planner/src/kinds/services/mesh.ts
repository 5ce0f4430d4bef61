import { groupBy } from '@cadastre/ground';
import type { Guard, Mesh } from '@cadastre/reach';
import { accountsById, ANYONE, isStanding, serviceIdentity, type Registry } from '@cadastre/registry';
import type { Resource, ResourceOf } from '../../resource';
import { AUTH_OFF, BY_HAND } from './shared';

function guardOf({ key, id, props: { allow } }: ResourceOf<'service'> | ResourceOf<'service-network'>): Guard {
  if (allow.includes(BY_HAND)) return { key, id };
  // A unit is given as its organisation, a slash and its id.
  return { key, id, allow: allow.map((name) => (name === AUTH_OFF ? ANYONE : (name.split('/').at(-1) ?? name))) };
}

/** The registry's services as AWS has them, with the associations that others have made. */
export function meshFrom(registry: Registry, live: readonly Resource[]): Mesh {
  const ours = live.filter(({ foreign }) => foreign === undefined);
  const built = new Map(ours.filter((one) => one.kind === 'service').map((service) => [service.key, service]));
  const listeners = groupBy(
    live.filter((one) => one.kind === 'listener'),
    ({ parent }) => parent,
  );
  const offers = groupBy(
    live.filter((one) => one.kind === 'service-association').filter(({ props }) => props.active),
    ({ service }) => service,
  );
  const services = registry.services.filter(isStanding).map((service) => {
    const key = serviceIdentity(service);
    const [found, ports] = [built.get(key), listeners.get(key)?.map(({ props }) => `${props.protocol}:${props.port}`)];
    const networks = offers.get(key)?.map(({ network }) => network) ?? [];
    return { ...(found && guardOf(found)), key, id: service.id, networks, listener: ports?.join(', ') };
  });

  const accounts = accountsById(registry);
  const networks = ours.filter((one) => one.kind === 'service-network');
  const byVpcId = new Map(
    networks.flatMap((network) => network.vpcs?.map((id) => [id, guardOf(network)] as const) ?? []),
  );
  const joined = live.flatMap((vpc) => {
    const [account, network] = [accounts.get(vpc.account), byVpcId.get(vpc.awsId ?? '')];
    return vpc.kind === 'vpc' && account && network ? [[vpc.key, { account, network }] as const] : [];
  });
  return { services, joined: new Map(joined) };
}

import type { Context, Owned } from './context';
import type { Pool } from './kinds/pool';
import type { Subnet } from './kinds/subnet';
import type { TransitGateway } from './kinds/transit-gateway';
import { unitsOf } from './membership';
import { arnOf, partitionIn } from './wire';

export function subnetArn({ id, account, region }: Subnet): string {
  return `arn:${partitionIn(region)}:ec2:${region}:${account}:subnet/${id}`;
}

export function transitGatewayArn({ id, account, region }: TransitGateway): string {
  return `arn:${partitionIn(region)}:ec2:${region}:${account}:transit-gateway/${id}`;
}

/** The ARNs of all that is shared with the caller. */
export function sharedWithCaller(context: Context): Set<string> {
  const { world, call, organization } = context;
  const units = unitsOf(context, call.account);
  const isCaller = (principal: string): boolean => {
    if (!principal.startsWith('arn:')) return principal === call.account;
    return (
      !organization ||
      (units !== undefined &&
        (principal.includes(':organization/') || units.some((unit) => principal.endsWith(`/${unit}`))))
    );
  };
  const arns = world.shares.flatMap((share) => {
    const entities = share.state === 'ACTIVE' ? share.associations.filter(({ state }) => state === 'ASSOCIATED') : [];
    if (!entities.some(({ type, entity }) => type === 'PRINCIPAL' && isCaller(entity))) return [];
    return entities.filter(({ type }) => type === 'RESOURCE').map(({ entity }) => entity);
  });
  return new Set(arns);
}

export function isPoolShared(context: Context, pool: Pool): boolean {
  return sharedWithCaller(context).has(arnOf('ipam-pool', pool));
}

/** Others' subnets that the caller may use. It sees these and their VPCs in its own lists. */
export function sharedSubnets(context: Context): Subnet[] {
  const { world, call } = context;
  const arns = sharedWithCaller(context);
  if (![...arns].some((arn) => arn.includes(':subnet/'))) return [];
  return world.subnets.filter(
    (subnet) => subnet.region === call.region && subnet.account !== call.account && arns.has(subnetArn(subnet)),
  );
}

/** The ids of others' VPCs in which the caller is a participant. */
export function sharedVpcs(context: Context): Set<string> {
  return new Set(sharedSubnets(context).map(({ vpc }) => vpc));
}

/** Others' transit gateways that the caller sees, and may attach its VPCs to. */
export function sharedTransitGateways(context: Context): TransitGateway[] {
  const { world, call } = context;
  const others = world.transitGateways.filter(
    ({ account, region }) => region === call.region && account !== call.account,
  );
  if (others.length === 0) return [];
  const arns = sharedWithCaller(context);
  return others.filter((gateway) => arns.has(transitGatewayArn(gateway)));
}

/** Tags are visible only to the account that set them. */
export function asSeenByCaller<T extends Owned>({ call }: Context, item: T): T {
  return item.account === call.account ? item : { ...item, tags: {} };
}

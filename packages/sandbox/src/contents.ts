import type { World } from './kinds/index';
import { isDefaultGroup } from './kinds/security-group';
import { holdsVpc } from './kinds/vpn-gateway';
import { isHeldByPeering, withdrawRequests } from './peered';
import { AwsError } from './wire';

/** NAT gateways and transit gateway attachments are not here, since they keep their subnets. */
export function requireEmpty(world: World, vpc: string): void {
  const holding: (readonly { vpc?: string }[])[] = [
    world.subnets,
    world.dependants,
    world.vpcAssociations,
    world.internetGateways,
    world.egressOnlyGateways,
    world.vpnGateways.filter(holdsVpc),
    world.endpoints.filter(({ state }) => state !== 'deleted'),
    world.routeTables.filter(({ main }) => !main),
    world.securityGroups.filter((group) => !isDefaultGroup(group)),
  ];
  if (holding.some((rows) => rows.some((row) => row.vpc === vpc)) || isHeldByPeering(world, vpc))
    throw new AwsError('DependencyViolation', `The vpc '${vpc}' has dependencies and cannot be deleted.`);
}

/** Removes what goes when a VPC does. */
export function clearVpc(world: World, vpc: string): void {
  const stays = (row: { vpc: string }): boolean => row.vpc !== vpc;
  world.routeTables = world.routeTables.filter(stays);
  world.securityGroups = world.securityGroups.filter(stays);
  world.flowLogs = world.flowLogs.filter(stays);
  withdrawRequests(world, vpc);
}

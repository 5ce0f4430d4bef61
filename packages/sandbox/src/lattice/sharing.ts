import type { Context } from '../context';
import { AwsError } from '../wire';
import { latticeArn } from './identifiers';

/** The ARNs of the caller's services and service networks, as RAM knows them. */
export function ownLatticeArns({ world, isHere }: Context): string[] {
  return [...world.serviceNetworks, ...world.services]
    .filter((row) => isHere(row) && row.state !== 'DELETE_IN_PROGRESS')
    .map(latticeArn);
}

export function checkNetworkSharing({ world }: Context, resources: readonly string[]): void {
  const closed = world.serviceNetworks.find(
    (network) => network.sharingConfig?.enabled === false && resources.includes(latticeArn(network)),
  );
  if (closed) throw new AwsError('OperationNotPermittedException', `${closed.id} was made with sharing turned off.`);
}

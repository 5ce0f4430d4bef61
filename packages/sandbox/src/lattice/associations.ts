import type { Context, Owned } from '../context';
import type { Joint } from '../guests';
import { denied, notFound } from './errors';
import { idIn, latticeArn, type Prefix } from './identifiers';
import type { LatticeRequest } from './request';
import { newRow, type LatticeRow } from './rows';

/** Ties a service or a VPC to a service network. Its account is the one that made it. */
export interface NetworkAssociation extends LatticeRow, Joint {
  network: string;
}

type Either = NetworkAssociation & { service?: string };

export function newAssociation(
  context: Context,
  prefix: Prefix,
  request: LatticeRequest,
  network: Owned,
): NetworkAssociation {
  const start = context.begin('CREATE_IN_PROGRESS', context.faults.failedAssociations ? 'CREATE_FAILED' : 'ACTIVE');
  return { ...newRow(context, prefix, request, start), network: network.id };
}

/** Its maker and the owners of its ends. Shares play no part, so an association outlives them. */
export function isParty({ world, isHere }: Context, association: Either): boolean {
  const network = world.serviceNetworks.find(({ id }) => id === association.network);
  const service = world.services.find(({ id }) => id === association.service);
  return [association, network, service].some((row) => row && isHere(row));
}

/** Each party knows it by an ARN in its own account. */
export function callersArn({ call }: Context, association: NetworkAssociation): string {
  return latticeArn({ ...association, account: call.account });
}

export function findAssociation<T extends Either>(
  context: Context,
  rows: readonly T[],
  prefix: Prefix,
  identifier = '',
): T {
  const id = idIn(prefix, identifier);
  const association = rows.find((row) => row.id === id && isParty(context, row));
  if (!association) throw notFound(identifier);
  if (identifier !== id && identifier !== callersArn(context, association)) throw denied(identifier);
  return association;
}

/** What every reply has. */
export function showStatus(context: Context, association: NetworkAssociation): object {
  const { id, state, account } = association;
  return { id, arn: callersArn(context, association), status: state, createdBy: account };
}

export function showWithNetwork(context: Context, association: NetworkAssociation): object {
  const network = context.world.serviceNetworks.find(({ id }) => id === association.network);
  return {
    ...showStatus(context, association),
    createdAt: association.createdAt,
    serviceNetworkId: association.network,
    serviceNetworkName: network?.name,
    serviceNetworkArn: network && latticeArn(network),
  };
}

/** Only a Get tells why. */
export function showFailure({ state }: NetworkAssociation): object {
  if (state !== 'CREATE_FAILED') return {};
  return { failureCode: 'InternalError', failureMessage: 'The sandbox was told to fail this association' };
}

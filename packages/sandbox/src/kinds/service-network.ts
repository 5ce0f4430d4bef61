import { remove, type Context } from '../context';
import type { Emulator } from '../emulator';
import type { Guarded } from '../lattice/auth-policy';
import { conflict } from '../lattice/errors';
import { latticeArn } from '../lattice/identifiers';
import { checkedAuthType, checkedName, page, type LatticeHandlers, type LatticeRequest } from '../lattice/request';
import {
  findOwn,
  findUsable,
  newRow,
  observeOne,
  READY,
  requireFreeName,
  requireRoom,
  timesOf,
  update,
  usableBy,
} from '../lattice/rows';
import { leaveShares } from './share';

export interface ServiceNetwork extends Guarded {
  /** Without it, the network can be shared. */
  sharingConfig?: { enabled?: boolean };
}

const MOST_PER_REGION = 50;

export function usableNetwork(context: Context, { serviceNetworkIdentifier }: LatticeRequest): ServiceNetwork {
  return findUsable(context, context.world.serviceNetworks, 'sn', serviceNetworkIdentifier);
}

function ownNetwork(context: Context, { serviceNetworkIdentifier }: LatticeRequest): ServiceNetwork {
  return findOwn(context, context.world.serviceNetworks, 'sn', serviceNetworkIdentifier);
}

function showSettings(network: ServiceNetwork): object {
  const { id, name, authType, sharingConfig } = network;
  return { id, arn: latticeArn(network), name, authType, sharingConfig };
}

function showSummary({ world }: Context, row: ServiceNetwork): object {
  return {
    id: row.id,
    arn: latticeArn(row),
    name: row.name,
    ...timesOf(row),
    numberOfAssociatedVPCs: world.vpcAssociations.filter(({ network }) => network === row.id).length,
    numberOfAssociatedServices: world.serviceAssociations.filter(({ network }) => network === row.id).length,
  };
}

const handlers: LatticeHandlers = {
  CreateServiceNetwork(context, request) {
    const { serviceNetworks } = context.world;
    const name = checkedName(request.name, 63, 'servicenetwork-');
    const authType = checkedAuthType(request.authType ?? 'NONE');
    const siblings = serviceNetworks.filter(context.isHere);
    requireFreeName(siblings, name);
    requireRoom(siblings, MOST_PER_REGION, 'service networks in a Region');
    const network = { ...newRow(context, 'sn', request, READY), name, authType, sharingConfig: request.sharingConfig };
    serviceNetworks.push(network);
    return showSettings(network);
  },

  GetServiceNetwork(context, request) {
    const network = observeOne(context, context.world.serviceNetworks, usableNetwork(context, request));
    return { ...showSummary(context, network), ...showSettings(network) };
  },

  ListServiceNetworks(context, request) {
    const networks = context.observe(context.world.serviceNetworks, usableBy(context));
    return page(context, request, networks, (network) => showSummary(context, network));
  },

  UpdateServiceNetwork: (context, request) =>
    showSettings(update(ownNetwork(context, request), { authType: checkedAuthType(request.authType) })),

  DeleteServiceNetwork(context, request) {
    const { world } = context;
    const row = ownNetwork(context, request);
    const holder = [...world.vpcAssociations, ...world.serviceAssociations].find(({ network }) => network === row.id);
    if (holder) throw conflict(`${row.id} still has the association ${holder.id}`);
    leaveShares(world, latticeArn(row));
    remove(world.serviceNetworks, row);
    return {};
  },
};

export const serviceNetworkEmulator: Emulator = { lattice: handlers, taggable: () => [] };

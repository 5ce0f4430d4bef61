import type { Context } from '../context';
import type { Emulator } from '../emulator';
import {
  findAssociation,
  isParty,
  newAssociation,
  showFailure,
  showStatus,
  showWithNetwork,
  type NetworkAssociation,
} from '../lattice/associations';
import { conflict, denied, invalid } from '../lattice/errors';
import { latticeArn } from '../lattice/identifiers';
import { page, type LatticeHandlers, type LatticeRequest } from '../lattice/request';
import { beginDeletion, observeOne, requireActive, requireRoom } from '../lattice/rows';
import { showDomains, usableService } from './service';
import { usableNetwork } from './service-network';

export interface ServiceAssociation extends NetworkAssociation {
  service: string;
}

const MOST_PER_NETWORK = 500;

function find(context: Context, request: LatticeRequest): ServiceAssociation {
  const identifier = request.serviceNetworkServiceAssociationIdentifier;
  return findAssociation(context, context.world.serviceAssociations, 'snsa', identifier);
}

function showSummary(context: Context, association: ServiceAssociation): object {
  const service = context.world.services.find(({ id }) => id === association.service);
  return {
    ...showWithNetwork(context, association),
    serviceId: association.service,
    ...(service && { serviceName: service.name, serviceArn: latticeArn(service), ...showDomains(service) }),
  };
}

const handlers: LatticeHandlers = {
  CreateServiceNetworkServiceAssociation(context, request) {
    const { serviceAssociations } = context.world;
    const network = usableNetwork(context, request);
    const service = usableService(context, request);
    // Two shares do not add up: the caller must own one of the ends.
    if (!context.isHere(network) && !context.isHere(service)) throw denied(latticeArn(service));
    requireActive(service);
    const siblings = serviceAssociations.filter((row) => row.network === network.id);
    const earlier = siblings.find((row) => row.service === service.id);
    if (earlier) throw conflict(`${service.id} and ${network.id} already have the association ${earlier.id}`);
    requireRoom(siblings, MOST_PER_NETWORK, 'services in a service network');
    const association = { ...newAssociation(context, 'snsa', request, network), service: service.id };
    serviceAssociations.push(association);
    return { ...showStatus(context, association), ...showDomains(service) };
  },

  GetServiceNetworkServiceAssociation(context, request) {
    const association = observeOne(context, context.world.serviceAssociations, find(context, request));
    return { ...showSummary(context, association), ...showFailure(association) };
  },

  ListServiceNetworkServiceAssociations(context, request) {
    const network = request.serviceNetworkIdentifier && usableNetwork(context, request).id;
    const service = request.serviceIdentifier && usableService(context, request).id;
    if (!network && !service) throw invalid('A service network or a service is required');
    const associations = context.observe(
      context.world.serviceAssociations,
      (row) => (!network || row.network === network) && (!service || row.service === service) && isParty(context, row),
    );
    return page(context, request, associations, (association) => showSummary(context, association));
  },

  DeleteServiceNetworkServiceAssociation(context, request) {
    const association = find(context, request);
    beginDeletion(context, association);
    return showStatus(context, association);
  },
};

export const serviceAssociationEmulator: Emulator = { lattice: handlers, taggable: () => [] };

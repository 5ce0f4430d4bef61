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
import { conflict, denied, invalid, notFound } from '../lattice/errors';
import { checkedVpcId, inRange, page, type LatticeHandlers, type LatticeRequest } from '../lattice/request';
import { beginDeletion, observeOne, requireActive, requireRoom, timesOf, update } from '../lattice/rows';
import { usableNetwork } from './service-network';

export interface VpcAssociation extends NetworkAssociation {
  vpc: string;
  securityGroups: string[];
}

const MOST_PER_NETWORK = 500;
const MOST_GROUPS = 5;

function find(context: Context, request: LatticeRequest): VpcAssociation {
  const identifier = request.serviceNetworkVpcAssociationIdentifier;
  return findAssociation(context, context.world.vpcAssociations, 'snva', identifier);
}

/** Other tools make the groups, so any that is well formed exists. */
function checkedGroups({ securityGroupIds: ids = [] }: LatticeRequest, least: number): string[] {
  inRange('The number of security groups', ids.length, least, MOST_GROUPS);
  const malformed = ids.find((id) => !/^sg-([a-z\d]{8}|[a-z\d]{17})$/.test(id));
  if (malformed !== undefined) throw invalid(`'${malformed}' is not the id of a security group`);
  return ids;
}

/** A participant in a shared VPC cannot associate it. */
function ownVpc({ world, isHere }: Context, { vpcIdentifier }: LatticeRequest): string {
  const id = checkedVpcId(vpcIdentifier);
  if (!world.vpcs.some((vpc) => vpc.id === id && isHere(vpc))) throw notFound(id);
  return id;
}

/** It has no security groups: those take a Get. */
function showSummary(context: Context, association: VpcAssociation): object {
  return { ...showWithNetwork(context, association), vpcId: association.vpc, ...timesOf(association) };
}

function showGroups(context: Context, association: VpcAssociation): object {
  return { ...showStatus(context, association), securityGroupIds: association.securityGroups };
}

const handlers: LatticeHandlers = {
  CreateServiceNetworkVpcAssociation(context, request) {
    const { vpcAssociations } = context.world;
    const securityGroups = checkedGroups(request, 0);
    const network = usableNetwork(context, request);
    const vpc = ownVpc(context, request);
    // One that has failed, or is on its way out, still takes the place.
    const earlier = vpcAssociations.find((row) => row.vpc === vpc);
    if (earlier) throw conflict(`${vpc} is already associated with the service network ${earlier.network}`);
    const siblings = vpcAssociations.filter((row) => row.network === network.id);
    requireRoom(siblings, MOST_PER_NETWORK, 'VPCs in a service network');
    const association = { ...newAssociation(context, 'snva', request, network), vpc, securityGroups };
    vpcAssociations.push(association);
    return showGroups(context, association);
  },

  GetServiceNetworkVpcAssociation(context, request) {
    const association = observeOne(context, context.world.vpcAssociations, find(context, request));
    return { ...showSummary(context, association), ...showGroups(context, association), ...showFailure(association) };
  },

  ListServiceNetworkVpcAssociations(context, request) {
    const network = request.serviceNetworkIdentifier && usableNetwork(context, request).id;
    const vpc = request.vpcIdentifier && checkedVpcId(request.vpcIdentifier);
    if (!network && !vpc) throw invalid('A service network or a VPC is required');
    const associations = context.observe(
      context.world.vpcAssociations,
      (row) => (!network || row.network === network) && (!vpc || row.vpc === vpc) && isParty(context, row),
    );
    return page(context, request, associations, (association) => showSummary(context, association));
  },

  /** The groups are the VPC owner's to choose. There is no way back to none. */
  UpdateServiceNetworkVpcAssociation(context, request) {
    const securityGroups = checkedGroups(request, 1);
    const association = find(context, request);
    if (!context.isHere(association)) throw denied(association.id);
    requireActive(association);
    update(association, { securityGroups, ...context.begin('UPDATE_IN_PROGRESS', 'ACTIVE') });
    return showGroups(context, association);
  },

  DeleteServiceNetworkVpcAssociation(context, request) {
    const association = find(context, request);
    beginDeletion(context, association);
    return showStatus(context, association);
  },
};

export const vpcAssociationEmulator: Emulator = { lattice: handlers, taggable: () => [] };

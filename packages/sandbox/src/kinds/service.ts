import type { Context } from '../context';
import type { Emulator } from '../emulator';
import type { Guarded } from '../lattice/auth-policy';
import { conflict, notFound } from '../lattice/errors';
import { latticeArn } from '../lattice/identifiers';
import { checkedAuthType, checkedName, page, type LatticeHandlers, type LatticeRequest } from '../lattice/request';
import {
  beginDeletion,
  findOwn,
  findUsable,
  newRow,
  requireActive,
  requireFreeName,
  requireRoom,
  timesOf,
  update,
  usableBy,
} from '../lattice/rows';
import { leaveShares } from './share';

export interface Service extends Guarded {
  /** The name that Lattice gives it. */
  domain: string;
  customDomainName?: string;
  certificateArn?: string;
}

const MOST_PER_REGION = 2000;

export function usableService(context: Context, { serviceIdentifier }: LatticeRequest): Service {
  return findUsable(context, context.world.services, 'svc', serviceIdentifier);
}

export function ownService(context: Context, { serviceIdentifier }: LatticeRequest): Service {
  return findOwn(context, context.world.services, 'svc', serviceIdentifier);
}

export function showDomains({ domain, customDomainName }: Service): object {
  return { dnsEntry: { domainName: domain, hostedZoneId: 'Z0SANDBOX' }, customDomainName };
}

function showSummary(service: Service): object {
  const { id, name, state } = service;
  return { id, arn: latticeArn(service), name, status: state, ...showDomains(service), ...timesOf(service) };
}

function showService(service: Service): object {
  return { ...showSummary(service), authType: service.authType, certificateArn: service.certificateArn };
}

/** Listeners go when their service has gone, and hold their target groups until then. */
function observeServices(context: Context, concerns: (service: Service) => boolean): Service[] {
  const { world } = context;
  const seen = context.observe(world.services, concerns);
  const standing = new Set(world.services.map(({ id }) => id));
  world.listeners = world.listeners.filter(({ service }) => standing.has(service));
  return seen;
}

const handlers: LatticeHandlers = {
  CreateService(context, request) {
    const { services } = context.world;
    const { customDomainName, certificateArn } = request;
    const name = checkedName(request.name, 40, 'svc-');
    const authType = checkedAuthType(request.authType ?? 'NONE');
    const siblings = services.filter(context.isHere);
    requireFreeName(siblings, name);
    requireRoom(siblings, MOST_PER_REGION, 'services in a Region');
    const row = newRow(context, 'svc', request, context.begin('CREATE_IN_PROGRESS', 'ACTIVE'));
    const domain = `${name}-${row.id.slice('svc-'.length)}.5a4db0c.vpc-lattice-svcs.${row.region}.on.aws`;
    const service = { ...row, name, authType, domain, customDomainName, certificateArn };
    services.push(service);
    return showService(service);
  },

  GetService(context, request) {
    const service = usableService(context, request);
    if (observeServices(context, (row) => row === service).length === 0) throw notFound(service.id);
    return showService(service);
  },

  ListServices: (context, request) => page(context, request, observeServices(context, usableBy(context)), showSummary),

  UpdateService(context, request) {
    const service = ownService(context, request);
    const { authType = service.authType, certificateArn = service.certificateArn } = request;
    requireActive(service);
    return showService(update(service, { authType: checkedAuthType(authType), certificateArn }));
  },

  DeleteService(context, request) {
    const row = ownService(context, request);
    const holder = context.world.serviceAssociations.find(({ service }) => service === row.id);
    if (holder) throw conflict(`${row.id} still has the association ${holder.id}`);
    beginDeletion(context, row);
    leaveShares(context.world, latticeArn(row));
    return showSummary(row);
  },
};

export const serviceEmulator: Emulator = { lattice: handlers, taggable: () => [] };

import { remove, type Context } from '../context';
import type { Emulator } from '../emulator';
import { conflict, invalid, notFound } from '../lattice/errors';
import { idIn, latticeArn, listenerArn } from '../lattice/identifiers';
import {
  checkedName,
  checkedPort,
  inRange,
  oneOf,
  page,
  type LatticeHandlers,
  type LatticeRequest,
} from '../lattice/request';
import {
  findOwn,
  newRow,
  observeOne,
  READY,
  requireActive,
  requireFreeName,
  requireRoom,
  timesOf,
  update,
  type LatticeRow,
} from '../lattice/rows';
import type { World } from './index';
import { ownService, usableService, type Service } from './service';
import type { TargetGroup } from './target-group';

interface Weighted {
  targetGroupIdentifier?: string;
  weight?: number;
}

export interface ListenerAction {
  forward?: { targetGroups?: Weighted[] };
  fixedResponse?: { statusCode?: number };
}

export interface Listener extends LatticeRow {
  name: string;
  service: string;
  port: number;
  protocol: string;
  /** It names target groups by id, however they were given. */
  defaultAction: ListenerAction;
}

/** What decides the target groups that a listener may have. */
type Source = Pick<Listener, 'service' | 'protocol'>;

const MOST_PER_SERVICE = 2;

/** The ids of the services that forward to a group. There is never more than one. */
export function servicesUsing({ listeners }: World, group: TargetGroup): string[] {
  const forwarding = listeners.filter(({ defaultAction }) =>
    defaultAction.forward?.targetGroups?.some(({ targetGroupIdentifier }) => targetGroupIdentifier === group.id),
  );
  return [...new Set(forwarding.map(({ service }) => service))];
}

function findListener({ world }: Context, service: Service, { listenerIdentifier = '' }: LatticeRequest): Listener {
  const id = idIn('listener', listenerIdentifier);
  const listener = world.listeners.find((row) => row.id === id && row.service === service.id);
  if (!listener || ![id, listenerArn(listener)].includes(listenerIdentifier)) throw notFound(listenerIdentifier);
  return listener;
}

function checkedForward(context: Context, source: Source, { targetGroupIdentifier, weight = 100 }: Weighted): Weighted {
  const group = findOwn(context, context.world.targetGroups, 'tg', targetGroupIdentifier);
  if ((source.protocol === 'TLS_PASSTHROUGH') !== (group.config.protocol === 'TCP'))
    throw invalid('TLS_PASSTHROUGH listeners and TCP target groups go only with each other');
  requireActive(group);
  const other = servicesUsing(context.world, group).find((service) => service !== source.service);
  if (other) throw conflict(`${group.id} already serves ${other}`);
  return { targetGroupIdentifier: group.id, weight: inRange('weight', weight, 0, 999) };
}

function checkedAction(context: Context, source: Source, { defaultAction = {} }: LatticeRequest): ListenerAction {
  const { forward, fixedResponse } = defaultAction;
  if (Boolean(forward) === Boolean(fixedResponse))
    throw invalid('defaultAction needs one of forward and fixedResponse');
  if (fixedResponse)
    return { fixedResponse: { statusCode: inRange('statusCode', fixedResponse.statusCode, 100, 599) } };
  const groups = forward?.targetGroups ?? [];
  inRange('The number of target groups', groups.length, 1, 10);
  return { forward: { targetGroups: groups.map((group) => checkedForward(context, source, group)) } };
}

function showSummary(listener: Listener): object {
  const { id, name, protocol, port } = listener;
  return { id, arn: listenerArn(listener), name, protocol, port, ...timesOf(listener) };
}

function showListener(listener: Listener): object {
  const { service, defaultAction } = listener;
  const serviceArn = latticeArn({ ...listener, id: service });
  return { ...showSummary(listener), serviceId: service, serviceArn, defaultAction };
}

const handlers: LatticeHandlers = {
  CreateListener(context, request) {
    const { listeners } = context.world;
    const service = ownService(context, request);
    const name = checkedName(request.name, 63, 'listener-');
    const protocol = oneOf('protocol', request.protocol, ['HTTP', 'HTTPS', 'TLS_PASSTHROUGH']);
    const port = checkedPort(request.port, protocol);
    requireActive(service);
    const siblings = listeners.filter((row) => row.service === service.id);
    requireFreeName(siblings, name);
    if (siblings.some((row) => row.port === port)) throw conflict(`${service.id} already listens on port ${port}`);
    requireRoom(siblings, MOST_PER_SERVICE, 'listeners for a service');
    const source = { service: service.id, protocol };
    const defaultAction = checkedAction(context, source, request);
    const listener = { ...newRow(context, 'listener', request, READY), ...source, name, port, defaultAction };
    listeners.push(listener);
    return showListener(listener);
  },

  GetListener(context, request) {
    const listener = findListener(context, usableService(context, request), request);
    return showListener(observeOne(context, context.world.listeners, listener));
  },

  ListListeners(context, request) {
    const { id } = usableService(context, request);
    const listeners = context.observe(context.world.listeners, ({ service }) => service === id);
    return page(context, request, listeners, showSummary);
  },

  UpdateListener(context, request) {
    const listener = findListener(context, ownService(context, request), request);
    return showListener(update(listener, { defaultAction: checkedAction(context, listener, request) }));
  },

  DeleteListener(context, request) {
    remove(context.world.listeners, findListener(context, ownService(context, request), request));
    return {};
  },
};

export const listenerEmulator: Emulator = { lattice: handlers, taggable: () => [] };

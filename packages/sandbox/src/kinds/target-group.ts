import type { Context } from '../context';
import type { Emulator } from '../emulator';
import { conflict, invalid, notFound } from '../lattice/errors';
import { latticeArn } from '../lattice/identifiers';
import {
  checkedName,
  checkedPort,
  checkedVpcId,
  oneOf,
  page,
  type LatticeHandlers,
  type LatticeRequest,
} from '../lattice/request';
import {
  beginDeletion,
  findOwn,
  newRow,
  observeOne,
  requireFreeName,
  requireRoom,
  timesOf,
  type LatticeRow,
} from '../lattice/rows';
import type { Target } from '../lattice/targets';
import { sharedVpcs } from '../sharing';
import { servicesUsing } from './listener';

export interface TargetGroupConfig {
  port?: number;
  protocol?: string;
  protocolVersion?: string;
  ipAddressType?: string;
  vpcIdentifier?: string;
  healthCheck?: { enabled?: boolean };
  lambdaEventStructureVersion?: string;
}

export interface TargetGroup extends LatticeRow {
  name: string;
  type: string;
  /** With the defaults filled in. */
  config: TargetGroupConfig;
  targets: Target[];
}

const MOST_PER_REGION = 500;
const IN_A_VPC = ['port', 'protocol', 'protocolVersion', 'vpcIdentifier'];
const SETTINGS_BY_TYPE: Record<string, readonly string[]> = {
  LAMBDA: ['lambdaEventStructureVersion'],
  ALB: IN_A_VPC,
  INSTANCE: [...IN_A_VPC, 'healthCheck'],
  IP: [...IN_A_VPC, 'healthCheck', 'ipAddressType'],
};
const HEALTH_CHECK = {
  protocol: 'HTTP',
  protocolVersion: 'HTTP1',
  path: '/',
  healthCheckIntervalSeconds: 30,
  healthCheckTimeoutSeconds: 5,
  healthyThresholdCount: 5,
  unhealthyThresholdCount: 2,
  matcher: { httpCode: '200' },
};

/** A participant in a shared VPC may have targets there. */
function usableVpc(context: Context, identifier: string | undefined): string {
  const id = checkedVpcId(identifier);
  const isOwn = context.world.vpcs.some((vpc) => vpc.id === id && context.isHere(vpc));
  if (!isOwn && !sharedVpcs(context).has(id)) throw notFound(id);
  return id;
}

function configInVpc(context: Context, type: string, config: TargetGroupConfig): TargetGroupConfig {
  const { protocolVersion = 'HTTP1', ipAddressType = 'IPV4', healthCheck } = config;
  const protocol = oneOf('protocol', config.protocol, ['HTTP', 'HTTPS', 'TCP']);
  const isHttp = protocol !== 'TCP';
  const enabled = isHttp && protocolVersion === 'HTTP1';
  return {
    protocol,
    port: checkedPort(config.port, protocol),
    vpcIdentifier: usableVpc(context, config.vpcIdentifier),
    ...(isHttp && { protocolVersion: oneOf('protocolVersion', protocolVersion, ['HTTP1', 'HTTP2', 'GRPC']) }),
    ...(type === 'IP' && { ipAddressType: oneOf('ipAddressType', ipAddressType, ['IPV4', 'IPV6']) }),
    ...(type !== 'ALB' && { healthCheck: { enabled, ...HEALTH_CHECK, ...healthCheck } }),
  };
}

function checkedConfig(context: Context, type: string, config: TargetGroupConfig = {}): TargetGroupConfig {
  const stray = Object.keys(config).find((setting) => !SETTINGS_BY_TYPE[type]?.includes(setting));
  if (stray) throw invalid(`A group of type ${type} has no ${stray}`);
  if (type !== 'LAMBDA') return configInVpc(context, type, config);
  const { lambdaEventStructureVersion: version = 'V1' } = config;
  return { lambdaEventStructureVersion: oneOf('lambdaEventStructureVersion', version, ['V1', 'V2']) };
}

export function findGroup(context: Context, { targetGroupIdentifier }: LatticeRequest): TargetGroup {
  return findOwn(context, context.world.targetGroups, 'tg', targetGroupIdentifier);
}

function showCommon({ world }: Context, group: TargetGroup): object {
  const { id, name, type, state } = group;
  const serviceArns = servicesUsing(world, group).map((service) => latticeArn({ ...group, id: service }));
  return { id, arn: latticeArn(group), name, type, status: state, serviceArns, ...timesOf(group) };
}

function showSummary(context: Context, group: TargetGroup): object {
  const { port, protocol, ipAddressType, vpcIdentifier, lambdaEventStructureVersion } = group.config;
  return { ...showCommon(context, group), port, protocol, ipAddressType, vpcIdentifier, lambdaEventStructureVersion };
}

function showGroup(context: Context, group: TargetGroup): object {
  return { ...showCommon(context, group), config: group.config };
}

const handlers: LatticeHandlers = {
  CreateTargetGroup(context, request) {
    const { targetGroups } = context.world;
    const name = checkedName(request.name, 128, 'tg-');
    const type = oneOf('type', request.type, Object.keys(SETTINGS_BY_TYPE));
    const config = checkedConfig(context, type, request.config);
    const siblings = targetGroups.filter(context.isHere);
    requireFreeName(siblings, name);
    requireRoom(siblings, MOST_PER_REGION, 'target groups in a Region');
    const row = newRow(context, 'tg', request, context.begin('CREATE_IN_PROGRESS', 'ACTIVE'));
    const group = { ...row, name, type, config, targets: [] };
    targetGroups.push(group);
    return showGroup(context, group);
  },

  GetTargetGroup: (context, request) =>
    showGroup(context, observeOne(context, context.world.targetGroups, findGroup(context, request))),

  ListTargetGroups(context, request) {
    const { vpcIdentifier, targetGroupType } = request;
    const groups = context
      .observe(context.world.targetGroups, context.isHere)
      .filter(({ type }) => !targetGroupType || type === targetGroupType)
      .filter(({ config }) => !vpcIdentifier || config.vpcIdentifier === vpcIdentifier);
    return page(context, request, groups, (group) => showSummary(context, group));
  },

  DeleteTargetGroup(context, request) {
    const group = findGroup(context, request);
    const [service] = servicesUsing(context.world, group);
    if (service) throw conflict(`${group.id} is in use by ${service}`);
    if (group.targets.length > 0) throw conflict(`${group.id} has targets that are registered or still draining`);
    beginDeletion(context, group);
    return { id: group.id, arn: latticeArn(group), status: group.state };
  },
};

export const targetGroupEmulator: Emulator = { lattice: handlers, taggable: () => [] };

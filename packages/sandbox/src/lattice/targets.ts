import { isIPv4, isIPv6 } from 'node:net';
import { isAssociated } from '../associations';
import type { Changing, Context } from '../context';
import { servicesUsing } from '../kinds/listener';
import { findGroup, type TargetGroup } from '../kinds/target-group';
import { within } from '../range';
import { invalid } from './errors';
import { checkedPort, inRange, page, type LatticeHandlers, type LatticeRequest } from './request';
import { requireActive } from './rows';

interface Address {
  id: string;
  port?: number;
}

export type Target = Address & Changing;

interface Failure {
  failureCode: string;
  failureMessage: string;
}

const ID_PATTERNS: Record<string, RegExp> = {
  INSTANCE: /^i-([a-z\d]{8}|[a-z\d]{17})$/,
  LAMBDA: /^arn:aws[a-z-]*:lambda:[a-z\d-]+:\d{12}:function:[\w-]+(:[\w$-]+)?$/,
  ALB: /^arn:aws[a-z-]*:elasticloadbalancing:[a-z\d-]+:\d{12}:loadbalancer\/app\/[\w-]+\/\w+$/,
};

const isSame = (a: Address, b: Address): boolean => a.id === b.id && a.port === b.port;
const takesOne = ({ type }: TargetGroup): boolean => type === 'LAMBDA' || type === 'ALB';
const failure = (failureCode: string, failureMessage: string): Failure => ({ failureCode, failureMessage });

function isWellFormed({ type, config }: TargetGroup, id: string): boolean {
  return ID_PATTERNS[type]?.test(id) ?? (config.ipAddressType === 'IPV6' ? isIPv6(id) : isIPv4(id));
}

/** A target without a port has its group's. */
function readTargets(group: TargetGroup, { targets = [] }: LatticeRequest): Address[] {
  return targets.map(({ id = '', port }) => {
    if (!isWellFormed(group, id)) throw invalid(`'${id}' is not a target for a group of type ${group.type}`);
    if (group.type !== 'LAMBDA') return { id, port: checkedPort(port ?? group.config.port, group.config.protocol) };
    if (port !== undefined) throw invalid('A Lambda function has no port');
    return { id };
  });
}

function isInSubnets({ world }: Context, { config }: TargetGroup, address: string): boolean {
  const host = `${address}/${isIPv6(address) ? 128 : 32}`;
  return world.subnets
    .filter(({ vpc }) => vpc === config.vpcIdentifier)
    .flatMap(({ cidr, ipv6 }) => [cidr, ...ipv6.filter(isAssociated).map((block) => block.cidr)])
    .some((cidr) => cidr && within(host, cidr));
}

/** Any function, instance or load balancer exists, unless the faults name it. */
function obstacleTo(context: Context, group: TargetGroup, target: Address): Failure | undefined {
  if (context.faults.missingTargets?.includes(target.id)) return failure('TargetNotFound', 'The target does not exist');
  if (group.type === 'IP' && !isInSubnets(context, group, target.id))
    return failure('InvalidTarget', `The address is in no subnet of ${group.config.vpcIdentifier}`);
  if (!takesOne(group)) return undefined;
  const [, , , region, account] = target.id.split(':');
  if (region !== group.region || account !== group.account)
    return failure('InvalidTarget', 'The target must be in the account and the Region of its group');
  if (group.targets.some((other) => !isSame(other, target)))
    return failure('TooManyTargets', `A group of type ${group.type} has one target, even while that drains`);
  const holders = context.world.targetGroups.filter(
    (other) => other !== group && other.targets.some(({ id }) => id === target.id),
  );
  if (group.type === 'ALB' && holders.length >= 2)
    return failure('InvalidTarget', 'A load balancer can be the target of two groups');
  return undefined;
}

function register(context: Context, group: TargetGroup, address: Address): Failure | undefined {
  if (group.targets.some((target) => isSame(target, address) && target.state !== 'DRAINING')) return undefined;
  const obstacle = obstacleTo(context, group, address);
  if (obstacle) return obstacle;
  const isChecked = group.config.healthCheck?.enabled;
  const start = isChecked ? context.begin('INITIAL', 'HEALTHY') : { state: 'UNAVAILABLE' };
  const others = group.targets.filter((target) => !isSame(target, address));
  group.targets = [...others, { ...address, ...start, ...context.late() }];
  return undefined;
}

function deregister(context: Context, group: TargetGroup, address: Address): Failure | undefined {
  const target = group.targets.find((candidate) => isSame(candidate, address));
  if (!target) return failure('TargetNotFound', 'The target is not registered');
  if (target.state !== 'DRAINING') Object.assign(target, context.begin('DRAINING', 'gone'));
  return undefined;
}

/** Each target succeeds or fails by itself, and the status is 200 either way. */
function forEachTarget(step: typeof register): LatticeHandlers[string] {
  return (context, request) => {
    const group = findGroup(context, request);
    inRange('The number of targets', request.targets?.length, 1, 100);
    const targets = readTargets(group, request);
    requireActive(group);
    const results = targets.map((target) => ({ ...target, ...step(context, group, target) }));
    return {
      successful: results.filter(({ failureCode }) => !failureCode),
      unsuccessful: results.filter(({ failureCode }) => failureCode),
    };
  };
}

export const targetHandlers: LatticeHandlers = {
  RegisterTargets: forEachTarget(register),

  DeregisterTargets: forEachTarget(deregister),

  ListTargets(context, request) {
    const group = findGroup(context, request);
    const asked = readTargets(group, request);
    const isAsked = (target: Target): boolean => asked.length === 0 || asked.some((other) => isSame(other, target));
    const isUsed = servicesUsing(context.world, group).length > 0;
    return page(context, request, context.observe(group.targets, isAsked), ({ id, port, state }) => ({
      id,
      port,
      status: isUsed || state === 'DRAINING' ? state : 'UNUSED',
    }));
  },
};

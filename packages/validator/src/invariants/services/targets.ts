import { contains } from '@cadastre/cidr';
import {
  errorAt,
  groupBy,
  isDefined,
  listSome,
  suggest,
  warningAt,
  whereIs,
  type Finding,
  type KeyPath,
} from '@cadastre/ground';
import {
  entryById,
  partitionOf,
  standingBlocks,
  subnetsOf,
  TARGET_TYPES,
  targetAddress,
  targetVpcId,
  type Entry,
  type Registry,
  type Service,
} from '@cadastre/registry';

function refusal(service: Service, problem: string, ...keys: KeyPath): Finding {
  return errorAt('target', service, `the target of ${service.id} ${problem}`, 'target', ...keys);
}

function* checkArn(service: Service, key: string, arn: string): Iterable<Finding> {
  const { account, region } = service;
  const [, partition, , itsRegion, itsAccount] = arn.split(':');
  if (account.isAwaited)
    yield refusal(service, `cannot exist yet, since ${account.id} has no id; add the service once that is pinned`, key);
  else if (itsAccount !== account.awsId || itsRegion !== region || partition !== partitionOf(region)) {
    const problem = `is in account ${itsAccount}, ${itsRegion} (${partition}), and AWS takes only one in the service's own, ${account.awsId} in ${region}; correct the ARN, or move the service to that account's file`;
    yield refusal(service, problem, key);
  }
}

/** Why an entry can hold no target. */
function unfitness(service: Service, vpc: Entry): string | undefined {
  if (vpc.account.id !== service.account.id || vpc.region !== service.region)
    return "is not in the service's account and region; move the service to that VPC's file";
  if (vpc.kind === 'reservation') return 'is a reservation; record the VPC under existing with its id, and name that';
  if (vpc.kind === 'existing' && !vpc.awsId) return `names no VPC; give it its id at ${whereIs(vpc)}`;
  return vpc.retired && 'is retired; retire the service too, or give it a target in another VPC';
}

function* checkAddresses(registry: Registry, service: Service, vpc: Entry, ips: readonly string[]): Iterable<Finding> {
  if (ips.length === 0) yield refusal(service, 'has no address; list one or more', 'ips');
  const addresses = ips.map(targetAddress);
  const blocks = standingBlocks(registry, vpc).map(({ cidr }) => cidr);
  const subnets = subnetsOf(registry, vpc).flatMap(({ cidr, ipv6 }) => (ipv6 ? [cidr, ipv6] : [cidr]));
  const [first] = addresses.filter(isDefined);
  for (const [i, address] of addresses.entries()) {
    if (!address)
      yield refusal(service, `has "${ips[i]}", which is no single address; write one such as 10.0.0.10`, 'ips', i);
    else if (address.family !== first?.family)
      yield refusal(service, 'has addresses of both families, and AWS takes only one; keep one family', 'ips', i);
    else if (vpc.cidr && !blocks.some((block) => contains(block, address))) {
      const problem = `has ${ips[i]}, which is not in ${vpc.id} (${blocks.map(({ text }) => text).join(', ')}); correct the address, or "vpc"`;
      yield refusal(service, problem, 'ips', i);
    } else if ((vpc.kind === 'vpc' || subnets.length > 0) && !subnets.some((range) => contains(range, address))) {
      const message = `${service.id} has the target ${ips[i]}, which is in no subnet that the registry has for ${vpc.id}, and AWS takes only an address of a subnet; correct it, or add its subnet`;
      yield warningAt('target', service, message, 'target', 'ips', i);
    }
  }
}

function* checkInVpc(registry: Registry, service: Service): Iterable<Finding> {
  const { vpc: name, ips } = service.target;
  if (name === undefined) return yield refusal(service, 'needs "vpc"; name the VPC in this file that it is in');
  const vpc = entryById(registry, targetVpcId(service));
  if (!vpc) {
    const here = registry.entries.filter(({ at, kind }) => at.source === service.at.source && kind !== 'reservation');
    const hint = suggest(
      name,
      here.map((entry) => entry.name),
    );
    const message = `the target of ${service.id} is in "${name}", which is no VPC of this file; ${hint}`;
    return yield errorAt('unknown-entry', service, message, 'target', 'vpc');
  }
  const why = unfitness(service, vpc);
  if (why) yield refusal(service, `is in ${vpc.id}, which ${why}`, 'vpc');
  else if (ips) yield* checkAddresses(registry, service, vpc, ips);
}

export function* checkTarget(registry: Registry, service: Service): Iterable<Finding> {
  const { target } = service;
  const types = TARGET_TYPES.filter((type) => target[type] !== undefined);
  if (types.length !== 1)
    return yield refusal(service, `has ${types.join(' and ') || 'no type'}; give exactly one of lambda, alb and ips`);
  if (target.alb) yield* checkArn(service, 'alb', target.alb);
  if (!target.lambda) return yield* checkInVpc(registry, service);
  yield* checkArn(service, 'lambda', target.lambda);
  for (const key of ['vpc', 'port', 'protocol'] as const)
    if (target[key] !== undefined) yield refusal(service, `is a function, which has no "${key}"; remove that`, key);
}

/** AWS's limit. */
const SERVICES_PER_BALANCER = 2;

export function* checkLoadBalancers({ services }: Registry): Iterable<Finding> {
  const balanced = services.filter(({ target, retired }) => target.alb && !retired);
  for (const same of groupBy(balanced, ({ target }) => target.alb).values()) {
    const others = listSome(same.slice(0, SERVICES_PER_BALANCER).map(({ id }) => id));
    for (const service of same.slice(SERVICES_PER_BALANCER))
      yield refusal(service, `serves ${others} already, and AWS allows a load balancer two; use another`, 'alb');
  }
}

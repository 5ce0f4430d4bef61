// Registries with services, and what a sandbox's world says of them. Nothing here uses the code under test.
import * as lattice from '@aws-sdk/client-vpc-lattice';
import * as ram from '@aws-sdk/client-ram';
import { BLOG, IDS, SHOP } from './fixtures';
import { organized } from './organization';

export const HUB = 'accounts/hub/us-east-1.yaml';
export const CORE = 'hub/us-east-1/core';
export const ORDERS = 'shop/us-east-1/orders';
export const CALLER = 'blog/us-east-1/web';

export const lambdaOf = (account, name = 'orders') => `arn:aws:lambda:us-east-1:${account}:function:${name}`;
export const ALB = `arn:aws:elasticloadbalancing:us-east-1:${IDS.shop}:loadbalancer/app/orders/50dc6c495c0c9188`;
export const TO_LAMBDA = `target: { lambda: "${lambdaOf(IDS.shop)}" }`;

export const core = (keys = 'share_with: [dev-unit]') => `service_networks:\n  core: { ${keys} }\n`;
export const orders = (keys = `networks: [${CORE}], allow: organization, ${TO_LAMBDA}`) =>
  `services:\n  orders: { ${keys} }\n`;
export const caller = (keys = `service_network: ${CORE}`) => `vpcs:\n  web: { cidr: 10.60.1.0/24, ${keys} }\n`;

/** A VPC of shop's for targets. */
export const BACKEND =
  'vpcs:\n  back: { cidr: 10.60.0.0/24, subnets: { app: { cidr: 10.60.0.0/26, zone: use1-az1 } } }\n';

/** The central model: hub has the network, shop offers a service there, and a VPC of blog's may call it. */
export const central = (files = {}) => organized({ [HUB]: core(), [SHOP]: orders(), [BLOG]: caller(), ...files });

export function latticeByHand(aws, account, name, input = {}) {
  return aws.client(account, 'us-east-1', lattice.VPCLatticeClient).send(new lattice[`${name}Command`](input));
}

export function ramByHand(aws, account, name, input = {}) {
  return aws.client(account, 'us-east-1', ram.RAMClient).send(new ram[`${name}Command`](input));
}

const TYPES = {
  sn: 'servicenetwork',
  svc: 'service',
  tg: 'targetgroup',
  snsa: 'servicenetworkserviceassociation',
  snva: 'servicenetworkvpcassociation',
};

export const latticeArn = ({ id, account }) =>
  `arn:aws:vpc-lattice:us-east-1:${account}:${TYPES[id.split('-')[0]]}/${id}`;

/** The one with Cadastre's marks. */
export const marked = (rows) => rows.find(({ tags, state }) => tags['cadastre:id'] && state !== 'DELETED');

export async function serviceByHand(aws, account = IDS.shop, name = 'theirs') {
  await latticeByHand(aws, account, 'CreateService', { name });
  // In the sandbox, time passes in reads.
  await latticeByHand(aws, account, 'ListServices');
  return aws.world.services.at(-1);
}

export async function networkByHand(aws, account = IDS.hub, name = 'theirs') {
  await latticeByHand(aws, account, 'CreateServiceNetwork', { name });
  return aws.world.serviceNetworks.at(-1);
}

/** Joins a VPC, by default a new one of someone else's. */
export async function joinByHand(aws, account, network, vpc) {
  const vpcIdentifier = vpc ?? (await aws.byHand(account).vpc(`10.61.${aws.world.vpcs.length}.0/24`));
  await latticeByHand(aws, account, 'CreateServiceNetworkVpcAssociation', {
    vpcIdentifier,
    serviceNetworkIdentifier: latticeArn(network),
  });
  await latticeByHand(aws, account, 'ListServiceNetworkVpcAssociations', { vpcIdentifier });
  return aws.world.vpcAssociations.at(-1);
}

export async function offerByHand(aws, account, service, network) {
  const serviceNetworkIdentifier = latticeArn(network);
  await latticeByHand(aws, account, 'CreateServiceNetworkServiceAssociation', {
    serviceIdentifier: latticeArn(service),
    serviceNetworkIdentifier,
  });
  await latticeByHand(aws, account, 'ListServiceNetworkServiceAssociations', { serviceNetworkIdentifier });
  return aws.world.serviceAssociations.at(-1);
}

export async function shareByHand(aws, row, principals) {
  await ramByHand(aws, row.account, 'CreateResourceShare', {
    name: 'Theirs',
    resourceArns: [latticeArn(row)],
    principals,
  });
  for (const associationType of ['PRINCIPAL', 'RESOURCE'])
    await ramByHand(aws, row.account, 'GetResourceShareAssociations', { associationType });
  return aws.world.shares.at(-1);
}

const like = (pattern, value) => new RegExp(`^${pattern.replaceAll('*', '.*')}$`).test(value);

/** From IAM's reference. `principal` has `account`, `organization` and `path`, and is left out for an unsigned call. */
export function lets({ authType, policy }, principal) {
  if (authType === 'NONE') return true;
  const operators = {
    StringEquals: (tests) => principal && [tests['aws:PrincipalOrgID']].flat().includes(principal.organization),
    'ForAnyValue:StringLike': (tests) =>
      principal && [tests['aws:PrincipalOrgPaths']].flat().some((path) => like(path, principal.path)),
  };
  const applies = ({ Principal, Condition = {} }) =>
    (Principal === '*' || [Principal.AWS].flat().includes(`arn:aws:iam::${principal?.account}:root`)) &&
    Object.entries(Condition).every(([operator, tests]) => operators[operator](tests));
  const effects = JSON.parse(policy ?? '{"Statement":[]}')
    .Statement.filter(applies)
    .map(({ Effect }) => Effect);
  return effects.includes('Allow') && !effects.includes('Deny');
}

/** The targets that a call from a VPC to a service ends at, as AWS would carry it. */
export function answeredBy(world, cidr, name, principal) {
  const vpc = world.vpcs.find(({ blocks }) => blocks[0].cidr === cidr);
  const carries = ({ state }) => /^(ACTIVE|UPDATE)/.test(state);
  const joined = world.vpcAssociations.find((row) => row.vpc === vpc?.id && carries(row));
  const network = world.serviceNetworks.find(({ id }) => id === joined?.network);
  const service = world.services.find((row) => row.name === name);
  const isOffered = world.serviceAssociations.some(
    (row) => row.network === network?.id && row.service === service?.id && carries(row),
  );
  if (!isOffered || !lets(network, principal) || !lets(service, principal)) return [];
  const groups = world.listeners
    .filter((row) => row.service === service.id)
    .flatMap(({ defaultAction }) => defaultAction.forward?.targetGroups ?? []);
  const targets = groups.flatMap(
    (group) => world.targetGroups.find(({ id }) => id === group.targetGroupIdentifier).targets,
  );
  return [...new Set(targets.filter(({ state }) => state !== 'DRAINING').map(({ id }) => id))];
}

import * as z from 'zod/mini';
import { awsId, date, integer, matching, optional, REMEDY, tags, text, type Schema } from './scalars';

const networkId = matching(
  /^[^/\s]+\/[^/\s]+\/[^/\s]+$/,
  'the id of a service network; write it as ACCOUNT/REGION/NAME',
);

const callers = z.union([text, z.array(text)], {
  error: `${REMEDY}say who may call: organization, anyone, or a list of accounts and units`,
});
const port = integer(1, 65_535);
const protocol = z.enum(['http', 'https']);

const common = {
  description: optional(text, 'For readers.'),
  tags: optional(tags, 'Name and environment are set unless given.'),
  retired: optional(date, 'Apply deletes it.'),
};

const serviceNetwork = z.strictObject({
  share_with: optional(z.array(text), 'The units and accounts whose VPCs and services may join it, or organization.'),
  allow: optional(callers, 'Who may call through it. Default: its own account, and those that it is shared with.'),
  ...common,
});

const lambda = matching(
  /^arn:aws[a-z-]*:lambda:[a-z0-9-]+:\d{12}:function:[\w-]{1,64}(:[\w$-]{1,128})?$/,
  'the ARN of a Lambda function, such as arn:aws:lambda:us-east-1:222222222222:function:orders',
);
const alb = matching(
  /^arn:aws[a-z-]*:elasticloadbalancing:[a-z0-9-]+:\d{12}:loadbalancer\/app\/[A-Za-z0-9-]{1,32}\/[0-9a-z]+$/,
  'the ARN of an Application Load Balancer, which ends in :loadbalancer/app/NAME/ID',
);

const target = z.strictObject({
  lambda: optional(lambda, "A function in the service's account and region."),
  alb: optional(alb, 'An internal Application Load Balancer there.'),
  ips: optional(z.array(text), 'Addresses of one family.'),
  vpc: optional(text, 'For alb and ips: the name of the VPC, in this file, that they are in.'),
  port: optional(port, "For alb and ips. Default: the service's."),
  protocol: optional(protocol, 'For alb and ips. Default: https on port 443, else http.'),
});

const service = z.strictObject({
  networks: optional(z.array(networkId), 'The service networks that offer it.'),
  allow: callers,
  port: optional(port, 'Default: 80, or 443 for https.'),
  protocol: optional(protocol, 'Default: https on port 443, else http.'),
  target,
  ...common,
});

const keys = {
  service_network: optional(networkId, 'The service network whose services it may call.'),
  security_groups: optional(z.array(awsId('sg')), 'Up to five groups, which limit who in the VPC may call them.'),
};

/** What a VPC may say of services. */
export const callerKeys: typeof keys = keys;

export type ServiceNetworkData = z.output<typeof serviceNetwork>;
export type ServiceData = z.output<typeof service>;

export const serviceNetworkSchema: Schema<ServiceNetworkData> = serviceNetwork;
export const serviceSchema: Schema<ServiceData> = service;

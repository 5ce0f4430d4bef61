import type { IncomingMessage } from 'node:http';
import type { Call, Context } from './context';
import { dependantHandlers } from './dependants';
import { directoryHandlers } from './directory';
import type { Handlers, RamHandlers } from './emulator';
import { EMULATORS } from './kinds/index';
import type { RamRequest } from './kinds/share';
import { authPolicyHandlers } from './lattice/auth-policy';
import { conflict, invalid } from './lattice/errors';
import type { LatticeHandlers, LatticeRequest } from './lattice/request';
import { readLatticeCall } from './lattice/routes';
import { latticeTagHandlers } from './lattice/tagging';
import { targetHandlers } from './lattice/targets';
import { organizationHandlers, type OrganizationHandlers } from './organizations';
import { tagHandlers } from './tagging';
import { AwsError, partitionIn, Query, xml } from './wire';
import { zoneHandlers } from './zones';

export interface Reply {
  status: number;
  headers: Record<string, string>;
  body: string;
}

const stsHandlers: Handlers = {
  AssumeRole({ call, faults }, query) {
    const role = query.need('RoleArn');
    const [, partition, named, name] = /^arn:(aws[a-z-]*):iam::(\d{12}):role\/(.+)$/.exec(role) ?? [];
    if (!named || !/^[\w+=,.@-]{2,64}$/.test(query.need('RoleSessionName')))
      throw new AwsError('ValidationError', 'The role or the session name is not valid');
    if (partition !== partitionIn(call.region) || faults.noRoles?.includes(named))
      throw new AwsError('AccessDenied', `The caller is not authorized to assume ${role}`, 403);
    const account = faults.misroute?.[named] ?? named;
    return {
      Credentials: {
        AccessKeyId: `ASIA${account}`,
        SecretAccessKey: 'sandbox',
        SessionToken: role,
        Expiration: new Date(Date.now() + 3_600_000).toISOString(),
      },
      AssumedRoleUser: {
        Arn: `arn:${partition}:sts::${account}:assumed-role/${name}/${query.need('RoleSessionName')}`,
        AssumedRoleId: 'AROASANDBOX:session',
      },
    };
  },
  GetCallerIdentity: ({ call }) => ({
    Account: call.account,
    Arn: `arn:${partitionIn(call.region)}:iam::${call.account}:root`,
    UserId: call.account,
  }),
};

const ec2Handlers: Handlers = Object.assign(
  {},
  ...EMULATORS.map(({ ec2 }) => ec2),
  dependantHandlers,
  tagHandlers,
  zoneHandlers,
);
const ramHandlers: RamHandlers = Object.assign({}, ...EMULATORS.map(({ ram }) => ram));
const organizationsHandlers: OrganizationHandlers = Object.assign(
  {},
  ...EMULATORS.map(({ organizations }) => organizations),
  organizationHandlers,
  directoryHandlers,
);
const latticeHandlers: LatticeHandlers = Object.assign(
  {},
  ...EMULATORS.map(({ lattice }) => lattice),
  authPolicyHandlers,
  latticeTagHandlers,
  targetHandlers,
);

/** Each protocol has its own place for the name of the action. */
function readAction(
  service: string,
  { headers, method = '', url = '/' }: IncomingMessage,
  body: string,
): Pick<Call, 'action' | 'body'> {
  if (service === 'vpc-lattice') return readLatticeCall(method, url, body);
  if (service === 'ram') {
    const [path = '', search] = url.slice(1).split('?');
    return {
      action: Object.keys(ramHandlers).find((name) => name.toLowerCase() === path) ?? path,
      body: search ? JSON.stringify(Object.fromEntries(new URLSearchParams(search))) : body,
    };
  }
  const target = headers['x-amz-target']?.toString().split('.')[1];
  return { action: target ?? new URLSearchParams(body).get('Action') ?? '', body };
}

/** One endpoint serves all: the signature's scope names the region and service, and the access key the account. */
export function readCall(request: IncomingMessage, text: string): Call {
  const { headers } = request;
  const [, key = '', region = '', service = ''] =
    /Credential=([^/]*)\/\d+\/([^/]*)\/([^/]*)\//.exec(headers.authorization ?? '') ?? [];
  const { action, body } = readAction(service, request, text);
  const isDryRun = service === 'ec2' && new URLSearchParams(body).get('DryRun') === 'true';
  return {
    service,
    action,
    region,
    account: /\d{12}/.exec(key)?.[0] ?? '000000000000',
    role: headers['x-amz-security-token']?.toString(),
    write: service !== 'sts' && !isDryRun && !/^(Describe|Get|List|Search)/.test(action),
    body,
  };
}

/** A replayed client token does nothing new. */
function once({ world, call }: Context, token: string | undefined, run: () => object): object {
  if (!token) return run();
  const key = `${call.account} ${call.region} ${call.action} ${token}`;
  const earlier = world.tokens[key];
  if (earlier && earlier.request !== call.body) {
    const message = 'The token was used with other parameters';
    throw call.service === 'vpc-lattice' ? conflict(message) : new AwsError('IdempotentParameterMismatch', message);
  }
  return (world.tokens[key] ??= { request: call.body, response: run() }).response;
}

function handlerOf<T>(handlers: Record<string, T>, { service, action }: Call): T {
  const handler = Object.hasOwn(handlers, action) ? handlers[action] : undefined;
  if (!handler) throw new AwsError('InvalidAction', `The sandbox does not have ${service}:${action}`);
  return handler;
}

const asXml = (status: number, body: string): Reply => ({ status, headers: { 'content-type': 'text/xml' }, body });
const asJson = (result: object): Reply => ({
  status: 200,
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify(result),
});

export function answer(context: Context): Reply {
  const { call } = context;
  if (!call.service) throw new AwsError('AuthFailure', 'The request is not signed', 401);
  if (call.service === 'ram') {
    const request = JSON.parse(call.body || '{}') as RamRequest & { clientToken?: string };
    return asJson(once(context, request.clientToken, () => handlerOf(ramHandlers, call)(context, request)));
  }
  if (call.service === 'vpc-lattice') {
    if (!call.body) throw invalid('The path or the body cannot be read');
    const request = JSON.parse(call.body) as LatticeRequest;
    return asJson(once(context, request.clientToken, () => handlerOf(latticeHandlers, call)(context, request)));
  }
  if (call.service === 'organizations') {
    const result = handlerOf(organizationsHandlers, call)(context, JSON.parse(call.body || '{}'));
    return { status: 200, headers: { 'content-type': 'application/x-amz-json-1.1' }, body: JSON.stringify(result) };
  }
  if (call.service === 'ec2' && context.faults.unready?.includes(call.account))
    throw new AwsError('OptInRequired', 'The account is not yet subscribed to this service.', 401);
  const query = new Query(new URLSearchParams(call.body));
  if (query.flag('DryRun')) throw new AwsError('DryRunOperation', 'DryRun is set', 412);
  const result = once(context, query.get('ClientToken'), () =>
    handlerOf(call.service === 'sts' ? stsHandlers : ec2Handlers, call)(context, query),
  );
  return asXml(
    200,
    xml({
      [`${call.action}Response`]:
        call.service === 'sts' ? { [`${call.action}Result`]: result } : { requestId: 'sandbox', ...result },
    }),
  );
}

export function refusal({ service }: Call, { code, message, status, details }: AwsError): Reply {
  if (service === 'ram' || service === 'vpc-lattice')
    return {
      status,
      headers: { 'content-type': 'application/json', 'x-amzn-errortype': code },
      body: JSON.stringify({ message }),
    };
  if (service === 'organizations') {
    const body = JSON.stringify({ __type: code, Message: message, ...details });
    return { status, headers: { 'content-type': 'application/x-amz-json-1.1' }, body };
  }
  const error = { Error: { Code: code, Message: message } };
  return asXml(
    status,
    xml(service === 'sts' ? { ErrorResponse: error } : { Response: { Errors: error, RequestID: 'sandbox' } }),
  );
}

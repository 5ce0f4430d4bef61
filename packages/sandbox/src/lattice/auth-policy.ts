import type { Context } from '../context';
import { invalid, notFound } from './errors';
import { prefixIn } from './identifiers';
import type { LatticeHandlers, LatticeRequest } from './request';
import { findOwn, type LatticeRow } from './rows';

/** A service or a service network. */
export interface Guarded extends LatticeRow {
  name: string;
  authType: string;
  policy?: string;
}

const MOST_BYTES = 10 * 1024;

function findGuarded(context: Context, { resourceIdentifier = '' }: LatticeRequest): Guarded {
  const { services, serviceNetworks } = context.world;
  return prefixIn(resourceIdentifier) === 'svc'
    ? findOwn(context, services, 'svc', resourceIdentifier)
    : findOwn(context, serviceNetworks, 'sn', resourceIdentifier);
}

function isJsonObject(text: string): boolean {
  try {
    const value: unknown = JSON.parse(text);
    return typeof value === 'object' && value !== null && !Array.isArray(value);
  } catch {
    return false;
  }
}

function checkedPolicy(policy: string = ''): string {
  if (Buffer.byteLength(policy) > MOST_BYTES) throw invalid('An auth policy can have at most 10 KB');
  if (/[\r\n]/.test(policy) || !isJsonObject(policy)) throw invalid('An auth policy must be one line of JSON');
  return policy;
}

function showPolicy({ policy, authType }: Guarded): object {
  return { policy, state: authType === 'AWS_IAM' ? 'Active' : 'Inactive' };
}

export const authPolicyHandlers: LatticeHandlers = {
  PutAuthPolicy: (context, request) =>
    showPolicy(Object.assign(findGuarded(context, request), { policy: checkedPolicy(request.policy) })),

  GetAuthPolicy(context, request) {
    const guarded = findGuarded(context, request);
    if (guarded.policy === undefined) throw notFound(`The auth policy of ${guarded.id}`);
    return showPolicy(guarded);
  },

  /** The guide has this fail under AWS_IAM, and the API's model has it deny all. What passes here works with both. */
  DeleteAuthPolicy(context, request) {
    const guarded = findGuarded(context, request);
    if (guarded.policy === undefined) throw notFound(`The auth policy of ${guarded.id}`);
    if (guarded.authType === 'AWS_IAM') throw invalid('Set the auth type to NONE before deleting the auth policy');
    delete guarded.policy;
    return {};
  },
};

import { messageOf, ServiceError } from '@cadastre/ground';
import { isOptInRegion } from '@cadastre/registry';

const REFUSED_FOR_NOW =
  /^(RequestLimitExceeded|Throttling|ThrottlingException|TooManyRequestsException|ConcurrentMutationLimitExceeded|ConcurrentTagAccess)$/;

export class AwsFailure extends ServiceError {
  readonly code: string;
  /** AWS turned the call down without acting on it, and it is worth sending again. */
  readonly throttled: boolean;
  /** No answer says whether the call took effect. */
  readonly uncertain: boolean;

  constructor(where: string, cause: unknown) {
    const {
      name = 'Error',
      code,
      $metadata,
    } = cause as { name?: string; code?: string; $metadata?: { httpStatusCode?: number } };
    super(`${where}: ${name === 'Error' ? '' : `${name}: `}${messageOf(cause) || code}`, { cause });
    const status = $metadata?.httpStatusCode;
    this.code = name;
    this.throttled = REFUSED_FOR_NOW.test(name) || status === 429;
    // A success that cannot be read is as uncertain as no answer.
    this.uncertain =
      !this.throttled && name !== 'CredentialsProviderError' && (status === undefined || status >= 500 || status < 300);
  }
}

/** A role could not be assumed. Its cause is AWS's answer. */
export class SignInFailure extends ServiceError {}

/** Nothing is wrong, but AWS or a later stage has to move first. A later run finishes the job. */
export class Waiting extends Error {}

export class Interrupted extends Error {}

/** AWS has turned down something that the rollout can do without. */
export class Declined extends Error {}

export function failedWith(error: unknown, pattern: RegExp): error is AwsFailure {
  return error instanceof AwsFailure && pattern.test(error.message);
}

export const NOT_FOUND: RegExp = /NotFound(Exception)?:|UnknownResourceException:/;
/** Also the answer for a while after the last dependant has gone. */
export const IN_USE: RegExp = /DependencyViolation:|InvalidCidrBlock\.InUse:/;
/** A new account answers like this for some minutes, region by region. IPAM takes longer to notice it. */
export const NOT_READY: RegExp = /OptInRequired:|PendingVerification:|AuthFailure:|not monitored by IPAM/;

/** A role's own policy, or a service control policy, forbids the call. */
export const DENIED: RegExp = /UnauthorizedOperation:|AccessDenied(Exception)?:/;

/** An account that has not enabled an opt-in region answers every call there in one of these ways. */
export function isRegionDisabled(error: unknown, region: string): boolean {
  return isOptInRegion(region) && failedWith(error, /AuthFailure:|OptInRequired:/);
}

/** Roles are allowed only the wiring and the services that the registry used when they were exported. */
export const UPDATE_ROLES: string =
  'if this wiring is new to the registry, update the roles from "cadastre export iam"';

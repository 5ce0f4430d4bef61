import type { Changing, Context, Tags } from '../context';
import type { Emulator } from '../emulator';
import { accountsOf, ROOT, type Member } from '../membership';
import { constraintViolation, readAccountName, readEmail, readRoleName, readTags } from '../organization-input';
import {
  listing,
  organizationOf,
  requireAdministrator,
  requireManagement,
  type OrganizationHandlers,
  type OrganizationRequest,
} from '../organizations';
import { AwsError } from '../wire';

export interface Account extends Member, Changing {
  /** The role that it was born with. */
  role?: string;
}

export interface AccountRequest extends Changing {
  id: string;
  email: string;
  name: string;
  role: string;
  tags: Tags;
  /** In seconds, as on the wire. */
  requestedAt: number;
  completedAt?: number;
  account?: string;
  /** May be known before the request shows it. */
  failure?: string;
}

const MOST_AT_ONCE = 5;
const BURST = 3;
const FIRST_ID = 900_000_000_000;

const isPending = ({ state }: AccountRequest): boolean => state === 'IN_PROGRESS';
const isSameEmail = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

function showRequest({ id, name, state, requestedAt, completedAt, account, failure }: AccountRequest): object {
  return {
    Id: id,
    AccountName: name,
    State: state,
    RequestedTimestamp: requestedAt,
    CompletedTimestamp: completedAt,
    AccountId: account,
    FailureReason: state === 'FAILED' ? failure : undefined,
  };
}

/** A token bucket, kept as the time at which it will be full again. */
function takeTurn({ world, faults: { createAccountGapMs: gap } }: Context): void {
  if (!gap) return;
  const now = Date.now();
  const fullAt = Math.max(world.accountBucketFullAt ?? now, now) + gap;
  if (fullAt - now > BURST * gap) throw new AwsError('TooManyRequestsException', 'Rate exceeded');
  world.accountBucketFullAt = fullAt;
}

function newAccountId(context: Context): string {
  const taken = new Set([...accountsOf(context).map(({ id }) => id), context.organization?.ipamAdministrator]);
  for (;;) {
    const id = String(FIRST_ID + ++context.world.serial);
    if (!taken.has(id)) return id;
  }
}

/** Closed accounts keep their e-mail, and count towards the quota. */
function failureOf(context: Context, { email }: AccountRequest): string | undefined {
  const { faults, quotas } = context;
  const accounts = accountsOf(context);
  if (faults.accountFailure) return faults.accountFailure;
  if (!faults.twinAccounts && accounts.some((account) => isSameEmail(account.email, email)))
    return 'EMAIL_ALREADY_EXISTS';
  return accounts.length >= quotas.accounts ? 'ACCOUNT_LIMIT_EXCEEDED' : undefined;
}

/** The outcome is judged at the end, since other requests may have finished in the meantime. */
function complete(context: Context, request: AccountRequest): void {
  request.completedAt = Date.now() / 1000;
  request.failure ??= failureOf(context, request);
  request.state = request.failure ? 'FAILED' : 'SUCCEEDED';
  if (request.failure) return;
  const { email, name, role, tags } = request;
  const id = (request.account = newAccountId(context));
  context.world.accounts.push({ id, email, name, parent: ROOT, state: 'ACTIVE', tags, role, ...context.late() });
}

function advance(context: Context, requests: AccountRequest[]): void {
  for (const request of context.observe(requests, isPending)) if (!isPending(request)) complete(context, request);
}

/** Only a list's first page lets time pass, so that no row slips between two pages. */
export function advanceRequests(context: Context, { NextToken }: OrganizationRequest): void {
  if (!NextToken) advance(context, context.world.accountRequests);
}

const handlers: OrganizationHandlers = {
  /** It has no client token: sent twice, it is two requests. */
  CreateAccount(context, input) {
    const { world, faults } = context;
    requireManagement(context);
    takeTurn(context);
    const asked = {
      email: readEmail(input),
      name: readAccountName(input),
      role: readRoleName(input),
      tags: readTags(input),
    };
    const pending = world.accountRequests.filter(isPending);
    if (pending.length >= MOST_AT_ONCE)
      throw constraintViolation(
        'ACCOUNT_CREATION_RATE_LIMIT_EXCEEDED',
        `Only ${MOST_AT_ONCE} accounts can be in the making at once.`,
      );
    const isRepeat = pending.some(
      ({ email, name, failure }) => !failure && name === asked.name && isSameEmail(email, asked.email),
    );
    const request: AccountRequest = {
      id: context.newId('car'),
      ...asked,
      ...context.begin('IN_PROGRESS', 'SUCCEEDED'),
      requestedAt: Date.now() / 1000,
      failure: isRepeat && !faults.twinAccounts ? 'CONCURRENT_ACCOUNT_MODIFICATION' : undefined,
    };
    world.accountRequests.push(request);
    return { CreateAccountStatus: showRequest(request) };
  },

  DescribeCreateAccountStatus(context, { CreateAccountRequestId }) {
    organizationOf(context);
    requireAdministrator(context);
    const request = context.world.accountRequests.find(({ id }) => id === CreateAccountRequestId);
    if (!request)
      throw new AwsError('CreateAccountStatusNotFoundException', `There is no request ${CreateAccountRequestId}.`);
    advance(context, [request]);
    return { CreateAccountStatus: showRequest(request) };
  },

  ListCreateAccountStatus: listing('CreateAccountStatuses', (context, request) => {
    advanceRequests(context, request);
    return context.world.accountRequests
      .filter(({ state }) => request.States?.includes(state) ?? true)
      .map(showRequest);
  }),
};

/** Organizations tags its accounts itself. */
export const accountEmulator: Emulator = { organizations: handlers, taggable: () => [] };

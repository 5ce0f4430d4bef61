// CreateAccount has no client token and cannot be undone, so it is sent only once nothing is known to have come of an earlier one.
import { setTimeout as sleep } from 'node:timers/promises';
import { ServiceError, weakly } from '@cadastre/ground';
import type { ResourceOf } from '@cadastre/planner';
import pLimit from 'p-limit';
import { isUnanswered, type Job } from '../../apply/job';
import { failedWith, NOT_FOUND, Waiting } from '../../errors';
import { hasAddress, inManagement, listAccounts, listRequests, stateOf, tagsOfAccount } from '../../read/accounts';
import type { Account, CreateAccountStatus } from '../../sdk-organizations';
import { isOwnedBy, REGISTRY_TAG } from '../../tags';

type Member = ResourceOf<'account'>;

/** In pauses of a back-off. On AWS that is the ten seconds that its rate allows between two creations. */
const GAP = 50;

/** In times to settle. Creation takes a minute or two, and what takes longer is left to a later run. */
const PATIENCE = 10;

/** Organizations turns a call down like this while it is busy with another, without acting on it. */
export const BUSY: RegExp = /ConcurrentModificationException:/;

const REMEDIES: Readonly<Record<string, string>> = {
  EMAIL_ALREADY_EXISTS: 'an account outside the organisation, or a closed one, has that address; give another email',
  INVALID_EMAIL: 'correct the email',
  ACCOUNT_LIMIT_EXCEEDED:
    "have the organisation's quota of accounts raised, which counts closed ones too, and run apply again",
  ACCOUNT_NUMBER_LIMIT_EXCEEDED:
    "have the organisation's quota of accounts raised, which counts closed ones too, and run apply again",
  INTERNAL_FAILURE: 'run apply again',
};

function failure(reason = 'no reason'): ServiceError {
  return new ServiceError(
    `AWS answered ${reason}; ${REMEDIES[reason] ?? 'see to that in the management account, and run apply again'}`,
  );
}

const turnsOf = weakly((job: Job) => {
  const oneAtATime = pLimit(1);
  let next = 0;
  return (): Promise<void> =>
    oneAtATime(async () => {
      await sleep(Math.max(0, next - Date.now()), undefined, { signal: job.options.signal }).catch(() => undefined);
      next = Date.now() + job.aws.timing.pauseMs * GAP;
    });
});

async function outcomeOf(job: Job, desired: Member, request: CreateAccountStatus): Promise<CreateAccountStatus> {
  if (request.State !== 'IN_PROGRESS') return request;
  const ended = await job.look(job.aws.timing.settleMs * PATIENCE, async () => {
    const input = { CreateAccountRequestId: request.Id };
    const { CreateAccountStatus: status } = await job.aws.organizations(
      inManagement(desired),
      'DescribeCreateAccountStatus',
      input,
    );
    return status?.State !== 'IN_PROGRESS' && status;
  });
  if (!ended) throw new Waiting(`AWS is still creating it (${request.Id})`);
  return ended;
}

/** Nothing if the organisation does not have it, even after reads have had time to catch up. */
async function describe(job: Job, desired: Member, AccountId: string | undefined): Promise<Account | undefined> {
  const look = async (): Promise<Account | undefined> =>
    (await job.aws.organizations(inManagement(desired), 'DescribeAccount', { AccountId })).Account;
  return job
    .look(job.aws.timing.settleMs, look)
    .catch((error: unknown) => (failedWith(error, NOT_FOUND) ? undefined : Promise.reject(error)));
}

const othersThan = ({ options }: Job, desired: Member): Member[] =>
  options.desired.filter((other) => other.kind === 'account').filter(({ key }) => key !== desired.key);

/**
 * A request shows no address, so those of the account's name are followed to their end. So is one under way whose name the
 * registry lacks, since the folder may have been renamed.
 */
async function findAccount(job: Job, desired: Member): Promise<Account | undefined> {
  const { name, email } = desired.props;
  const accounts = await listAccounts(job.aws, desired);
  const listed = accounts.find((account) => hasAddress(account, email));
  if (listed) return listed;

  const othersNames = new Set<string | undefined>(othersThan(job, desired).map(({ props }) => props.name));
  const mayBeIts = ({ AccountName, State }: CreateAccountStatus): boolean =>
    AccountName === name || (State === 'IN_PROGRESS' && !othersNames.has(AccountName));
  const isUnlisted = (request: CreateAccountStatus): boolean =>
    mayBeIts(request) && !accounts.some(({ Id }) => Id === request.AccountId);
  for (const request of (await listRequests(job.aws, desired, ['IN_PROGRESS', 'SUCCEEDED'])).filter(isUnlisted)) {
    const { State, AccountId } = await outcomeOf(job, desired, request);
    const account = State === 'SUCCEEDED' ? await describe(job, desired, AccountId) : undefined;
    if (account && hasAddress(account, email)) return account;
  }
  return undefined;
}

/** Its owner may have changed the address in AWS before the id was pinned. */
async function refuseBesideNamesake(job: Job, desired: Member): Promise<void> {
  const others = othersThan(job, desired);
  const isClaimed = (account: Account): boolean =>
    others.some(({ props }) => props.account_id === account.Id || hasAddress(account, props.email));
  const namesakes = (await listAccounts(job.aws, desired)).filter(
    (account) => account.Name === desired.props.name && stateOf(account) === 'ACTIVE' && !isClaimed(account),
  );
  for (const { Id, Email } of namesakes) {
    if (isOwnedBy(job.options.registry, await tagsOfAccount(job.aws, desired, Id)))
      throw new ServiceError(
        `this registry has created ${Id} under that name already, and its address is now ${Email}; write that id and address, or rename the folder to ask for a second account`,
      );
  }
}

function explainRefusal(error: unknown): never {
  if (failedWith(error, /FinalizingOrganizationException:/))
    throw new Waiting('AWS is still setting the organisation up');
  if (failedWith(error, BUSY)) throw new Waiting('the organisation is busy with other changes');
  if (!failedWith(error, /ConstraintViolationException:/)) throw error;
  const { Reason = error.message } = error.cause as { Reason?: string };
  throw Reason === 'ACCOUNT_CREATION_RATE_LIMIT_EXCEEDED'
    ? new Waiting('AWS creates no more accounts for now')
    : failure(Reason);
}

async function create(job: Job, desired: Member): Promise<Account> {
  const { name: AccountName, email: Email } = desired.props;
  const input = { AccountName, Email, Tags: [{ Key: REGISTRY_TAG, Value: job.options.registry }] };
  await turnsOf(job)();
  const send = (): Promise<{ CreateAccountStatus?: CreateAccountStatus }> =>
    job.aws.organizations(inManagement(desired), 'CreateAccount', input, 'never');
  const { CreateAccountStatus: request = {} } = await job.write(send, BUSY, 1).catch(explainRefusal);

  const { State, AccountId, FailureReason } = await outcomeOf(job, desired, request);
  if (State === 'SUCCEEDED') {
    const account = await describe(job, desired, AccountId);
    if (!account) throw new Waiting(`AWS has created it as ${AccountId}, but does not show it yet`);
    return account;
  }
  // Either may answer an earlier request of this registry's, made under another name.
  if (FailureReason === 'CONCURRENT_ACCOUNT_MODIFICATION')
    throw new Waiting('AWS is still working on an earlier request for it');
  const earlier =
    FailureReason === 'EMAIL_ALREADY_EXISTS' &&
    (await job.look(job.aws.timing.settleMs, () => findAccount(job, desired)));
  if (!earlier) throw failure(FailureReason);
  return earlier;
}

/** The account with the desired address, whoever made it. */
export async function findOrCreate(job: Job, desired: Member): Promise<Account> {
  const found = await findAccount(job, desired);
  if (found) return found;
  await refuseBesideNamesake(job, desired);
  return create(job, desired).catch(async (error: unknown) => {
    const made = isUnanswered(error) && (await job.look(job.aws.timing.settleMs, () => findAccount(job, desired)));
    return made || Promise.reject(error);
  });
}

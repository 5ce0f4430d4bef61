import { allOf, ServiceError } from '@cadastre/ground';
import type { ResourceOf } from '@cadastre/planner';
import { accountKey, ROOT_UNIT } from '@cadastre/registry';
import pLimit from 'p-limit';
import type { Job } from '../apply/job';
import type { Driver, Found } from '../driver';
import { DENIED, failedWith, Waiting } from '../errors';
import {
  asUnit,
  hasAddress,
  inManagement,
  listAccounts,
  listRequests,
  parentInPath,
  parentOf,
  rootOf,
  stateOf,
  tagsOfAccount,
} from '../read/accounts';
import type { Reading } from '../read/reading';
import type { Account, CreateAccountStatus } from '../sdk-organizations';
import { isOwnedBy } from '../tags';
import { BUSY, findOrCreate } from './accounts/creation';

type Member = ResourceOf<'account'>;

/** Organizations allows each call only a few times a second. */
const AT_ONCE = 3;

/** Its address says which it is. A pinned id does only where no account has the address, which its owner may have changed. */
function askersOf(rows: readonly Account[], asked: readonly Member[]): Map<Account | undefined, Member> {
  const rowFor = ({ props }: Member): Account | undefined =>
    rows.find((row) => hasAddress(row, props.email)) ?? rows.find(({ Id }) => Id === props.account_id);
  return new Map(asked.map((desired) => [rowFor(desired), desired]));
}

async function memberFrom(reading: Reading, row: Account, asker: Member | undefined): Promise<Found<'account'>> {
  const { aws, place, scope } = reading;
  const state = stateOf(row);
  const isUsable = state === 'ACTIVE' || state === 'PENDING_ACTIVATION';
  const needsUnit = isUsable && (asker !== undefined || scope.organization?.whole === true);
  const unit = needsUnit ? asUnit(parentInPath(row) ?? (await parentOf(aws, place, row.Id))) : undefined;
  // Whose it is matters only where something may have to be done.
  const isAsPinned = asker?.props.account_id === row.Id && asker?.props.unit === unit;
  const tags = asker && !isAsPinned ? await tagsOfAccount(aws, place, row.Id) : [];
  const resource: Member = {
    ...place,
    ...reading.tagged(row.Id, tags).marks,
    kind: 'account',
    key: asker?.key ?? accountKey(row.Email ?? row.Id ?? ''),
    needs: [],
    unusable: isUsable ? undefined : state.toLowerCase().replace('_', ' '),
    props: {
      name: row.Name ?? '',
      email: row.Email ?? '',
      account_id: row.Id,
      unit,
      ready: state !== 'PENDING_ACTIVATION',
    },
  };
  return { resource };
}

/** So that no plan takes one that is on its way for one that was never created. */
function beingCreated(
  { place }: Reading,
  lacking: readonly Member[],
  requests: readonly CreateAccountStatus[],
): Found<'account'>[] {
  return lacking.flatMap(({ key, id, props: { name, email } }): Found<'account'>[] => {
    const awsId = requests.find(({ AccountName }) => AccountName === name)?.Id;
    const common = { ...place, key, id, awsId, environment: '', needs: [] };
    return awsId ? [{ resource: { ...common, kind: 'account', props: { name, email, ready: false } } }] : [];
  });
}

async function read(reading: Reading): Promise<Found<'account'>[]> {
  const asked = (reading.scope.organization?.asked ?? []).filter((resource) => resource.kind === 'account');
  const awaited = asked.filter(({ intent }) => !intent);
  // In the other order, a request that ends in between would be seen in neither.
  const requests = awaited.length > 0 ? await listRequests(reading.aws, reading.place, ['IN_PROGRESS']) : [];
  const rows = await listAccounts(reading.aws, reading.place);
  const askers = askersOf(rows, asked);
  const found = new Set(rows.map((row) => askers.get(row)));
  const limit = pLimit(AT_ONCE);
  const members = await allOf(rows.map((row) => limit(() => memberFrom(reading, row, askers.get(row)))));
  const lacking = awaited.filter((desired) => !found.has(desired));
  return [...members, ...beingCreated(reading, lacking, requests)];
}

const NOT_YET = new RegExp(`${BUSY.source}|AccountNotFoundException:|${DENIED.source}`);

async function move(job: Job, desired: Member, AccountId: string): Promise<void> {
  const { unit = ROOT_UNIT } = desired.props;
  const SourceParentId = await job.look(job.aws.timing.settleMs, () => parentOf(job.aws, desired, AccountId));
  if (asUnit(SourceParentId ?? '') === unit) return;
  const DestinationParentId = unit === ROOT_UNIT ? await rootOf(job.aws, desired) : unit;
  const send = (): Promise<unknown> =>
    job.aws.organizations(inManagement(desired), 'MoveAccount', { AccountId, SourceParentId, DestinationParentId });
  // The role may move only what has the registry's tag, which IAM may not see yet.
  await job.write(send, NOT_YET, 1).catch(async (error: unknown) => {
    if (failedWith(error, /DestinationParentNotFoundException:/))
      throw new ServiceError(
        `account ${AccountId} stays where it is, as the organisation has no unit ${unit}; correct its id under organization.units`,
      );
    // An attempt whose answer was lost may have moved it.
    const mayBeThere = failedWith(error, /DuplicateAccountException:|SourceParentNotFoundException:/);
    if (!mayBeThere || (await parentOf(job.aws, desired, AccountId)) !== DestinationParentId) throw error;
  });
}

/** Takes up wherever an earlier run has stopped. */
async function createAndMove(job: Job, desired: Member): Promise<string> {
  const account = await findOrCreate(job, desired);
  const id = account.Id ?? '';
  const isOurs = await job.look(job.aws.timing.settleMs, async () =>
    isOwnedBy(job.options.registry, await tagsOfAccount(job.aws, desired, id)),
  );
  if (!isOurs)
    throw new ServiceError(
      `account ${id} has the address ${desired.props.email}, and this registry did not create it; add its id, or give another email`,
    );
  if (stateOf(account) === 'PENDING_ACTIVATION') throw new Waiting(`AWS has yet to activate account ${id}`);
  await move(job, desired, id);
  return id;
}

export const accountDriver: Driver<'account'> = {
  actions: {
    read: [
      'organizations:ListAccounts',
      'organizations:ListCreateAccountStatus',
      'organizations:ListParents',
      'organizations:ListTagsForResource',
    ],
    write: [
      'organizations:CreateAccount',
      'organizations:DescribeAccount',
      'organizations:DescribeCreateAccountStatus',
      'organizations:ListRoots',
      'organizations:MoveAccount',
    ],
    destroy: [],
  },
  // Organizations has none.
  dryRuns: () => [],
  read,
  create: (job, { desired }) => createAndMove(job, desired),
  async update(job, { existing, desired }, id) {
    if (!desired.props.account_id) await createAndMove(job, desired);
    else if (existing.props.ready) await move(job, desired, id);
    else throw new Waiting(`AWS has yet to activate account ${id}`);
  },
  delete: () => Promise.reject(new ServiceError('Cadastre never closes an account')),
};

import { groupBy, isDefined, listSome, warningAt, type errorAt, type Finding } from '@cadastre/ground';
import { accountsById, type Account, type Registry } from '@cadastre/registry';
import type { Target } from './client';
import { UPDATE_ROLES } from './errors';
import type { Unread } from './read/live';

/** The rule of every finding that stands for a failure of AWS, as opposed to a refusal. */
export const AWS_RULE: string = 'aws';

/** An account's region that a search of the whole estate has left out. */
export interface NotRead {
  /** The account's folder. */
  account: string;
  region: string;
  reason: Unread['cause'] | 'not listed';
}

export function placeOf({ account, region }: Target): string {
  return `${account} ${region}`;
}

export function regionsOf({ network, pools, entries, services, serviceNetworks }: Registry): string[] {
  const named = [
    ...network.regions.keys(),
    network.ipam?.homeRegion,
    ...(network.transit?.regions.keys() ?? []),
    ...[...pools.values(), ...entries, ...services, ...serviceNetworks].map(({ region }) => region),
  ];
  return [...new Set(named.filter(isDefined))].sort();
}

/** Each open account that has an id, in each of the regions, or in those that it lists itself. */
export function everyTarget(accounts: Iterable<Account>, regions: readonly string[]): Target[] {
  return [...accounts]
    .filter(({ closed, isAwaited }) => !closed && !isAwaited)
    .flatMap((account) =>
      [...new Set(account.regions ?? regions)].map((region) => ({ account: account.awsId, region })),
    );
}

/** What `everyTarget` leaves out for these accounts, and what could not be read of the rest. */
export function notRead(accounts: Iterable<Account>, regions: readonly string[], unread: readonly Unread[]): NotRead[] {
  const byAccount = groupBy(unread, ({ account }) => account);
  return [...accounts]
    .filter(({ closed, isAwaited }) => !closed && !isAwaited)
    .flatMap(({ id, awsId, regions: listed = regions }) => {
      const causes = new Map((byAccount.get(awsId) ?? []).map(({ region, cause }) => [region, cause]));
      const unlisted = regions.filter((region) => !listed.includes(region));
      return [...unlisted, ...causes.keys()]
        .sort()
        .map((region): NotRead => ({ account: id, region, reason: causes.get(region) ?? 'not listed' }));
    });
}

const REASONS: Record<NotRead['reason'], string> = {
  'not listed': 'not among the regions in account.yaml',
  'not enabled': 'the region is not enabled',
  'not ready': 'the account is new, and not ready yet',
  denied: 'access is denied',
  failed: 'the read failed',
};

export function notReadLines(places: readonly NotRead[]): string[] {
  return [...groupBy(places, ({ region, reason }) => `${region} (${REASONS[reason]})`)].map(
    ([what, same]) => `Not read in ${what}: ${listSome(same.map(({ account }) => account))}`,
  );
}

const NOT_READY_REMEDY =
  '; a new account takes some minutes to be set up and to get its roles from the StackSets of "cadastre export cloudformation", so see that those reach its unit, and run again';

function remedyFor({ cause, isOfWiring }: Unread, regions: string): string {
  if (cause === 'denied' && isOfWiring) return `; ${UPDATE_ROLES}`;
  if (cause === 'not ready') return NOT_READY_REMEDY;
  if (cause === 'not enabled') return `; enable ${regions} for the account, or retire its VPCs there`;
  return cause === 'denied'
    ? `; if a policy keeps the account out of ${regions}, list the regions that it can use under "regions" in its account.yaml`
    : '';
}

/** One finding for each account and cause. An account that is not ready is only waited for. */
export function unreadFindings(
  registry: Registry,
  unread: readonly Unread[],
  report: typeof errorAt,
  consequence: string,
): Finding[] {
  const accounts = accountsById(registry);
  return [...groupBy(unread, ({ account, cause }) => `${account} ${cause}`).values()].map((same) => {
    const first = same[0] as Unread;
    const account = accounts.get(first.account) ?? registry.network;
    const regions = same
      .map(({ region }) => region)
      .sort()
      .join(', ');
    const message = `${account.id} could not be read in ${regions}, so ${consequence}: ${first.reason}${remedyFor(first, regions)}`;
    return first.cause === 'not ready' ? warningAt('waiting', account, message) : report(AWS_RULE, account, message);
  });
}

/** A region that an account has not enabled holds nothing that it could route to. */
export function mayHideVpcs({ cause }: Unread): boolean {
  return cause !== 'not enabled';
}

import {
  asUnread,
  AWS_RULE,
  everyTarget,
  mayHideVpcs,
  notRead,
  placeOf,
  regionsOf,
  unreadFindings,
  type Aws,
  type NotRead,
  type Target,
  type Unread,
} from '@cadastre/aws';
import { allOf, errorAt, groupBy, ServiceError, type Finding } from '@cadastre/ground';
import type { Registry } from '@cadastre/registry';
import type { Item, Reading } from '../item';
import { causeOf } from '../notes';
import { readPools, type PoolReading } from './pools';
import { readTarget } from './vpcs';

/** What was found, and where nothing could be. */
export interface Discovery extends Reading {
  notRead: NotRead[];
  /** Of accounts and regions that should have been readable. */
  failures: Finding[];
}

/** The VPCs, subnets and IPAM pools of every account, in the registry's regions and any other that is named. */
export async function discover(aws: Aws, registry: Registry, region?: string): Promise<Discovery> {
  const accounts = [...registry.accounts.values()];
  const regions = [...new Set([...regionsOf(registry), ...(region ? [region] : [])])];
  const withoutPools = (error: unknown): PoolReading => {
    if (!(error instanceof ServiceError)) throw error;
    const message = `nothing is imported, since the IPAM could not be read: ${error.message}`;
    return { items: [], findings: [errorAt(AWS_RULE, registry.network, message)] };
  };
  const unread: Unread[] = [];
  const entries = groupBy(registry.entries, (entry) => placeOf({ account: entry.account.awsId, region: entry.region }));
  const read = (target: Target): Promise<Reading> =>
    readTarget(aws, registry, target, entries.get(placeOf(target))).catch((error: unknown) => {
      unread.push(asUnread(aws, target, error));
      return { items: [], findings: [] };
    });
  const readings = await allOf([
    readPools(aws, registry).catch(withoutPools),
    ...everyTarget(accounts, regions).map(read),
  ]);
  const [{ vpcScopes }] = readings;
  const inScope = (item: Item): Item =>
    item.kind === 'vpc' ? { scope: vpcScopes?.get(`${item.awsId} ${item.cidrs[0]?.text}`), ...item } : item;
  const failures = unreadFindings(registry, unread.filter(mayHideVpcs), errorAt, 'nothing is imported from there');
  return {
    items: readings.flatMap(({ items }) => items).map(inScope),
    findings: readings.flatMap(({ findings }) => findings),
    edits: readings.flatMap(({ edits }) => edits ?? []),
    notRead: notRead(accounts, regions, unread),
    // Accounts that lack their roles fail by the hundred, all alike but for the name at the start.
    failures: failures.map((failure) => ({ ...failure, cause: causeOf(failure.message.replace(/^\S+/, '')) })),
  };
}

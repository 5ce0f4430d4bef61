import { isKnownRegion, type Registry } from '@cadastre/registry';
import type { Additions } from './additions';
import { noteAt, slug, type Defaults, type Item } from '../item';

interface Known {
  id: string;
  awsId: string;
  environment: string;
}

const SYNONYMS = [
  ['prod', 'production', 'prd'],
  ['staging', 'stage', 'stg'],
  ['dev', 'development'],
  ['test', 'testing'],
];

/** Finds the account and region of each item, and adds the accounts that the registry lacks. */
export class Accounts {
  /** By id in AWS and by name. */
  private readonly known = new Map<string | undefined, Known>();

  constructor(
    private readonly registry: Registry,
    private readonly defaults: Defaults,
    private readonly additions: Additions,
  ) {
    for (const account of registry.accounts.values()) this.remember(account);
  }

  private remember(account: Known): Known {
    this.known.set(account.awsId, account).set(account.id.toLowerCase(), account);
    return account;
  }

  private doubt(item: Item, message: string): void {
    this.additions.findings.push(noteAt(item.origin, 'account-mismatch', message));
  }

  /** The registry's name for the environment that the item gives. */
  environmentOf(item: Item): string | undefined {
    const typed = slug(item.environment) ?? '';
    const names = [item.environment ?? '', typed, ...(SYNONYMS.find((words) => words.includes(typed)) ?? [])];
    return names.find((name) => this.registry.environments.has(name));
  }

  regionOf({ region }: Pick<Item, 'region'>): string | undefined {
    return region && isKnownRegion(region, this.registry.network.regions) ? region : undefined;
  }

  /** Where the item's entry belongs, or else what is missing and how to supply it. */
  placeOf(item: Item): { account: string; region: string } | string {
    const region = this.regionOf({ region: item.region ?? this.defaults.region });
    if (!region)
      return item.region
        ? `${item.region} is not a known region; correct it`
        : 'it has no region code such as us-east-1; add one, or pass --region';
    if (!item.account && !item.accountId)
      return this.defaults.account ? { account: this.defaults.account, region } : 'it has no account; pass --account';
    const account = this.known.get(item.accountId ?? slug(item.account)) ?? this.add(item);
    if (typeof account === 'string') return account;
    const [namesake, environment] = [this.known.get(slug(item.account)), this.environmentOf(item)];
    if (namesake && namesake !== account)
      this.doubt(
        item,
        `${namesake.id} is ${namesake.awsId}, but this row gives ${account.awsId}, so it is filed under ${account.id}; check the id`,
      );
    if (environment && environment !== account.environment)
      this.doubt(
        item,
        `this row is in ${environment}, but its account ${account.id} (${account.awsId}) is in ${account.environment}; check both`,
      );
    return { account: account.id, region };
  }

  private add(item: Item): Known | string {
    const { accountId: awsId, owner = this.registry.network.owner ?? 'unknown' } = item;
    if (!awsId)
      return `the registry has no account "${item.account}"; give its id of twelve digits in a column, or add it with "cadastre init account"`;
    const stated = this.environmentOf(item);
    const environment = stated ?? this.defaults.environment;
    const lack = item.environment ? `the registry has no environment "${item.environment}"` : 'it has no environment';
    if (!environment) return `account ${awsId} is new, and ${lack}; pass --environment`;
    const id = [slug(item.account)].find((name) => !this.known.has(name)) ?? `account-${awsId}`;
    if (item.environment && !stated) this.doubt(item, `${lack}, so ${id} is in ${environment}, as --environment says`);
    for (const [key, value] of Object.entries({ id: awsId, environment, owner }))
      this.additions.edits.push({ file: `accounts/${id}/account.yaml`, path: [key], value });
    return this.remember({ id, awsId, environment });
  }
}

import { isDefined } from '@cadastre/ground';
import { isKnownRegion, type Edit, type Registry } from '@cadastre/registry';
import { whatIsWrong } from '../account-id';
import { slug, type Defaults, type Item } from '../item';
import { causeOf, noteAt } from '../notes';
import type { Additions } from './additions';
import { environmentCalled, environmentInNames } from './environments';
import { unitAt } from './units';

interface Known {
  id: string;
  awsId: string;
  environment: string;
}

/** One id in a thousand starts with three zeros, so a number shorter than this is more likely something else. */
const FEWEST_DIGITS = 9;

/** "SharedServices" and "shared-services" are one name. */
const keyOf = (name: string | undefined): string | undefined => slug(name)?.replace(/[-_]/g, '');

/** The edits that make an account's folder. `units` has its own unit first. */
export function accountEdits(
  { network }: Registry,
  { id, awsId, environment }: Known,
  { owner = network.owner ?? 'unknown', units = [] }: { owner?: string; units?: readonly string[] },
): Edit[] {
  const [unit, ...parents] = units;
  const keys = { id: awsId, environment, owner, unit, parent_units: parents.length > 0 ? parents : undefined };
  const given = Object.entries(keys).filter(([, value]) => value);
  return given.map(([key, value]) => ({ file: `accounts/${id}/account.yaml`, path: [key], value }));
}

/** Finds the account and region of each item, and adds the accounts that the registry lacks. */
export class Accounts {
  /** By id in AWS and by name. */
  private readonly known = new Map<string | undefined, Known>();
  private readonly alike = new Map<string | undefined, Known>();
  /** By id in AWS, what it has been called, its folder first. */
  private readonly names = new Map<string, Set<string>>();

  constructor(
    private readonly registry: Registry,
    private readonly defaults: Defaults,
    private readonly additions: Additions,
  ) {
    for (const account of registry.accounts.values()) this.remember(account);
  }

  private remember(account: Known): Known {
    const { id, awsId } = account;
    this.known.set(awsId, account).set(id.toLowerCase(), account);
    if (!this.alike.has(keyOf(id))) this.alike.set(keyOf(id), account);
    this.names.set(awsId, new Set(id === `account-${awsId}` ? [] : [id]));
    return account;
  }

  private named(name: string | undefined): Known | undefined {
    return this.known.get(slug(name)) ?? this.alike.get(keyOf(name));
  }

  private doubt(item: Item, cause: string, message: string): void {
    this.additions.findings.push(noteAt(item.origin, 'account-mismatch', message, cause));
  }

  /** The registry's name for the environment that the item gives. */
  environmentOf(item: Item): string | undefined {
    return environmentCalled(this.registry, item.environment);
  }

  regionOf({ region }: Pick<Item, 'region'>): string | undefined {
    return region && isKnownRegion(region, this.registry.network.regions) ? region : undefined;
  }

  /** The folder of the account that has this name or id. */
  folderOf(nameOrId: string): string | undefined {
    return this.named(nameOrId)?.id;
  }

  /** Where the item's entry belongs, or else what is missing and how to supply it. */
  placeOf(item: Item): { account: string; region: string } | string {
    const damagedId = item.accountId ? undefined : item.typedAccountId;
    const namesake = this.named(item.account);
    if (damagedId && !namesake) return whatIsWrong(damagedId);
    const region = this.regionOf({ region: item.region ?? this.defaults.region });
    if (!region)
      return item.region
        ? `${item.region} is not a known region; correct it`
        : 'it has no region code such as us-east-1; add one, or pass --region';
    if (!item.account && !item.accountId)
      return this.defaults.account ? { account: this.defaults.account, region } : 'it has no account; pass --account';
    const account = (item.accountId ? this.known.get(item.accountId) : namesake) ?? this.add(item);
    if (typeof account === 'string') return account;
    if (damagedId)
      this.doubt(item, 'damaged', `this row is filed under ${account.id} by its name, but ${whatIsWrong(damagedId)}`);
    if (!item.region && item.typedRegion)
      this.doubt(
        item,
        'region',
        `"${item.typedRegion}" is no region's code, so this row is in ${region}, as --region says; check that`,
      );
    this.compare(item, account, namesake);
    return { account: account.id, region };
  }

  private compare(item: Item, account: Known, namesake: Known | undefined): void {
    const [name, names, environment] = [slug(item.account), this.names.get(account.awsId), this.environmentOf(item)];
    if (namesake && namesake !== account) {
      const message = `${namesake.id} is ${namesake.awsId}, but this row gives ${account.awsId}, so it is filed under ${account.id}; check the id`;
      this.doubt(item, 'two ids', message);
    } else if (name && names && ![...names].some((each) => keyOf(each) === keyOf(name))) {
      const [earlier] = names;
      const message = `"${item.account}" and "${earlier}" both have the id ${account.awsId}, so both are filed under ${account.id}; check the id`;
      if (earlier) this.doubt(item, 'two names', message);
      names.add(name);
    }
    if (environment && environment !== account.environment) {
      const message = `this row is in ${environment}, but its account ${account.id} (${account.awsId}) is in ${account.environment}; check both`;
      this.doubt(item, 'two environments', message);
    }
  }

  private add(item: Item): Known | string {
    const { accountId: awsId, typedAccountId: typed, owner, units: path = [] } = item;
    const where = item.units ? 'under accountIds in accounts-config.yaml, and import that too' : 'in a column';
    if (!awsId)
      return `the registry has no account "${item.account}"; give its id of twelve digits ${where}, or add it with "cadastre init account" or "cadastre import --live --organization"`;
    const stated = this.environmentOf(item) ?? environmentInNames(this.registry, path.toReversed());
    const environment = stated ?? this.defaults.environment;
    const lack = item.environment ? `the registry has no environment "${item.environment}"` : 'it has no environment';
    if (!environment) return `account ${awsId} is new, and ${lack}; pass --environment`;
    const id = [slug(item.account)].find((name) => !this.known.has(name)) ?? `account-${awsId}`;
    if (item.environment && !stated)
      this.doubt(item, causeOf(lack), `${lack}, so ${id} is in ${environment}, as --environment says`);
    if (typed && typed.length < FEWEST_DIGITS)
      this.doubt(
        item,
        'short',
        `"${typed}" is taken for the account id ${awsId} without its leading zeros; check that`,
      );
    const units = path.map((_, i) => unitAt(this.registry, path.slice(0, path.length - i))).filter(isDefined);
    const account = { id, awsId, environment };
    this.additions.edits.push(...accountEdits(this.registry, account, { owner, units }));
    return this.remember(account);
  }
}

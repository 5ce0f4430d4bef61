import type { World } from './kinds/index';
import { AwsError, type Query } from './wire';

export type Tags = Record<string, string>;

/** Anything with a state that AWS reaches in its own time. */
export interface Changing {
  state: string;
  /** The state that it is on its way to, and for how many reads and until when the old one shows. `gone` removes it. */
  next?: { state: string; reads: number; due?: number };
  /** How many reads will still omit it. */
  hidden?: number;
}

export interface Owned extends Changing {
  id: string;
  account: string;
  region: string;
  tags: Tags;
}

export interface Call {
  service: string;
  action: string;
  account: string;
  region: string;
  /** The ARN of the assumed role, if any. */
  role?: string;
  write: boolean;
  /** For Lattice, JSON that also has the members from the path and the query. */
  body: string;
  /** Its bucket was empty. */
  isOverRate?: boolean;
}

export interface Faults {
  latencyMs?: number;
  /** Reads that omit a new resource. */
  lateReads?: number;
  /** Reads that still show a resource in progress. */
  slowStates?: number;
  /** How long a resource stays in progress, however often it is read. */
  stateMs?: number;
  pageSize?: number;
  /** Throttles every nth call. */
  throttleEvery?: number;
  /** Turns EC2's token buckets on. It gives the time by which they refill, in seconds. */
  rateClock?: () => number;
  /** How long a deleted VPC's allocation stays. */
  lingerMs?: number;
  /** Fails a call before or after it takes effect; by default with a server error. */
  fail?: (call: Call) => { when: 'before' | 'after'; code?: string } | undefined;
  /** By account, the zones that it cannot use or has not opted in to. */
  closedZones?: Record<string, readonly string[]>;
  /** Maps the account of an assumed role to the one that its credentials turn out to be for. */
  misroute?: Record<string, string>;
  /** New NAT gateways are accepted, and then fail with this. */
  natFailure?: { code: string; message: string };
  /** The names of buckets that take no flow logs. Any other bucket exists and does. */
  closedBuckets?: string[];
  /** Spells an endpoint's state `Available`, as the API's model does. Its filters have `available`. */
  capitalEndpointStates?: boolean;
  /** Accounts that lack Transit Gateway's service-linked role and may not create it. Their VPC attachments fail. */
  noLinkedRole?: string[];
  /** The most routes that one search of a transit gateway's table returns. Default: 1000. */
  routesPerSearch?: number;
  /** By the address of a customer gateway, the prefixes that it announces over BGP. */
  advertised?: Record<string, readonly string[]>;
  /** Requests for an account are accepted, and then fail with this reason. */
  accountFailure?: string;
  /** A repeated e-mail makes a second account, as in some emulators. It tests a client's own guard. */
  twinAccounts?: boolean;
  /** Accounts in which no role can be assumed. */
  noRoles?: string[];
  /** Accounts that are too new for EC2. */
  unready?: string[];
  /** After a burst of three, CreateAccount is allowed once in this long. AWS's is 10,000. Default: no limit. */
  createAccountGapMs?: number;
  /** The ids of Lattice targets that do not exist. Registering one is unsuccessful. */
  missingTargets?: string[];
  /** New associations with a service network are accepted, and then fail. */
  failedAssociations?: boolean;
}

export interface Organization {
  /** Without it, the organisation cannot be described or listed. */
  id?: string;
  managementAccount?: string;
  /** By the id of a unit or an account. `parent` is for a unit whose place no member shows. */
  details?: Record<string, { name?: string; email?: string; state?: string; tags?: Tags; parent?: string }>;
  /** The units that each account is in, by account id. An account that is not listed is outside, unless a call made it. */
  members: Record<string, readonly string[]>;
  /** The ids of all its units. Without it, any id is one. */
  units?: readonly string[];
  /** The service principals that it trusts. Default: RAM's and IPAM's. */
  services?: readonly string[];
  /** The one member that may read the organisation. Without it, any may. */
  ipamAdministrator?: string;
}

export interface Quotas {
  vpcs_per_region: number;
  subnets_per_vpc: number;
  pools_per_scope: number;
  scopes: number;
  ipv4_blocks_per_vpc: number;
  addresses_per_region: number;
  nat_gateways_per_zone: number;
  gateway_endpoints_per_region: number;
  peerings_per_vpc: number;
  /** Those of an account that await acceptance. */
  peering_requests: number;
  transit_gateways_per_region: number;
  tables_per_transit_gateway: number;
  routes_per_transit_gateway: number;
  attachments_per_transit_gateway: number;
  peerings_per_transit_gateway: number;
  /** Those of the organisation, with its management account and the closed ones. */
  accounts: number;
}

/** Something that another tool has made. */
export interface Elsewhere {
  /** A transit gateway that is to be used as the hub, and so needs a row. Any other is just a target. */
  isHub?: boolean;
  account: string;
  region: string;
  id: string;
}

/** A part of a resource that has no state, but may be late to show in reads. */
export type Late = Pick<Changing, 'hidden'>;

/** One request, with the rules that every service shares. */
export class Context {
  constructor(
    readonly world: World,
    readonly call: Call,
    readonly faults: Faults,
    readonly quotas: Quotas,
    /** Without it, every account counts as being in every unit. */
    readonly organization?: Organization,
    readonly elsewhere: readonly Elsewhere[] = [],
  ) {}

  newId(prefix: string): string {
    return `${prefix}-${(++this.world.serial).toString(16).padStart(17, '0')}`;
  }

  begin(state: string, next: string): Changing {
    const { slowStates = 0, stateMs } = this.faults;
    return { state, next: { state: next, reads: slowStates, ...(stateMs && { due: Date.now() + stateMs }) } };
  }

  create(prefix: string, tags: Tags, start: Changing): Owned {
    return {
      id: this.newId(prefix),
      account: this.call.account,
      region: this.call.region,
      tags,
      hidden: this.faults.lateReads,
      ...start,
    };
  }

  /** Time passes in reads, which keeps tests exact: a client that never looks never sees a state change. */
  observe<T extends Changing>(items: T[], concerns: (item: T) => boolean = () => true): T[] {
    const seen: T[] = [];
    for (const item of items.filter(concerns)) {
      if (item.next && item.next.reads-- <= 0 && Date.now() >= (item.next.due ?? 0))
        Object.assign(item, { state: item.next.state, next: undefined });
      if (item.state === 'gone') items.splice(items.indexOf(item), 1);
      else if (item.hidden) item.hidden--;
      else seen.push(item);
    }
    return seen;
  }

  late(): Late {
    return this.faults.lateReads ? { hidden: this.faults.lateReads } : {};
  }

  /** As `observe`, for the parts of a resource. */
  observeParts<T extends Late>(parts: readonly T[]): T[] {
    const seen = parts.filter(({ hidden }) => !hidden);
    for (const part of parts) if (part.hidden && --part.hidden === 0) delete part.hidden;
    return seen;
  }

  readonly isHere = (item: Elsewhere): boolean =>
    item.account === this.call.account && item.region === this.call.region;

  find<T extends Owned>(items: readonly T[], id: string, code: string): T {
    const item = items.find((candidate) => candidate.id === id && this.isHere(candidate));
    if (!item) throw new AwsError(code, `The ID '${id}' does not exist`);
    return item;
  }

  /** A page of a list, under its name in the response. */
  page(query: Query, name: string, items: readonly object[], range?: readonly [number, number]): object {
    return this.pageOf(query, name, items, (item) => item, range);
  }

  /** As `page`, without the work of showing what is on the other pages. A `lenient` call cuts a large page short. */
  pageOf<T>(
    query: Query,
    name: string,
    items: readonly T[],
    show: (item: T) => object,
    range: readonly [number, number] | 'lenient' = [5, 1000],
  ): object {
    const page = this.slice(query, items, range);
    return { [name]: page.items.map(show), nextToken: page.nextToken };
  }

  /** The items of the page that a request asks for, which are never more than `cap`. */
  slice<T>(
    query: Query,
    items: readonly T[],
    range: readonly [number, number] | 'lenient',
    cap: number = Infinity,
  ): { items: T[]; nextToken?: string } {
    const [least, most] = range === 'lenient' ? [1, 1000] : range;
    const asked = query.number('MaxResults');
    if (asked !== undefined && (asked < least || (asked > most && range !== 'lenient')))
      throw new AwsError('InvalidParameterValue', `MaxResults must be from ${least} to ${most}`);
    const start = query.number('NextToken') ?? 0;
    const end = start + Math.min(asked ?? most, most, cap, this.faults.pageSize ?? most);
    return { items: items.slice(start, end), nextToken: end < items.length ? String(end) : undefined };
  }
}

export function remove<T>(items: T[], item: T): void {
  items.splice(items.indexOf(item), 1);
}

export function groupBy<T>(items: readonly T[], keysOf: (item: T) => readonly string[]): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    for (const key of keysOf(item)) {
      const group = groups.get(key) ?? [];
      group.push(item);
      groups.set(key, group);
    }
  }
  return groups;
}

/** For what AWS makes along with something else. It uses up no serial number, and so cannot repeat one. */
export function derivedId(prefix: string, parent: string): string {
  return prefix + parent.slice(parent.lastIndexOf('-'));
}

export function requireSettled(item: Owned): void {
  if (item.next) throw new AwsError('IncorrectState', `${item.id} is in state ${item.state}`);
}

import type { Finding } from '@cadastre/ground';
import type { Account, Entry, Hub, Ipam, Pool, Registry, Service, ServiceNetwork } from '@cadastre/registry';
import type { Kind, Shapes } from './kinds/index';
import type { Property } from './property';
import type { Action, Change, ChangeOf, Common, ResourceOf } from './resource';
import type { Contents, Surroundings } from './surroundings';
import type { Survey } from './survey';

/** All that planning knows of one kind of resource. Each has a file in kinds/, and no other code tests for it. */
export interface KindOf<K extends Kind> extends Exceptions<K> {
  /** `id` is what its tag says, or would say. `tags`, `cidr` and `cidrs` mean the same in every kind. */
  properties: { [P in keyof Props<K>]-?: Property<Exclude<Props<K>[P], undefined>, ResourceOf<K>> };
  desired: Desired<K>;
  /**
   * `ipam`: in the IPAM's account, where every stage compares it, since others stand on it.
   * `pool`: an allocation, and so in the IPAM's account too, whichever team it is for.
   * `account`: in the team's account.
   * `hub`: in the hub's account, where every stage compares it, since its own changes may have to wait for another's.
   * `organization`: in the management account, where only the first stage has a role.
   */
  lives: 'ipam' | 'pool' | 'account' | 'hub' | 'organization';
  /** The key of the VPC, service or service network that it is, or is a part of. Each is changed whole or not at all. */
  vpcKey(resource: ResourceOf<K>): string | undefined;
  /** Names the quota that it counts against. Within one, deletions get their turn before creations. */
  quota(resource: ResourceOf<K>): string | undefined;
  /** What it waits for and what waits for it, besides the `needs` of its resources. Some depend on the rest of the plan. */
  waits: readonly (Wait | ((all: readonly Change[]) => Wait[]))[];
  /** What follows its id on its line of a plan. */
  summary(resource: ResourceOf<K>, action: Action): (string | null | undefined)[];
  /** For one of someone else's: the remedy that drift gives, or nothing if it is none of this registry's business. */
  unregistered(resource: ResourceOf<K>, survey: Survey): string | undefined;
}

type Props<K extends Kind> = Shapes[K]['props'];

/** What each part of the registry asks for, with the keys of all that it needs. */
interface Desired<K extends Kind> {
  ofIpam?(registry: Registry, ipam: Ipam, home: Home): ResourceOf<K>[];
  ofPool?(registry: Registry, pool: Pool, home: Home): ResourceOf<K>[];
  ofHub?(registry: Registry, hub: Hub): ResourceOf<K>[];
  ofAccount?(registry: Registry, account: Account): ResourceOf<K>[];
  ofService?(registry: Registry, service: Service): ResourceOf<K>[];
  ofServiceNetwork?(registry: Registry, network: ServiceNetwork): ResourceOf<K>[];
  ofEntry?(registry: Registry, entry: Entry, absent: Absent): ResourceOf<K>[];
}

/** The keys of optional resources that AWS turns out to lack. Nothing in a plan that does not see AWS. */
export type Absent = ReadonlySet<string> | undefined;

/** The IPAM's account and home region. */
export type Home = Pick<Common, 'account' | 'region'>;

export type Groups = string | readonly string[] | undefined;

/** Each change that `later` puts in a group comes after those that `earlier` puts in the same one. */
export interface Wait {
  /**
   * `needs`: the earlier has to succeed. The rest give way, the last first, where they would close a circle.
   * `bridges`: as `needs`; traffic stops if it has to give way. `prefers`: as `needs`, and nothing is lost then.
   * `yields`: the earlier only gets its turn first, whatever comes of it.
   */
  strength: 'needs' | 'bridges' | 'prefers' | 'yields';
  later(change: Change): Groups;
  earlier(change: Change): Groups;
  only?(later: Change, earlier: Change): boolean;
}

/** Where a kind departs from the usual course. */
interface Exceptions<K extends Kind> {
  /** It comes and goes with its parent, and policy counts the two as one change. */
  isPart?: true;
  /** One of ours that git does not mention is reported, unless its parent is deleted and this says what becomes of it. */
  withParent?: 'is deleted first' | 'vanishes';
  /** Any change to it may let go of something that it needs, so the deletion of that waits for it. */
  letsGo?: true;
  /** It has no tags, so one that git does not mention may be anyone's. */
  untagged?: true;
  /** Its range may overlap no live VPC. One that is only `held` has room for the VPCs of its own account. */
  addresses?: 'routed' | 'held';
  /**
   * Which of the two it is, or may be a part of. Those stay in git until they are deleted, so no mark has to say where to
   * look for their parts.
   */
  foundWith?: readonly ('service' | 'service-network')[];
  derived?: Derived;
  wiring?: Wired<K>;

  /** What AWS has once it is built, where that says more than what is asked for. */
  asBuilt?(desired: ResourceOf<K>): ResourceOf<K>;
  /** Its optional resources cannot be created, and the review takes them as there. This says what to make of one that is not. */
  missing?(desired: ResourceOf<K>): Finding[];
  /** How to adopt the one of this id, where its entry is not simply given the id. */
  adoption?(desired: ResourceOf<K>, awsId: string): string;
  /** Whether someone else's that stands in its place does as well. It is then used, and never changed. */
  accepts?(theirs: ResourceOf<K>, desired: ResourceOf<K>): boolean;
  /** Why someone else's that stands in its place is in the way, where it cannot be adopted. */
  inItsPlace?(theirs: ResourceOf<K>, desired: ResourceOf<K>): string;
  /** The two sides of a further update that gives something up. It stands apart, so that nothing else waits while AWS lets go. */
  shedding?(existing: ResourceOf<K>, desired: ResourceOf<K>): [ResourceOf<K>, ResourceOf<K>] | undefined;
  /** The key of a range that it is to have and lacks, though it stands itself. */
  unbuiltPart?(existing: ResourceOf<K>, desired: ResourceOf<K>): string | undefined;
  /** The zone that its account has to have. */
  zone?(desired: ResourceOf<K>): string | undefined;
  /** Why what AWS has cannot carry what the registry puts on it, though it has the right properties. */
  inadequate?(existing: ResourceOf<K>, desired: ResourceOf<K>): string | undefined;
  /** Why the untagged resource that it names by id cannot be it. */
  unadoptable?(existing: ResourceOf<K>, desired: ResourceOf<K>): string | undefined;
  /** Why AWS would refuse a creation or an update only once other parts of its VPC had been changed. */
  obstacle?(change: ChangeOf<K>, around: Surroundings): string | undefined;
  /** What an update takes away that others may be using, as the end of "it cannot ...". */
  givesUp?(existing: ResourceOf<K>, desired: ResourceOf<K>): string | undefined;
  /** Those of its VPC's contents that keep it from being deleted, or from giving something up. */
  users?(existing: ResourceOf<K>, contents: Contents, action: Action): Contents;
  /** Whether what it lacks among its wiring may only seem not to be asked for. */
  hidesWiring?(desired: ResourceOf<K>): boolean;
  /** The key under which the state branch records its deletion. */
  recordedKey?(resource: ResourceOf<K>): string | undefined;
  /** What drift says of one that has outlasted its key. It is no difference. */
  whileKept?(existing: ResourceOf<K>): string;
  /** The address by which the internet knows it, for the exports. */
  publicAddress?(existing: ResourceOf<K>): string | undefined;
  /** The name by which its callers know it, for the exports. */
  domainName?(existing: ResourceOf<K>): string | undefined;
  /** What the reader of a plan has to know of it, given the rest of that plan. */
  footnote?(change: ChangeOf<K>, actionOn: ActionOn): string | undefined;
  /** How drift names it, where its own id says too little. */
  label?(existing: ResourceOf<K>): string;
  /** Messages on what AWS has beyond the registry, and the plan leaves alone. */
  surplus?(existing: ResourceOf<K>, desired: ResourceOf<K>): string[];
}

/**
 * Nobody writes it down: it follows from the registry and from what AWS has. So it holds nothing of anyone's, policy is
 * not told of it, and AWS may turn it down without stopping a rollout.
 */
interface Derived {
  /** Ends its line in a plan that has not seen AWS. */
  doubt: string;
  /** Stands under a review that has one. */
  footnote: string;
  /** What may follow if it cannot be created. */
  risk: string;
}

/**
 * It is a part of a VPC, a service or the hub that follows its key: ours goes when nothing asks for it. It is read, and roles are allowed its
 * calls, only where it is used.
 */
interface Wired<K extends Kind> {
  /** How the one line for a new VPC counts it. Left out, it goes without saying. */
  counted?(resources: readonly ResourceOf<K>[]): string;
  /** Those words are all that there is to say of it. */
  isSaidInFull?: true;
  /** In US dollars. */
  monthlyCost?: number;
  /** It stays when its key goes. A `setting` then leaves nothing to look for; what is `kept` goes with its VPC. */
  outlastsKey?: 'setting' | 'kept';
  /** What a VPC that stands may have in its place, though the base says nothing of it. */
  presumed?(desired: ResourceOf<K>): ResourceOf<K> | undefined;
  /** What becomes of a change once AWS has been read, if it cannot simply be made. */
  verdict?(change: ChangeOf<K>, around: Surroundings): Verdict | undefined;
  /** Why one that is as the registry says does not do its job, and what to do. */
  ailment?(existing: ResourceOf<K>, desired: ResourceOf<K>): string | undefined;
  /** Whether AWS cannot make the change without a gap in traffic. */
  interrupts?(change: ChangeOf<K>): boolean;
  /** Many changes that have this in common are shown as one line, which starts with it. */
  heap?(change: ChangeOf<K>): string;
}

/** What a plan does to the resource with a key. */
export type ActionOn = (key: string | undefined) => Action | undefined;

/** A refusal leaves the whole VPC as it is. Otherwise `instead` is what is done, if anything. */
export type Verdict = ({ refusal: string } | { refusal?: undefined; warning?: string; instead?: Change }) & {
  /** Verdicts that have this in common differ only in their subject, and are reported as one. */
  alike?: string;
};

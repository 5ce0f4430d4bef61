import type { ChangeOf, Kind, Resource, ResourceOf } from '@cadastre/planner';
import type { Job } from './apply/job';
import type { CallOf, Lattice, Organizations } from './calls';
import type { DryRun, Samples } from './dry-run';
import type { Reading, ReadScope } from './read/reading';
import type * as sdk from './sdk';

/** All that is known of one kind of resource in AWS. Each has a file in kinds/, and no other code tests for it. */
export interface Driver<K extends Kind> {
  actions: Actions;
  /** Lists ours and others' in the IPAM's home, a region of the hub or one account's region: wherever the kind lives. */
  read(reading: Reading): Promise<Found<K>[]>;
  /** For a kind that is seen from two places: makes one of what each has found. */
  join?(found: readonly Found<K>[], scope: ReadScope): Found<K>[];
  /** Returns the new resource's id. */
  create(job: Job, change: ChangeOf<K>): Promise<string>;
  update(job: Job, change: ChangeTo<K>, awsId: string): Promise<void>;
  delete(job: Job, change: ChangeTo<K>, awsId: string): Promise<void>;
  /** Takes the marks off, where EC2's tags are not all that there is to it. */
  disown?(job: Job, change: ChangeTo<K>, awsId: string): Promise<void>;
  /** Its writes that have a `DryRun`, as `doctor` sends them. One that lacks a resource to name is left out. */
  dryRuns(samples: Samples): (DryRun | undefined)[];
  /** Where AWS has a quota of pending ones: how many of an account's may be in progress, leaving room for others'. */
  mostPending?: number;
  /** Whether it can stay in this state for days, so that no run waits for it. */
  takesDays?(desired: ResourceOf<K>, state: string): boolean;
}

/** A change to something that is there. */
export type ChangeTo<K extends Kind> = ChangeOf<K> & Required<Pick<ChangeOf<K>, 'existing'>>;

export interface Found<K extends Kind = Kind> {
  resource: Extract<Resource, { kind: K }>;
  /** As AWS gives them. */
  state?: string;
  reason?: string;
}

/** The IAM action of a call that the bundled SDK can make. */
export type IamAction =
  | `${'ec2' | 'ram'}:${CallOf<typeof sdk>}`
  | `organizations:${CallOf<Organizations>}`
  | `vpc-lattice:${CallOf<Lattice>}`;

/** What a role must be allowed where the kind lives. */
export interface Actions {
  read: readonly IamAction[];
  write: readonly IamAction[];
  /** Allowed only on what has the registry's tag. */
  destroy: readonly IamAction[];
  implied?(estate: { partition: string; hasIpam: boolean }): Implied[];
}

/** Calls that AWS makes on the caller's behalf, and authorises against the caller. */
export interface Implied {
  sid: string;
  actions: readonly string[];
  /** The statement's `Resource` or `Condition`. */
  limits?: object;
}

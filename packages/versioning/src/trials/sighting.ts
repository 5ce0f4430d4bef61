import type { Failure } from '../hcl/value';
import type { Bump } from '../reason';
import type { Trial } from './trial';

/** A difference between the two versions, for one caller. */
export interface Sighting {
  /** The id of the part that it shows in. */
  topic: string;
  /** One of each kind is reported for a topic. */
  kind: string;
  bump: Bump;
  review: boolean;
  subject: string;
  /** What follows the subject. */
  text: string;
  /** Sightings that share this are one change. */
  change?: string;
  failure?: Failure;
  /** It would be a break, but there may be no such caller. */
  isUnlikely?: boolean;
}

/** Something to look at in each trial. */
export interface Probe {
  /** The ids of the parts that it evaluates. */
  parts: string[];
  look(trial: Trial): Sighting[];
  /** What to report if no caller could be found that it matters to. */
  unseen?(): Sighting | undefined;
}

export const breaks = { bump: 'major', review: false } as const;
export const doubtful = { bump: 'patch', review: true } as const;

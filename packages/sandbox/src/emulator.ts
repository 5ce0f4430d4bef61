import type { Context, Owned } from './context';
import type { Joint } from './guests';
import type { World } from './kinds/index';
import type { RamRequest } from './kinds/share';
import type { LatticeHandlers } from './lattice/request';
import type { OrganizationHandlers } from './organizations';
import type { Query } from './wire';

/** The calls of one kind of resource, with AWS's rules for them. Each has a file in kinds/. */
export interface Emulator {
  ec2?: Handlers;
  ram?: RamHandlers;
  organizations?: OrganizationHandlers;
  lattice?: LatticeHandlers;
  /** Those that EC2's CreateTags and DeleteTags can find. */
  taggable(world: World): readonly Owned[];
  /** Those that the caller can put its own tags on, though it may not have made them. */
  taggableByGuest?(context: Context): readonly Joint[];
}

/** By action. */
export type Handlers = Record<string, (context: Context, query: Query) => object>;
export type RamHandlers = Record<string, (context: Context, request: RamRequest) => object>;

import { memoize } from '@cadastre/ground';
import type { Resource, ResourceOf } from '@cadastre/planner';
import type { Tags } from '@cadastre/registry';
import type { Aws, Target } from '../client';
import type { Tag } from '../sdk';
import { KEY_TAG, marksOf, recordsAmong, splitTags, tagRecord } from '../tags';
import { placeOf } from '../targets';
import type { HubSites } from './hub';
import type { Inventory } from './inventory';

/** How much a read depends on a pool's allocations. It goes on without the `wanted` ones if their region is closed to it. */
export type Detail = 'needed' | 'wanted' | undefined;

/** What to read in the management account. */
export interface OrganizationRead {
  /** The desired accounts. */
  asked: readonly Resource[];
  /** Also finds the units of the others. */
  whole?: boolean;
}

/** What all places of one read have in common. */
export interface ReadScope {
  aws: Aws;
  /** The registry's name, as in the tags. */
  registry: string;
  /** The desired resources that name an id in AWS, by that id. */
  adopted: ReadonlyMap<string | undefined, Resource>;
  detailed(pool: ResourceOf<'pool'>): Detail;
  /** The desired wiring, by place. Without it, no wiring is read. */
  wiring?: ReadonlyMap<string, readonly Resource[]>;
  hub: HubSites;
  organization?: OrganizationRead;
  inventory: Inventory;
}

/** What a resource's tags say of it. */
export interface Tagged {
  marks: ReturnType<typeof marksOf>;
  /** The registry's and others', without the marks. */
  tags: Tags;
  otherTags: Tags;
  /** The part of its identity that AWS does not record. */
  keyTag: string | undefined;
  records: Tags;
}

/** One read of one place, which the drivers of its kinds share. */
export class Reading {
  private readonly results = memoize((step: (reading: Reading) => Promise<unknown>) => step(this));

  constructor(
    readonly scope: ReadScope,
    readonly place: Target,
    readonly aws: Aws = scope.aws,
  ) {}

  /** The wiring that the registry asks for here. */
  get asked(): readonly Resource[] {
    return this.scope.wiring?.get(placeOf(this.place)) ?? [];
  }

  /** Takes a step only once, however many kinds build on it. */
  once<T>(step: (reading: Reading) => Promise<T>): Promise<T> {
    return this.results(step) as Promise<T>;
  }

  tagged(awsId: string | undefined, list: readonly Tag[] | undefined): Tagged {
    const { registry } = this.scope;
    const all = tagRecord(list);
    return {
      marks: marksOf(registry, awsId ?? '', all),
      ...splitTags(registry, all),
      keyTag: all[KEY_TAG],
      records: recordsAmong(all),
    };
  }
}

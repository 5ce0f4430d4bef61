// What the drivers of a VPC's wiring have in common.
import { ServiceError } from '@cadastre/ground';
import { serviceKindsFor, vpcIn, wiringAmong, type Common, type Kind, type Resource } from '@cadastre/planner';
import type { Tags } from '@cadastre/registry';
import type { Job } from '../../apply/job';
import { markedWiring } from '../../apply/wired-mark';
import type { Reading } from '../../read/reading';
import { isDead, type List } from '../../read/wiring';
import type * as sdk from '../../sdk';
import { ID_TAG, isOwnedBy, KEY_TAG, tagRecord, tagSpecifications } from '../../tags';
import { vpcsOfAccount, type FoundVpc } from '../vpc';

/** The kinds that a place is to have, or that its VPCs are marked with. No other is read, as the role may not be allowed to. */
export async function wiringInUse(reading: Reading): Promise<Kind[]> {
  const vpcs = (await reading.once(vpcsOfAccount)).map(({ resource }) => resource);
  const marked = vpcs.filter(({ foreign }) => foreign === undefined).flatMap(markedWiring);
  return [...wiringAmong([...marked, ...reading.asked.map(({ kind }) => kind)]), ...serviceKindsFor(reading.asked)];
}

/** For one kind's step that another builds on. */
export async function ifInUse<T>(reading: Reading, kind: Kind, step: (reading: Reading) => Promise<T[]>): Promise<T[]> {
  return (await reading.once(wiringInUse)).includes(kind) ? reading.once(step) : [];
}

/** By id. The wiring of any other VPC is none of the registry's business. */
export async function managedVpcs(reading: Reading): Promise<Map<string | undefined, FoundVpc>> {
  const managed = (await reading.once(vpcsOfAccount)).filter(({ isManaged }) => isManaged);
  return new Map(managed.map((vpc) => [vpc.resource.awsId, vpc]));
}

export async function askedKeys(reading: Reading): Promise<Set<string>> {
  return new Set(reading.asked.filter(({ intent }) => intent !== 'retired').map(({ key }) => key));
}

export interface TaggedPart {
  part: Common;
  labels: { id: string; tags: Tags };
}

/**
 * A part whose tags say what it is. `vpc` is the key of the VPC that AWS has it in, if any. One whose tags name no
 * part of that VPC is someone else's, whatever else they say, and gets `otherwise` as its key.
 */
export function taggedPart(
  reading: Reading,
  awsId: string | undefined,
  list: readonly sdk.Tag[] | undefined,
  vpc: string | undefined,
  otherwise: string,
): TaggedPart {
  const { marks, tags, otherTags, keyTag = '', records } = reading.tagged(awsId, list);
  const parent = vpc ?? vpcIn(keyTag);
  const { account, region } = reading.place;
  const isMarked =
    marks.foreign !== null && keyTag.startsWith(`${parent} `) && parent.startsWith(`vpc ${account} ${region} `);
  const identity = isMarked ? { key: keyTag, parent } : { key: otherwise, parent: vpc, foreign: marks.foreign ?? null };
  const part = { ...reading.place, ...marks, ...identity, otherTags, records, needs: [parent] };
  return { part, labels: { id: marks.id, tags } };
}

/** A part without tags, which is `name` within `holder`. */
export function partIn(holder: Common, name: string, key: string, needs: readonly string[] = []): Common {
  const { account, region, environment } = holder;
  const parent = vpcIn(key);
  const awsId = `${holder.awsId}_${name}`;
  return { account, region, environment, id: `${holder.id}/${name}`, awsId, key, parent, needs: [parent, ...needs] };
}

export function tagsAtBirth(job: Job, type: sdk.ResourceType, desired: Resource): sdk.TagSpecification[] {
  return tagSpecifications(type, job.tagsFor(desired, desired.key));
}

/** The row that a creation which went unanswered has made, if any. Dead predecessors have the same tags. */
export async function findMade<Row extends { Tags?: sdk.Tag[]; State?: string }>(
  job: Job,
  desired: Resource,
  list: List<Row>,
): Promise<Row | undefined> {
  const isIt = ({ Tags, State }: Row): boolean => {
    const marks = tagRecord(Tags);
    const isMarked =
      isOwnedBy(job.options.registry, Tags) && marks[KEY_TAG] === desired.key && marks[ID_TAG] === desired.id;
    return isMarked && !isDead(State);
  };
  return (await list(job.aws, desired)).find(isIt);
}

/** The `update` of a kind of which only the tags can change. */
export function retagged(
  job: Job,
  { existing, desired }: { existing: Resource; desired: Resource },
  awsId: string,
): Promise<void> {
  return job.retag(desired, awsId, existing, desired, desired.key);
}

/** Some calls fail inside a 200, with a list of what they could not do. */
export function refuseUnsuccessful(items: readonly sdk.UnsuccessfulItem[] = [], remedy = ''): void {
  const [failure] = items.map(({ Error: error }) => `${error?.Code}: ${error?.Message}`);
  if (failure) throw new ServiceError(`AWS answered ${failure}${remedy}`);
}

/** What is gone already has been deleted well enough. */
export function unlessNotFound(items: readonly sdk.UnsuccessfulItem[] = []): sdk.UnsuccessfulItem[] {
  return items.filter(({ Error: error }) => !error?.Code?.endsWith('NotFound'));
}

/** Others fail with only a flag. */
export function refuseIfFalse(hasSucceeded: boolean | undefined): void {
  if (hasSucceeded === false)
    throw new ServiceError('AWS answered that it did not succeed, and gave no reason; run apply again');
}

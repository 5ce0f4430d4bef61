import { errorAt, once, warningAt, type Finding } from '@cadastre/ground';
import { differences } from './compare';
import { conflictOf } from './conflicts';
import { isWiring, kindOf } from './kinds/index';
import { isLink, livesInHub } from './links';
import { match } from './match';
import { isDeletion, subjectOf, type Action, type Change, type Resource } from './resource';
import { withOthersTags } from './tags';

export interface Difference {
  changes: Change[];
  /** Desired resources that cannot be reached safely, with why. No change is planned for them. */
  blocked: Map<Resource, Finding>;
  /** Retired resources that are left alone, as they lack this registry's tags. */
  spared: Finding[];
  /** The existing resource for each desired one that has one. */
  matches: Map<Resource, Resource>;
  /** Existing resources that nothing desired stands for. They are reported, never deleted, wiring aside. */
  unmentioned: Resource[];
}

export function changeOf(action: Action, desired: Resource, existing?: Resource): Change {
  const { kind, id, environment } = desired;
  return { action, kind, id, environment, desired, existing } as Change;
}

function spared(retired: Resource, { awsId }: Resource): Finding {
  const message = `${retired.id} is retired, but ${awsId} lacks this registry's tags and is left alone; remove the entry, and record that under existing if it is to stay`;
  return warningAt('not-owned', subjectOf(retired), message);
}

/** The creation or update that a resource needs, if any. */
function changeTowards(wanted: Resource, actual: Resource | undefined): Change | undefined {
  if (!actual) return wanted.intent === 'optional' ? undefined : changeOf('create', wanted);
  if (wanted.intent === 'given') return undefined;
  const [before, after] = withOthersTags(actual, wanted);
  const isAdoption = actual.foreign === null;
  return isAdoption || differences(before, after).length > 0 ? changeOf('update', after, before) : undefined;
}

/** It goes in the stage of what has asked for that, or a link in its own, and after all that stands on it in AWS. */
function deletionOf(existing: Resource, asker: Resource): Change {
  const [{ at }, { environment }] = [asker, isLink(existing) ? existing : asker];
  return changeOf('delete', { ...existing, environment, at, intent: 'retired' }, existing);
}

function addRetired(result: Difference, retired: Resource, found: readonly Resource[]): void {
  const isOurs = ({ foreign }: Resource): boolean => foreign === undefined;
  if (isWiring(retired)) {
    result.changes.push(...found.filter(isOurs).map((each) => deletionOf(each, retired)));
    return;
  }
  result.changes.push(...found.filter(isOurs).map((each) => changeOf('delete', retired, each)));
  result.spared.push(...found.filter((each) => !isOurs(each)).map((each) => spared(retired, each)));
}

function addDesired(result: Difference, wanted: Resource, found: readonly Resource[]): void {
  const [actual] = found;
  if (actual) result.matches.set(wanted, actual);
  if (wanted.intent === 'retired') return addRetired(result, wanted, found);
  const isBorrowed = actual && actual.foreign !== undefined && kindOf(wanted).accepts?.(actual, wanted);
  if (isBorrowed) return;
  const conflict = conflictOf(wanted, found);
  if (conflict) {
    result.blocked.set(wanted, errorAt('conflict', subjectOf(wanted), conflict));
    return;
  }
  const change = changeTowards(wanted, actual);
  if (change) result.changes.push(change);
  const shedding = actual && actual.foreign === undefined ? kindOf(wanted).shedding?.(actual, wanted) : undefined;
  const [before, after] = (shedding ?? []) as Resource[];
  if (after) result.changes.push(changeOf('update', after, before));
}

/** The desired VPC that decides about a part of its wiring, even if AWS no longer has that VPC. */
function deciderOf({ matches }: Difference, vpc: Resource | undefined): Resource | undefined {
  if (!vpc || kindOf(vpc).hidesWiring?.(vpc)) return undefined;
  return matches.get(vpc)?.foreign === undefined ? vpc : undefined;
}

/**
 * A retired resource may take with it what Cadastre once built there, although git no longer mentions that. And wiring
 * goes when its key does.
 */
function addUnmatched(result: Difference, unmatched: readonly Resource[], desired: readonly Resource[]): void {
  const doomed = new Map(result.changes.filter(isDeletion).map((change) => [change.desired.key, change.desired]));
  const byKey = once(() => new Map(desired.map((resource) => [resource.key, resource])));
  for (const resource of unmatched) {
    const { withParent, wiring } = kindOf(resource);
    const { parent: key = '', alsoIn = '', foreign } = resource;
    const deciding = (vpc: string): Resource | undefined => deciderOf(result, byKey().get(vpc));
    const ofWiring = (): Resource | undefined =>
      livesInHub(resource) ? resource : (deciding(key) ?? deciding(alsoIn));
    const parent = wiring ? ofWiring() : doomed.get(key);
    const goesWithParent = parent?.intent === 'retired' && withParent !== undefined;
    const goesWithKey = wiring !== undefined && !wiring.outlastsKey;
    if (foreign !== undefined || !parent || !(goesWithParent || goesWithKey)) result.unmentioned.push(resource);
    else if (!goesWithParent || withParent === 'is deleted first') result.changes.push(deletionOf(resource, parent));
  }
}

/** The one difference function: `existing` is the base's resources, or those read from AWS. */
export function diff(existing: readonly Resource[], desired: readonly Resource[]): Difference {
  const found = match(existing, desired);
  const result: Difference = { changes: [], blocked: new Map(), spared: [], matches: new Map(), unmentioned: [] };
  for (const wanted of desired) addDesired(result, wanted, found.get(wanted) ?? []);
  const matched = new Set([...found.values()].flat());
  const unmatched = existing.filter((resource) => !matched.has(resource));
  addUnmatched(result, unmatched, desired);
  return result;
}

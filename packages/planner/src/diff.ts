import { errorAt, warningAt, type Finding } from '@cadastre/ground';
import { differences } from './compare';
import { conflictOf } from './conflicts';
import { kindOf } from './kinds/index';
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
  /** Existing resources that nothing desired stands for. They are reported, never deleted. */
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

function addDesired(result: Difference, wanted: Resource, found: readonly Resource[]): void {
  const [actual] = found;
  if (actual) result.matches.set(wanted, actual);
  if (wanted.intent === 'retired') {
    for (const each of found) {
      if (each.foreign === undefined) result.changes.push(changeOf('delete', wanted, each));
      else result.spared.push(spared(wanted, each));
    }
    return;
  }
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

/** A retired resource may take with it what Cadastre once built there, although git no longer mentions that. */
function addUnmatched(result: Difference, unmatched: readonly Resource[]): void {
  const doomed = new Map(result.changes.filter(isDeletion).map(({ desired }) => [desired.key, desired]));
  for (const resource of unmatched) {
    const parent = resource.foreign === undefined ? doomed.get(resource.parent ?? '') : undefined;
    const { withParent } = kindOf(resource);
    if (!parent || !withParent) result.unmentioned.push(resource);
    else if (withParent === 'is deleted first') {
      const retired: Resource = { ...resource, environment: parent.environment, at: parent.at, intent: 'retired' };
      result.changes.push(changeOf('delete', retired, resource));
    }
  }
}

/** The one difference function: `existing` is the base's resources, or those read from AWS. */
export function diff(existing: readonly Resource[], desired: readonly Resource[]): Difference {
  const found = match(existing, desired);
  const result: Difference = { changes: [], blocked: new Map(), spared: [], matches: new Map(), unmentioned: [] };
  for (const wanted of desired) addDesired(result, wanted, found.get(wanted) ?? []);
  const matched = new Set([...found.values()].flat());
  const unmatched = existing.filter((resource) => !matched.has(resource));
  addUnmatched(result, unmatched);
  return result;
}

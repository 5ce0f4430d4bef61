import { cidr, contains } from '@cadastre/cidr';
import { errorAt, groupBy, sameData, warningAt, wholeFile, type Finding, type Subject } from '@cadastre/ground';
import { NETWORK_FILE } from '@cadastre/registry';
import type { Action, Change, Resource } from './resource';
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

/** Shown in a plan, but not kept in AWS or not readable from it. */
const DESCRIPTIVE = new Set(['pool', 'size', 'source', 'advertisable', 'ipv6_pool']);
/** AWS cannot change these. */
const IMMUTABLE = ['cidr', 'zone', 'locale', 'family', 'scope'];
/** What others have added to these is left in place. */
const GROW_ONLY = new Set(['regions', 'cidrs']);

type Values = Record<string, unknown>;

/** The names of the properties that differ. */
export function differences(existing: Resource, desired: Resource): string[] {
  const [before, after] = [existing.props as Values, desired.props as Values];
  return Object.keys(after).filter((name) => {
    const [was, wanted] = [before[name], after[name]];
    // A pool that Amazon has yet to fill is unfinished, though what it will get is unknown.
    if (name === 'size') return sameData(before.cidrs, []);
    // An association has no tags, so AWS does not know a block's name.
    if (name === 'id' && desired.kind === 'block') return false;
    if (DESCRIPTIVE.has(name) || was === undefined || wanted === undefined) return false;
    if (name === 'ipv6' && wanted === null)
      return typeof was === 'string' && (desired.releases ?? []).some((block) => contains(block, cidr(was)));
    if (GROW_ONLY.has(name)) return (wanted as string[]).some((item) => !(was as string[]).includes(item));
    return name === 'private_gua' ? wanted && !was : !sameData(was, wanted);
  });
}

export function subjectOf({ id, at }: Resource): Subject {
  return { id, at: at ?? wholeFile(NETWORK_FILE).at };
}

function match(existing: readonly Resource[], desired: readonly Resource[]): Map<Resource, Resource[]> {
  const matches = new Map<Resource, Resource[]>();
  const taken = new Set<Resource>();
  const round = (
    keyOfExisting: (resource: Resource) => string | undefined,
    keyOfDesired: (resource: Resource) => string | undefined,
  ): void => {
    const index = groupBy(
      existing.filter((resource) => !taken.has(resource)),
      keyOfExisting,
    );
    for (const resource of desired) {
      const key = matches.has(resource) ? undefined : keyOfDesired(resource);
      const found = key === undefined ? [] : (index.get(key) ?? []).filter((other) => !taken.has(other));
      if (found.length > 0) matches.set(resource, found);
      for (const other of found) taken.add(other);
    }
  };
  const ours = (resource: Resource): boolean => resource.foreign === undefined;
  round(
    (resource) => (ours(resource) ? resource.key : undefined),
    (resource) => (resource.key === resource.alias ? undefined : resource.key),
  );
  round(
    (resource) => resource.awsId,
    (resource) => resource.awsId,
  );
  // One side does not know its whole identity yet.
  round(
    (resource) => (ours(resource) ? resource.alias : undefined),
    (resource) => (resource.key === resource.alias ? resource.key : undefined),
  );
  round(
    (resource) => (ours(resource) && resource.key === resource.alias ? resource.key : undefined),
    (resource) => resource.alias,
  );
  round(
    (resource) => resource.key,
    (resource) => (resource.awsId ? undefined : resource.key),
  );
  return matches;
}

/** Why a desired resource cannot be reached from what was found for it; nothing if it can. */
function obstacle(desired: Resource, [existing, ...twins]: readonly Resource[]): string | undefined {
  const label = `${desired.kind} ${desired.id}`;
  if (!existing) {
    return desired.awsId
      ? `${label} is to be ${desired.awsId}, which account ${desired.account} does not have in ${desired.region}; correct the id, or remove it to build a new one`
      : undefined;
  }
  const unreachable = differences(existing, desired).filter(
    (name) => desired.intent === 'given' || IMMUTABLE.includes(name),
  );
  const show = (resource: Resource): string =>
    unreachable.map((name) => `${name} ${JSON.stringify((resource.props as Values)[name])}`).join(', ');
  if (desired.intent !== 'given' && existing.foreign !== undefined && (existing.foreign !== null || !desired.awsId)) {
    return existing.foreign === null
      ? `${existing.awsId} stands where ${label} would go, without Cadastre's tags; adopt it with "id: ${existing.awsId}", or remove it`
      : `${existing.awsId} stands where ${label} would go, and belongs to the registry "${existing.foreign}"; settle which registry has it`;
  }
  if (
    existing.foreign === null &&
    existing.kind === 'pool' &&
    desired.kind === 'pool' &&
    existing.key !== desired.key &&
    desired.props.cidrs
  ) {
    return `${label} is to be ${existing.awsId}, which has another parent or lacks ${desired.props.cidrs[0]}; correct the id`;
  }
  if (twins.length > 0)
    return `${label} exists more than once (${[existing, ...twins].map(({ awsId }) => awsId).join(', ')}); delete all but one by hand`;
  if (unreachable.length === 0) return undefined;
  return `${label} needs ${show(desired)}, but ${existing.awsId ?? 'it'} has ${show(existing)}, which Cadastre cannot change; correct the registry, or change it in AWS`;
}

/** The one difference function: `existing` is the base's resources, or those read from AWS. */
export function diff(existing: readonly Resource[], desired: readonly Resource[]): Difference {
  const found = match(existing, desired);
  const result: Difference = { changes: [], blocked: new Map(), spared: [], matches: new Map(), unmentioned: [] };
  const plan = (action: Action, wanted: Resource, actual?: Resource): void => {
    result.changes.push({
      action,
      kind: wanted.kind,
      id: wanted.id,
      environment: wanted.environment,
      desired: wanted,
      existing: actual,
    } as Change);
  };

  for (const wanted of desired) {
    const all = found.get(wanted) ?? [];
    const [actual] = all;
    if (actual) result.matches.set(wanted, actual);
    if (wanted.intent === 'retired') {
      for (const each of all) {
        if (each.foreign === undefined) plan('delete', wanted, each);
        else
          result.spared.push(
            warningAt(
              'not-owned',
              subjectOf(wanted),
              `${wanted.id} is retired, but ${each.awsId} lacks this registry's tags and is left alone; delete it by hand`,
            ),
          );
      }
      continue;
    }
    const why = obstacle(wanted, all);
    if (why) result.blocked.set(wanted, errorAt('conflict', subjectOf(wanted), why));
    else if (!actual && wanted.intent !== 'optional') plan('create', wanted);
    else if (actual && wanted.intent !== 'given') {
      const [before, after] = withOthersTags(actual, wanted);
      if (actual.foreign === null || differences(before, after).length > 0) plan('update', after, before);
    }
  }

  const matched = new Set([...found.values()].flat());
  const doomed = new Map(
    result.changes.flatMap((change) =>
      change.action === 'delete' && change.kind === 'vpc' ? [[change.desired.key, change.desired] as const] : [],
    ),
  );
  for (const resource of existing) {
    if (matched.has(resource)) continue;
    const vpc = resource.foreign === undefined ? doomed.get(resource.parent ?? '') : undefined;
    // A retired VPC takes with it the subnets that Cadastre once built there, and its blocks go with it by themselves.
    if (vpc && resource.kind === 'subnet')
      plan('delete', { ...resource, environment: vpc.environment, at: vpc.at, intent: 'retired' }, resource);
    else if (!vpc) result.unmentioned.push(resource);
  }
  return result;
}

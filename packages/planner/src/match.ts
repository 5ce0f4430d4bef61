import { groupBy } from '@cadastre/ground';
import type { Resource } from './resource';

/** One way to pair resources: those with the same key are paired, and those without one are left to a later round. */
interface Round {
  ofExisting(resource: Resource): string | undefined;
  ofDesired(resource: Resource): string | undefined;
}

const isOurs = ({ foreign }: Resource): boolean => foreign === undefined;
/** Part of its identity is unknown, such as the range that Amazon is to choose. */
const isIncomplete = ({ key, alias }: Resource): boolean => key === alias;

const OURS_BY_IDENTITY: Round = {
  ofExisting: (resource) => (isOurs(resource) ? resource.key : undefined),
  ofDesired: (resource) => (isIncomplete(resource) ? undefined : resource.key),
};

const ADOPTED_BY_ID: Round = { ofExisting: ({ awsId }) => awsId, ofDesired: ({ awsId }) => awsId };

const OURS_WHERE_GIT_KNOWS_LESS: Round = {
  ofExisting: (resource) => (isOurs(resource) ? resource.alias : undefined),
  ofDesired: (resource) => (isIncomplete(resource) ? resource.key : undefined),
};

const OURS_WHERE_GIT_KNOWS_MORE: Round = {
  ofExisting: (resource) => (isOurs(resource) && isIncomplete(resource) ? resource.key : undefined),
  ofDesired: ({ alias }) => alias,
};

/** So that it is reported as a conflict, and no twin is built beside it. */
const OTHERS_IN_ITS_PLACE: Round = {
  ofExisting: ({ key }) => key,
  ofDesired: ({ key, awsId }) => (awsId ? undefined : key),
};

/** The surest first. */
const ROUNDS = [
  OURS_BY_IDENTITY,
  ADOPTED_BY_ID,
  OURS_WHERE_GIT_KNOWS_LESS,
  OURS_WHERE_GIT_KNOWS_MORE,
  OTHERS_IN_ITS_PLACE,
];

/** For each desired resource, the existing ones that stand for it. No existing one stands for two. */
export function match(existing: readonly Resource[], desired: readonly Resource[]): Map<Resource, Resource[]> {
  const matches = new Map<Resource, Resource[]>();
  const taken = new Set<Resource>();
  for (const { ofExisting, ofDesired } of ROUNDS) {
    const candidates = groupBy(
      existing.filter((resource) => !taken.has(resource)),
      ofExisting,
    );
    for (const resource of desired) {
      const key = ofDesired(resource);
      if (key === undefined || matches.has(resource)) continue;
      const found = candidates.get(key);
      if (!found) continue;
      candidates.delete(key);
      matches.set(resource, found);
      for (const other of found) taken.add(other);
    }
  }
  return matches;
}

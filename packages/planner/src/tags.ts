import type { Tags } from '@cadastre/registry';
import { tagsOf, type Change, type Resource } from './resource';

const DEFAULT_TAGS = ['Name', 'environment'];

/** On what is adopted, only the entry's own tags replace another's. Elsewhere the inherited ones do too. */
export function yieldingTags({ awsId, tags, ownTags }: { awsId?: string; tags: Tags; ownTags: Tags }): string[] {
  return (awsId ? Object.keys(tags) : DEFAULT_TAGS).filter((key) => !Object.hasOwn(ownTags, key));
}

type Tag = readonly [key: string, value: string];

function withOnlyTags(resource: Resource, tags: readonly Tag[]): Resource {
  return { ...resource, props: { ...resource.props, tags: Object.fromEntries(tags) } } as Resource;
}

function withTags(resource: Resource, tags: readonly Tag[]): Resource {
  return withOnlyTags(resource, [...Object.entries(tagsOf(resource)), ...tags]);
}

/** The two sides with others' tags taken into account: the values that AWS has, and those that it will have. */
export function withOthersTags(existing: Resource, desired: Resource): [existing: Resource, desired: Resource] {
  const wanted = tagsOf(desired);
  const adopting = existing.foreign === null;
  const shown = Object.entries(existing.otherTags ?? {}).filter(([key]) => adopting || Object.hasOwn(wanted, key));
  if (shown.length === 0) return [existing, desired];
  const kept = shown.filter(([key]) => !Object.hasOwn(wanted, key) || desired.yielding?.includes(key));
  return [withTags(existing, shown), { ...withTags(desired, kept), kept: kept.map(([key]) => key) }];
}

/** An adopted resource may have kept someone's value in place of a default, so git cannot say what a tag that is now given replaces. */
export function withoutGuessedTags(built: Resource, desired: Resource | undefined): Resource {
  if (!built.awsId || !built.yielding || !desired) return built;
  const isGiven = (key: string): boolean => Object.hasOwn(tagsOf(desired), key) && !desired.yielding?.includes(key);
  const guessed = built.yielding.filter(isGiven);
  const known = Object.entries(tagsOf(built)).filter(([key]) => !guessed.includes(key));
  return withOnlyTags(built, known);
}

/** The tags of an adopted resource that a change sets or drops only if AWS has no value from someone else. */
export function tagsInDoubt({ action, unseen, desired, existing }: Change): string[] {
  const { awsId, yielding = [], kept = [] } = desired;
  if (!unseen || !awsId || action !== 'update') return [];
  const dropped = (existing?.yielding ?? []).filter((key) => !Object.hasOwn(tagsOf(desired), key));
  return [...yielding.filter((key) => !kept.includes(key)), ...dropped];
}

import type { Owned, Tags } from './context';
import { AwsError, type Query } from './wire';

export function checkedTags(tags: Tags): Tags {
  if (Object.keys(tags).length > 50) throw new AwsError('TagLimitExceeded', 'A resource can have at most 50 tags');
  for (const [key, value] of Object.entries(tags)) {
    if (key.length > 128 || value.length > 256 || /^aws:/i.test(key))
      throw new AwsError('InvalidParameterValue', `The tag '${key}' is not valid`);
  }
  return tags;
}

export function tagsOf(query: Query, type: string): Tags {
  const [specification] = query.structures('TagSpecification');
  if (specification && specification.get('ResourceType') !== type)
    throw new AwsError('InvalidParameterValue', `Only ${type} can be tagged by this operation`);
  return checkedTags(specification?.pairs('Tag') ?? {});
}

/** Applies the filters and ids of a describe call. */
export function selected<T extends Owned>(
  query: Query,
  idList: string,
  items: T[],
  fields: Record<string, (item: T) => string | undefined> = {},
): T[] {
  const ids = query.strings(idList);
  const tests = query.structures('Filter').map((filter) => {
    const name = filter.need('Name');
    const field = name.startsWith('tag:') ? (item: T) => item.tags[name.slice(4)] : fields[name];
    if (!field) throw new AwsError('InvalidFilter', `The filter '${name}' is invalid`);
    return (item: T) => filter.strings('Value').includes(field(item) ?? '');
  });
  const missing = ids.find((id) => !items.some((item) => item.id === id));
  if (missing)
    throw new AwsError(
      `Invalid${idList.replace(/^(Vpc|Subnet)Id$/, '$1ID')}.NotFound`,
      `The ID '${missing}' does not exist`,
    );
  return items.filter((item) => (ids.length === 0 || ids.includes(item.id)) && tests.every((test) => test(item)));
}

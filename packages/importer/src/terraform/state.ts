import { isDefined, isRecord } from '@cadastre/ground';
import type { JsonFile } from '../json/file';
import { listOf, recordOf, recordsIn, textOf, type Json } from '../json/values';
import type { Resource } from './resource';

/** A state file of any version, or what `terraform show -json` prints of a state or a plan. */
export function isState(data: Json): boolean {
  const isStored = typeof data.version === 'number' && (Array.isArray(data.resources) || Array.isArray(data.modules));
  const isShown = 'format_version' in data && !('resourceId' in data);
  return isStored || isShown;
}

function hasTrue(mask: unknown): boolean {
  return mask === true || (typeof mask === 'object' && mask !== null && Object.values(mask).some(hasTrue));
}

/** Whether Terraform marks an attribute as sensitive, in whole or in part. `record` is what holds the attributes. */
export function isMarked(record: Json, attribute: string): boolean {
  const masks = [record.sensitive_values, record.before_sensitive, record.after_sensitive];
  return (
    masks.some((mask) => mask === true || hasTrue(recordOf(mask)[attribute])) ||
    listOf(record.sensitive_attributes).some((path) => recordOf(listOf(path)[0]).value === attribute)
  );
}

/** The text that a resource may give the registry is left out where it is marked. Its blocks and ids are what is asked for. */
function withoutSecrets(record: Json, attributes: unknown): Json {
  const secret = ['tags', 'description', 'allocation_resource_tags'].filter((name) => isMarked(record, name));
  return { ...recordOf(attributes), ...Object.fromEntries(secret.map((name) => [name, undefined])) };
}

/** Before Terraform 0.12, nested attributes had dotted keys. */
function unflattened(attributes: unknown): Json {
  const flat = recordOf(attributes);
  return { ...flat, tags: { Name: flat['tags.Name'] } };
}

function storedResources(state: Json, file: JsonFile): Resource[] {
  return recordsIn(state.resources).flatMap((resource) =>
    recordsIn(resource.instances).map((instance) => ({
      type: String(resource.type),
      name: textOf(resource.name) ?? '',
      key: textOf(instance.index_key),
      module: textOf(resource.module) ?? '',
      isData: resource.mode === 'data',
      values: withoutSecrets(instance, instance.attributes ?? unflattened(instance.attributes_flat)),
      locate: file.locatorOf(instance),
    })),
  );
}

function oldResources(state: Json, file: JsonFile): Resource[] {
  return recordsIn(state.modules).flatMap(({ path, resources }) =>
    Object.entries(recordOf(resources)).map(([address, resource]) => {
      const [type = '', name = '', key] = address.replace(/^data\./, '').split('.');
      const primary = recordOf(recordOf(resource).primary);
      const steps = listOf(path).slice(1);
      return {
        type,
        name,
        key,
        module: steps.map((step) => `module.${String(step)}`).join('.'),
        isData: address.startsWith('data.'),
        values: { id: primary.id, ...unflattened(primary.attributes) },
        locate: file.locatorOf(primary),
      };
    }),
  );
}

function shownResources(module: unknown, file: JsonFile): Resource[] {
  if (!isRecord(module)) return [];
  const own = recordsIn(module.resources).map((resource) => ({
    type: String(resource.type),
    name: textOf(resource.name) ?? '',
    key: textOf(resource.index),
    module: textOf(module.address) ?? '',
    isData: resource.mode === 'data',
    values: withoutSecrets(resource, resource.values),
    locate: file.locatorOf(resource),
  }));
  return [...own, ...listOf(module.child_modules).flatMap((child) => shownResources(child, file))];
}

/** Of a plan, both what is there and what will be: either has its addresses. */
export function resourcesInState(state: Json, file: JsonFile): Resource[] {
  const shown = [state.values, recordOf(state.prior_state).values, state.planned_values].filter(isDefined);
  return [
    ...storedResources(state, file),
    ...oldResources(state, file),
    ...shown.flatMap((values) => shownResources(recordOf(values).root_module, file)),
  ];
}

import { DEFAULT_SCOPE } from '@cadastre/registry';
import type { Item } from '../item';
import { textOf, usableTags } from '../json/values';
import type { Resource } from './resource';

export type Scope = Pick<Item, 'scope' | 'scopeId'>;

/** The scope that an `ipam_scope_id` stands for. It is an id, or in a configuration the reference that will give one. */
export function scopeFor(id: string | undefined, type: unknown, resources: readonly Resource[]): Scope {
  if (type === 'public') return { scope: 'public' };
  if (!id) return {};
  const isDefault = (attribute: string): boolean =>
    id.endsWith(`.${attribute}`) || resources.some(({ values }) => values[attribute] === id);
  if (isDefault('public_default_scope_id')) return { scope: 'public' };
  const own = resources.find((resource) => resource.type === 'aws_vpc_ipam_scope' && resource.values.id === id);
  if (isDefault('private_default_scope_id') || own?.values.is_default === true) {
    const ipam = id.replace(/(\.ipam_info)?\.private_default_scope_id$/, '');
    return { scope: DEFAULT_SCOPE, scopeId: ipam };
  }
  const [, declared, key] = /^aws_vpc_ipam_scope\.([^.]+)(?:\.(.+))?\.id$/.exec(id) ?? [];
  const name = textOf(usableTags(own?.values.tags).Name) ?? [own?.name ?? declared, own?.key ?? key].join(' ').trim();
  return { scope: name || undefined, scopeId: id };
}

import { kindOf } from './kinds/index';
import type { Property } from './property';
import type { Resource } from './resource';

export function valueOf({ props }: Resource, name: string): unknown {
  return (props as Record<string, unknown>)[name];
}

export function propertyOf(resource: Resource, name: string): Property {
  const properties: Readonly<Record<string, Property>> = kindOf(resource).properties;
  const property = properties[name];
  if (!property) throw new Error(`the kind ${resource.kind} does not say how ${name} compares`);
  return property;
}

/** The names of the properties that differ. */
export function differences(existing: Resource, desired: Resource): string[] {
  return Object.keys(desired.props).filter((name) => {
    const property = propertyOf(desired, name);
    if (property.isPending?.(existing)) return true;
    const [was, wanted] = [valueOf(existing, name), valueOf(desired, name)];
    const areKnown = was !== undefined && wanted !== undefined;
    return areKnown && property.differs(was, wanted, desired);
  });
}

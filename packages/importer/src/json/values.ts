import { isRecord } from '@cadastre/ground';
import { REGION_PATTERN, type Tags } from '@cadastre/registry';

export type Json = Record<string, unknown>;

export const recordOf = (value: unknown): Json => (isRecord(value) ? value : {});
export const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
export const recordsIn = (value: unknown): Json[] => listOf(value).filter(isRecord);

export function textOf(value: unknown): string | undefined {
  return typeof value === 'string' || typeof value === 'number' ? String(value).trim() || undefined : undefined;
}

export function firstRegion(...values: unknown[]): string | undefined {
  return values.map(textOf).find((name) => REGION_PATTERN.test(name ?? ''));
}

export function firstAccountId(...values: unknown[]): string | undefined {
  return values.map(textOf).find((id) => /^\d{12}$/.test(id ?? ''));
}

export function awsIdOf(value: unknown, prefix: string): string | undefined {
  return new RegExp(`^${prefix}-[0-9a-z]+$`).exec(textOf(value) ?? '')?.[0];
}

/** The region and account of an ARN. */
export function placeInArn(arn: unknown): { region?: string; account?: string } {
  const [, , , region, account] = textOf(arn)?.split(':') ?? [];
  return { region, account };
}

/** The tags that a registry can hold, from a map or from a list of keys and values. */
export function usableTags(tags: unknown): Tags {
  const pairs = Array.isArray(tags)
    ? recordsIn(tags).map((tag) => [tag.Key ?? tag.key, tag.Value ?? tag.value ?? ''])
    : Object.entries(recordOf(tags));
  const usable = pairs.filter(
    ([key, value]) =>
      typeof key === 'string' &&
      /^(?!(aws|cadastre):|(__proto__|<<)$)./i.test(key) &&
      /string|number|boolean/.test(typeof value),
  );
  return Object.fromEntries(usable.map(([key, value]) => [key, String(value)]));
}

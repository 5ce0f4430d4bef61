import { parseCidr, type Cidr } from '@cadastre/cidr';
import { isDate, nearest } from '@cadastre/ground';
import * as z from 'zod/mini';
import { AWS_REGIONS, REGION_PATTERN } from '../aws-facts';

export type Schema<T> = z.ZodMiniType<T>;

type Reading<T> = { value: T } | string;

/**
 * The loader hands over every scalar as typed text, while an editor sees numbers and booleans.
 * So a scalar has a reader, which returns the value or the problem, and a JSON Schema for editors.
 */
function scalar<T>(json: z.core.GlobalMeta, read: (text: string) => Reading<T>): Schema<T> {
  const convert = z.transform((text: string, context) => {
    const reading = read(text);
    if (typeof reading !== 'string') return reading.value;
    context.issues.push({ code: 'custom', input: text, message: reading });
    return z.NEVER;
  });
  return z.pipe(z.string().register(z.globalRegistry, json), convert);
}

export function matching(pattern: RegExp, wanted: string, type: string | string[] = 'string'): Schema<string> {
  return z
    .string()
    .check(z.regex(pattern, { error: (issue) => `"${String(issue.input)}" is not ${wanted}` }))
    .register(z.globalRegistry, { type });
}

/** Starts the error of a choice between forms, where that says what to write. */
export const REMEDY: string = 'remedy: ';

/** A key that may be left out or left empty. */
export function optional<T extends z.ZodMiniType>(
  schema: T,
  description: string,
): z.ZodMiniOptional<z.ZodMiniNullable<T>> {
  const key = z.optional(z.nullable(schema));
  z.globalRegistry.add(key, { description });
  return key;
}

export const NAME_PATTERN: RegExp = /^[A-Za-z0-9][A-Za-z0-9._-]{0,62}$/;
export const NAME_RULE: string =
  'a name: use up to 63 letters, digits, dots, hyphens and underscores, starting with a letter or digit';

export const text: Schema<string> = z.string().register(z.globalRegistry, { type: ['string', 'number', 'boolean'] });
export const name: Schema<string> = matching(NAME_PATTERN, NAME_RULE, ['string', 'integer']);
export const accountId: Schema<string> = matching(/^\d{12}$/, 'an AWS account id, which has twelve digits', [
  'string',
  'integer',
]);
export const version: Schema<string> = matching(/^(0|[1-9]\d{0,8})(\.(0|[1-9]\d{0,8})){2}$/, 'a version such as 1.2.0');
export const zoneId: Schema<string> = matching(
  /^[a-z]{2,6}\d+(-[a-z0-9]+)*-(az|wlz)\d+$/,
  'a zone id such as use1-az1; zone names such as us-east-1a differ between accounts',
);

export function awsId(prefix: string): Schema<string> {
  return matching(new RegExp(`^${prefix}-[0-9a-z]+$`), `an id such as ${prefix}-0a1b2c3d4e5f60718`);
}

export const region: Schema<string> = scalar({ pattern: REGION_PATTERN.source }, (value) =>
  REGION_PATTERN.test(value)
    ? { value }
    : `"${value}" is not an AWS region; did you mean "${nearest(value, AWS_REGIONS) ?? 'us-east-1'}"?`,
);

export const block: Schema<Cidr> = scalar({ pattern: '^[0-9a-fA-F:.]+/\\d{1,3}$' }, (value) => {
  const parsed = parseCidr(value);
  return parsed.cidr ? { value: parsed.cidr } : parsed.problem;
});

/** 20, "20" and /20 are the same. */
export function parseSize(value: string): number | undefined {
  const digits = /^\s*\/?(\d{1,3})\s*$/.exec(value)?.[1];
  return digits !== undefined && Number(digits) <= 128 ? Number(digits) : undefined;
}

export const size: Schema<number> = scalar(
  { type: ['integer', 'string'], pattern: '^/?\\d{1,3}$', minimum: 0, maximum: 128 },
  (typed) => {
    const value = parseSize(typed);
    return value === undefined ? `"${typed}" is not a size; give a prefix length such as 22 or /22` : { value };
  },
);

export function integer(minimum: number, maximum: number): Schema<number> {
  return scalar({ type: ['integer', 'string'], pattern: '^\\d+$', minimum, maximum }, (typed) =>
    /^\d+$/.test(typed) && Number(typed) >= minimum && Number(typed) <= maximum
      ? { value: Number(typed) }
      : `"${typed}" is not a whole number from ${minimum} to ${maximum}`,
  );
}

export const flag: Schema<boolean> = scalar({ type: 'boolean' }, (typed) =>
  /^(true|false|yes|no)$/i.test(typed) ? { value: /^[ty]/i.test(typed) } : `"${typed}" is neither true nor false`,
);

export const dualStack: Schema<Cidr | boolean> = scalar(
  { type: ['boolean', 'string'] },
  (typed): Reading<Cidr | boolean> => {
    const choice = flag.safeParse(typed).data;
    if (choice !== undefined) return { value: choice };
    const { cidr } = parseCidr(typed);
    return cidr?.family === 'ipv6'
      ? { value: cidr }
      : `"${typed}" is neither true, false nor an IPv6 CIDR; write true to have a /64 pinned`;
  },
);

export const date: Schema<string> = scalar({ format: 'date' }, (value) =>
  isDate(value) ? { value } : `"${value}" is not a date; write it as YYYY-MM-DD`,
);

const tagKey = matching(
  /^(?!(?:[aA][wW][sS]|cadastre):).{1,127}$/,
  'a tag key: it has up to 127 characters, and the prefixes aws: and cadastre: are taken',
);
const tagValue = matching(/^[\s\S]{0,256}$/, 'a tag value, which has up to 256 characters', [
  'string',
  'number',
  'boolean',
]);
export const tags: Schema<Record<string, string>> = z.record(tagKey, tagValue);

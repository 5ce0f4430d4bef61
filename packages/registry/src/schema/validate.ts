import { errorAt, isRecord, suggest, type Finding, type KeyPath, type Place } from '@cadastre/ground';
import type * as z from 'zod/mini';
import { parseWith } from './compiled';
import { REMEDY, type Schema } from './scalars';

type Issue = z.core.$ZodIssue;
type Definition = z.core.$ZodTypes['_zod']['def'];

export interface Validated<T> {
  /** What is sound in the file, so that one run can go on to report the rest. */
  value: T | undefined;
  findings: Finding[];
}

function valueAt(data: unknown, path: KeyPath): unknown {
  return path.reduce((value, step) => (value as Record<string, unknown> | null | undefined)?.[step], data);
}

function knownKeys(schema: z.core.$ZodType, path: KeyPath): string[] {
  const definition = schema._zod.def as Definition;
  if ('innerType' in definition) return knownKeys(definition.innerType, path);
  if (definition.type === 'record') return knownKeys(definition.valueType, path.slice(1));
  if (definition.type === 'array') return knownKeys(definition.element, path.slice(1));
  if (definition.type !== 'object') return [];
  const inner = path.length > 0 ? definition.shape[String(path[0])] : undefined;
  return inner ? knownKeys(inner, path.slice(1)) : Object.keys(definition.shape);
}

function describe(issue: Issue, value: unknown): string {
  const key = issue.path.findLast((step) => typeof step === 'string');
  const what = key === undefined ? 'the file' : `"${key}"`;
  if (issue.code === 'invalid_union' && issue.message.startsWith(REMEDY))
    return `${what} is ${value == null ? 'missing' : 'not understood'}; ${issue.message.slice(REMEDY.length)}`;
  if (value === undefined) return `${what} is missing; add it`;
  if (issue.code === 'invalid_key') return issue.issues[0]?.message ?? issue.message;
  if (issue.code === 'invalid_union')
    return issue.errors.map(([first]) => first && describe({ ...first, path: issue.path }, value)).join(', and ');
  if (issue.code === 'invalid_value')
    return `${JSON.stringify(value)} is not a choice for ${what}; ${suggest(String(value), issue.values.map(String))}`;
  if (issue.code !== 'invalid_type') return issue.message;
  if (value === null) return `${what} is empty; give it a value, or "" for empty text`;
  if (issue.expected === 'array')
    return `${what} must be a list, such as [${typeof value === 'string' ? value : 'a, b'}]`;
  if (issue.expected === 'string')
    return `${what} must be a single value, not ${Array.isArray(value) ? 'a list' : 'a mapping'}`;
  return `${what} must be a mapping of "key: value" lines, not ${Array.isArray(value) ? 'a list' : JSON.stringify(value)}`;
}

function drop(data: unknown, path: KeyPath): void {
  const parent = valueAt(data, path.slice(0, -1));
  if (isRecord(parent)) delete parent[String(path.at(-1))];
}

export interface Salvage {
  /** The part of the file to set aside for a fault at this path. */
  part(path: KeyPath): KeyPath;
  /** The id of what a fault at this path is about. */
  subject(path: KeyPath): string;
}

export function validate<T>(schema: Schema<T>, data: unknown, at: Place, salvage?: Salvage): Validated<T> {
  const result = parseWith(schema, data);
  if (result.success) return { value: result.data, findings: [] };

  const findings: Finding[] = [];
  const rest: unknown = JSON.parse(JSON.stringify(data));
  for (const issue of result.error.issues) {
    const path = issue.path as KeyPath;
    const subject = { id: salvage?.subject(path) ?? at.source.file, at };
    if (issue.code === 'unrecognized_keys') {
      for (const key of issue.keys) {
        findings.push(
          errorAt(
            'unknown-key',
            subject,
            `unknown key "${key}"; ${suggest(key, knownKeys(schema, path))}`,
            ...path,
            key,
          ),
        );
        drop(rest, [...path, key]);
      }
    } else {
      findings.push(errorAt('invalid-value', subject, describe(issue, valueAt(data, path)), ...path));
      drop(rest, salvage?.part(path) ?? path.slice(0, 1));
    }
  }
  return { value: schema.safeParse(rest).data, findings };
}

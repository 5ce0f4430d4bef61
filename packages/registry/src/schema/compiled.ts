// Compiling a schema makes it several times faster, and takes longer the more keys it has.
import { isRecord } from '@cadastre/ground';
import * as z from 'zod/mini';
import type { Schema } from './scalars';

type Definition = z.core.$ZodTypes['_zod']['def'];

const USES_WORTH_COMPILING = 30;

const isStrict = ({ catchall }: z.core.$ZodObjectDef): boolean => catchall?._zod.def.type === 'never';
const mayBeLeftOut = (schema: z.core.$ZodType): boolean => schema._zod.def.type === 'optional';

/** The schema without the optional keys that no sample has. It accepts less, and gives the same for what it accepts. */
export function narrowed(schema: z.core.$ZodType, samples: readonly unknown[]): z.core.$ZodType {
  const definition = schema._zod.def as Definition;
  if (definition.checks?.length) return schema;
  const mappings = samples.filter(isRecord);
  if (definition.type === 'optional') return z.optional(narrowed(definition.innerType, samples));
  if (definition.type === 'nullable') return z.nullable(narrowed(definition.innerType, samples));
  if (definition.type === 'record') {
    const valueType = narrowed(definition.valueType, mappings.flatMap(Object.values));
    const narrower: z.core.$ZodRecordDef = { ...definition, valueType };
    return z.clone(schema, narrower);
  }
  if (definition.type !== 'object' || !isStrict(definition)) return schema;
  const kept = Object.entries(definition.shape).flatMap(([key, inner]) => {
    const values = mappings.filter((mapping) => Object.hasOwn(mapping, key)).map((mapping) => mapping[key]);
    return values.length === 0 && mayBeLeftOut(inner) ? [] : [[key, narrowed(inner, values)] as const];
  });
  return z.strictObject(Object.fromEntries(kept));
}

interface Usage {
  /** Data that it has accepted since it was last compiled. */
  samples: unknown[];
  /** First for the keys in use, and then, if other keys turn out to be common too, for all. */
  narrow?: Schema<unknown>;
  whole?: Schema<unknown>;
}

const usages = new WeakMap<object, Usage>();

/** As the schema's own `safeParse`, and quicker in heavy use. A feature that no file uses costs nothing. */
export function parseWith<T>(schema: Schema<T>, data: unknown): z.core.util.SafeParseResult<T> {
  const usage = usages.get(schema) ?? { samples: [] };
  usages.set(schema, usage);
  if (usage.whole) return (usage.whole as Schema<T>).safeParse(data);
  const quick = (usage.narrow as Schema<T> | undefined)?.safeParse(data);
  if (quick?.success) return quick;

  const result = schema.safeParse(data);
  if (result.success && usage.samples.push(data) === USES_WORTH_COMPILING) {
    if (usage.narrow) usage.whole = z.compile(schema);
    else usage.narrow = z.compile(narrowed(schema, usage.samples) as Schema<T>);
    usage.samples = [];
  }
  return result;
}

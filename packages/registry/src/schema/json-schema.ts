import * as z from 'zod/mini';
import { accountSchema, regionSchema } from './account';
import { environmentSchema } from './environment';
import { layoutSchema, manifestSchema } from './module';
import { networkSchema } from './network';

/** For editors, by path in a registry. They come from the definitions that validate the files. */
export function jsonSchemaFiles(): Record<string, string> {
  const schemas = {
    network: networkSchema,
    environment: environmentSchema,
    account: accountSchema,
    region: regionSchema,
    layout: layoutSchema,
    module: manifestSchema,
  };
  return Object.fromEntries(
    Object.entries(schemas).map(([kind, schema]) => {
      const json = z.toJSONSchema(schema, { io: 'input', target: 'draft-7' });
      return [
        `schemas/${kind}.schema.json`,
        `${JSON.stringify({ title: `Cadastre ${kind} file`, ...json }, null, 2)}\n`,
      ];
    }),
  );
}

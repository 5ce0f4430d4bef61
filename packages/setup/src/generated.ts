import { errorAt, sameContent, textFiles, wholeFile, type Finding, type Writes } from '@cadastre/ground';
import { diskTree } from '@cadastre/ground/disk';
import { jsonSchemaFiles } from '@cadastre/registry';
import { INPUT_SCHEMA_FILE, inputJsonSchema } from '@cadastre/validator';

export function schemaFiles(): Record<string, string> {
  return { ...jsonSchemaFiles(), [INPUT_SCHEMA_FILE]: inputJsonSchema() };
}

/** Those of the generated files that the folder lacks, or has in another form. */
export function staleFiles(root: string, generated: Readonly<Record<string, string>>): Writes {
  const present = diskTree(root).read(Object.keys(generated));
  return new Map([...textFiles(generated)].filter(([path, content]) => !sameContent(content, present.get(path))));
}

export function staleFindings(stale: Writes): Finding[] {
  return [...stale.keys()].map((path) =>
    errorAt(
      'generated-stale',
      wholeFile(path),
      `${path} is out of date; run "cadastre generate" and commit the result`,
    ),
  );
}

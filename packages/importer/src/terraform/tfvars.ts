import { groupBy, type Finding } from '@cadastre/ground';
import type { Json } from '../json/values';
import { cidrsIn, type Source } from '../mentions';
import { noteAt } from '../notes';

export interface Parsed {
  source: Source;
  data: Json;
}

const RANKS = [
  /\.tf(\.json)?$/,
  /(^|[/\\])terraform\.tfvars$/,
  /(^|[/\\])terraform\.tfvars\.json$/,
  /\.auto\.tfvars(\.json)?$/,
];
const NAMED = RANKS.length;

function rankOf({ source }: Parsed): number {
  const rank = RANKS.findIndex((pattern) => pattern.test(source.file));
  return rank < 0 ? NAMED : rank;
}

/** As Terraform reads them, so that the later wins. Files that it reads only with -var-file come last, as they were given. */
export function inTerraformOrder(files: readonly Parsed[]): Parsed[] {
  return files.toSorted((a, b) => rankOf(a) - rankOf(b));
}

/** dev.tfvars and prod.tfvars are two deployments, and one run can take only one of them. */
export function rivalNotes(files: readonly Parsed[]): Finding[] {
  const given = files
    .filter((file) => rankOf(file) === NAMED)
    .flatMap(({ source, data }) => Object.entries(data).map(([name, value]) => ({ name, value, file: source.file })))
    .filter(({ value }) => cidrsIn(JSON.stringify(value)).length > 0);
  return [...groupBy(given, ({ name }) => name)].flatMap(([name, same]) =>
    same.slice(0, -1).map(({ file }) => {
      const message = `${name} is taken from ${same.at(-1)?.file}, not from here; to import this too, run again and name ${file} last`;
      return noteAt({ file, line: 1 }, 'overruled', message);
    }),
  );
}

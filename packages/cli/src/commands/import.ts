import { readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { notReadLines } from '@cadastre/aws';
import { groupBy, isError, plural, refuseOnErrors, suggest, textFiles, UsageError, type Files } from '@cadastre/ground';
import { readContent, writeFiles } from '@cadastre/ground/disk';
import { COLUMN_ROLES, discover, planImport, readEstate, type Reading } from '@cadastre/importer';
import { AWS_REGIONS, loadRegistry, NETWORK_FILE, yamlPath, type Loaded } from '@cadastre/registry';
import { withAws } from '@cadastre/rollout';
import { workingFiles } from '@cadastre/workspace';
import type { Command } from '@commander-js/extra-typings';
import { connected, exitOnFailure } from '../connect';
import type { Context, Report } from '../context';
import { CONCURRENCY, DRY_RUN, pairs, SANDBOX } from '../flags';
import { columns } from '../print';
import { defineCommand, type OptionsOf, type Spec } from '../spec';

const flags = (command: Command) =>
  command
    .arguments('[files...]')
    .option('--live', 'discover VPCs, subnets and IPAM pools in AWS')
    .option('--account <name>', 'the account of rows that name none')
    .option('--region <region>', 'the region of rows that name none; with --live, one more region to search')
    .option('--environment <name>', 'the environment of accounts that the import adds')
    .option('--unrouted <name=cidr>', 'a range that VPCs reuse on purpose; may be repeated', pairs)
    .option('--column <role=header>', 'settle a column, by header or number; may be repeated', pairs)
    .addOption(DRY_RUN)
    .addOption(SANDBOX)
    .addOption(CONCURRENCY);

type Options = OptionsOf<typeof flags>;

/** A folder stands for the Terraform in it. */
function readInputs(context: Context, paths: readonly string[]): Files {
  const files = paths.flatMap((path) => {
    if (!statSync(resolve(context.cwd, path), { throwIfNoEntry: false })?.isDirectory()) return [path];
    const inside = readdirSync(resolve(context.cwd, path)).filter((name) => /\.(tf|tfvars)(\.json)?$/.test(name));
    if (inside.length === 0) throw new UsageError(`${path} is a folder without Terraform; name the files to import`);
    return inside.map((name) => join(path, name));
  });
  return new Map(files.map((path) => [path, readContent(resolve(context.cwd, path))]));
}

function checkDefaults({ registry }: Loaded, { account, region, environment, column = {} }: Options): void {
  const check = (what: string, given: string | undefined, known: readonly string[]): void => {
    if (given !== undefined && !known.includes(given))
      throw new UsageError(`there is no ${what} "${given}"; ${suggest(given, known)}`);
  };
  check('account', account, [...registry.accounts.keys()]);
  check('environment', environment, [...registry.environments.keys()]);
  check('region', region, [...AWS_REGIONS, ...registry.network.regions.keys()]);
  for (const role of Object.keys(column)) check('kind of column', role, COLUMN_ROLES);
}

function finish(context: Context, options: Options, loaded: Loaded, reading: Reading): Report {
  if (reading.findings.some(isError))
    return { json: { entries: [] }, findings: reading.findings, exit: exitOnFailure(reading.findings) };
  const { account, region, environment, unrouted } = options;
  const { entries, findings, writes } = planImport(loaded, reading, { account, region, environment }, unrouted);
  if (!options.dryRun) writeFiles(context.root, writes, loaded.files);
  const kinds = groupBy(entries, ({ kind }) => kind);
  const counts = [...kinds].map(([kind, { length }]) => `${length} ${kind}`).join(', ');
  const left = findings.filter(({ rule }) => rule === 'not-imported').length;
  const lines = [
    ...columns(entries.map(({ cidr, kind, id }) => [cidr ?? '(request)', kind, id])),
    `${options.dryRun ? 'Would import' : 'Imported'} ${plural(entries.length, 'block')}${counts && ` (${counts})`}; ${left} not imported.`,
    ...(kinds.has('reserved') && !options.live
      ? [
          'Reserved ranges are never handed out. For VPCs in rows without an account or region, pass --account and --region.',
        ]
      : []),
    ...(kinds.has('pool') && reading.items.every(({ keys }) => !keys) && !options.live
      ? ['Pools from a table have "opt_in: true": they serve only requests that name them.']
      : []),
  ];
  return { json: { entries }, findings, lines };
}

export const importEstate: Spec = defineCommand({
  name: 'import',
  summary: 'Record an estate from tables, describe-vpcs JSON, Terraform, or the live accounts',
  flags,
  examples: [
    'import plan.xlsx --dry-run',
    'import vpcs.json subnets.json --environment prod',
    'import plan.csv --column cidr="New range"',
    'import --live',
  ],
  keys: ['entries'],

  async run(context, options, paths) {
    const live = options.live || options.sandbox;
    if (Boolean(live) === paths.length > 0) throw new UsageError('name the files to import, or pass --live');
    const files = workingFiles(context);
    const preview = options.dryRun && !live && !files.has(yamlPath(files, NETWORK_FILE));
    const loaded = loadRegistry(preview ? textFiles({ [NETWORK_FILE]: 'format: 1\npools:\n' }) : files);
    refuseOnErrors(loaded.findings);
    checkDefaults(loaded, options);
    if (!live) return finish(context, options, loaded, await readEstate(readInputs(context, paths), options.column));
    const { registry } = loaded;
    return connected(context, options, registry, async (connection) => {
      const found = await withAws(connection, registry, 'plan', (aws) => discover(aws, registry, options.region));
      const { json, lines = [], findings: notes = [] } = finish(context, options, loaded, found);
      // The rest is imported even so, but a script must not take it for the whole estate.
      const findings = [...found.failures, ...notes];
      return {
        json: { ...json, not_read: found.notRead },
        findings,
        lines: [...lines, ...notReadLines(found.notRead)],
        exit: exitOnFailure(findings),
      };
    });
  },
});

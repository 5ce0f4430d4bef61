import { existsSync, readdirSync, statSync } from 'node:fs';
import { join, normalize, resolve } from 'node:path';
import { notReadLines, readDirectory } from '@cadastre/aws';
import {
  combineWrites,
  isError,
  LIMITS,
  refuseOnErrors,
  suggest,
  textFiles,
  UsageError,
  type Content,
  type Files,
} from '@cadastre/ground';
import { readContent, writeFiles } from '@cadastre/ground/disk';
import {
  ACCELERATOR_FILES,
  COLUMN_ROLES,
  discover,
  planImport,
  planOrganization,
  readEstate,
  type Estate,
  type ImportPlan,
} from '@cadastre/importer';
import { AWS_REGIONS, homeRegionOf, loadRegistry, NETWORK_FILE, yamlPath, type Loaded } from '@cadastre/registry';
import { withAws, withOwnCredentials, type Connection } from '@cadastre/rollout';
import { workingFiles } from '@cadastre/workspace';
import type { Command } from '@commander-js/extra-typings';
import { connected, exitOnFailure } from '../connect';
import type { Context, Report } from '../context';
import { CONCURRENCY, DRY_RUN, pairs, SANDBOX } from '../flags';
import { accountLines, importLines } from '../import-lines';
import { defineCommand, type OptionsOf, type Spec } from '../spec';

const KINDS =
  'tables and lists (CSV, xlsx, Markdown; NetBox, Infoblox and the like); Terraform, its state, or "terraform show -json"; ' +
  "Landing Zone Accelerator's configuration; the JSON of describe-vpcs, describe-subnets, get-ipam-resource-cidrs or an AWS Config query";

const flags = (command: Command) =>
  command
    .argument('[files...]', KINDS)
    .option('--live', 'discover VPCs, subnets and IPAM pools in AWS')
    .option('--organization', 'with --live: first add the accounts and units of AWS Organizations')
    .option('--account <name>', 'the account of rows that name none')
    .option('--region <region>', 'the region of rows that name none; with --live, one more region to search')
    .option('--environment <name>', 'the environment of added accounts that show none of their own')
    .option('--unrouted <name=cidr>', 'a range that VPCs reuse on purpose; may be repeated', pairs)
    .option('--column <role=header>', 'settle a column, by header or number; may be repeated', pairs)
    .addOption(DRY_RUN)
    .addOption(SANDBOX)
    .addOption(CONCURRENCY);

type Options = OptionsOf<typeof flags>;

/** A folder stands for the accelerator's configuration in it, or else for its Terraform. */
function filesAt({ cwd }: Context, path: string): string[] {
  const folder = resolve(cwd, path);
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return [path];
  const accelerator = ACCELERATOR_FILES.filter((name) => existsSync(join(folder, name)));
  const terraform = readdirSync(folder).filter((name) => /\.(tf|tfvars)(\.json)?$/.test(name));
  const inside = accelerator.length > 0 ? accelerator : terraform;
  if (inside.length === 0)
    throw new UsageError(`${path} is a folder without Terraform or a network-config.yaml; name the files to import`);
  return inside.map((name) => join(path, name));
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

function planOf(loaded: Loaded, estate: Estate, { account, region, environment, unrouted }: Options): ImportPlan {
  if (estate.findings.some(isError)) return { entries: [], replaced: [], findings: estate.findings, writes: new Map() };
  return planImport(loaded, estate, { account, region, environment }, unrouted);
}

async function importFiles(
  context: Context,
  options: Options,
  loaded: Loaded,
  paths: readonly string[],
): Promise<Report> {
  const open = (path: string): Content => readContent(resolve(context.cwd, path), LIMITS.importBytes);
  const named = paths.flatMap((path) => filesAt(context, path));
  // Of tfvars the last wins, so a file that is named after its folder moves to the end.
  const inOrder = [...new Map(named.toReversed().map((path) => [normalize(path), path])).values()].reverse();
  const files: Files = new Map(inOrder.map((path) => [path, open(path)]));
  const estate = await readEstate(files, { columns: options.column, open });
  const plan = planOf(loaded, estate, options);
  if (!options.dryRun) writeFiles(context.root, plan.writes, loaded.files);
  const { entries, replaced, findings } = plan;
  const lines = importLines(plan, { dryRun: options.dryRun, fromTables: estate.items.every(({ keys }) => !keys) });
  return { json: { entries, replaced }, findings, lines, grouped: true };
}

async function importLive(context: Context, options: Options, before: Loaded, connection: Connection): Promise<Report> {
  const directory = options.organization
    ? await withOwnCredentials(connection, (aws) => readDirectory(aws, homeRegionOf(before.registry)))
    : undefined;
  const organization = directory && planOrganization(before, directory, options.environment);
  const loaded = organization?.loaded ?? before;
  const found = await withAws(connection, loaded.registry, 'plan', (aws) =>
    discover(aws, loaded.registry, options.region),
  );
  const plan = planOf(loaded, found, options);
  // The accounts stay though they cannot be read yet, since their roles are exported from their folders.
  if (!options.dryRun)
    writeFiles(context.root, combineWrites(organization?.writes ?? new Map(), plan.writes), before.files);
  // The rest is imported even so, but a script must not take it for the whole estate.
  const findings = [...found.failures, ...(organization?.findings ?? []), ...plan.findings];
  const { entries, replaced } = plan;
  return {
    json: { entries, replaced, not_read: found.notRead, ...(organization && { accounts: organization.accounts }) },
    findings,
    lines: [
      ...(organization ? accountLines(organization.accounts, found.notRead, options) : []),
      ...(found.findings.some(isError) ? [] : importLines(plan, { dryRun: options.dryRun, live: true })),
      ...notReadLines(found.notRead),
    ],
    grouped: true,
    exit: exitOnFailure(findings),
  };
}

export const importEstate: Spec = defineCommand({
  name: 'import',
  summary: 'Record an estate from tables, Terraform, the output of AWS, or the live accounts',
  flags,
  examples: [
    'import plan.xlsx --dry-run',
    'import vpcs.json subnets.json --environment prod',
    'import plan.csv --column cidr="New range"',
    'import terraform.tfstate --environment prod',
    'import ../aws-accelerator-config',
    'import --live --organization --environment prod',
  ],
  keys: ['entries'],

  async run(context, options, paths) {
    const live = options.live || options.sandbox;
    if (options.organization && !live)
      throw new UsageError('--organization reads AWS; pass --live with it, and no files');
    if (Boolean(live) === paths.length > 0) throw new UsageError('name the files to import, or pass --live');
    const files = workingFiles(context);
    const preview = options.dryRun && !live && !files.has(yamlPath(files, NETWORK_FILE));
    const loaded = loadRegistry(preview ? textFiles({ [NETWORK_FILE]: 'format: 1\npools:\n' }) : files);
    refuseOnErrors(loaded.findings);
    checkDefaults(loaded, options);
    if (!live) return importFiles(context, options, loaded, paths);
    return connected(context, options, loaded.registry, (connection) =>
      importLive(context, options, loaded, connection),
    );
  },
});

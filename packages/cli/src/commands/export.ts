import { resolve } from 'node:path';
import { exportDocument, toCsv, toJson, toPrometheus, toTfvars, toTree, type AwsIds } from '@cadastre/exporter';
import { isError, plural, suggest, textFiles, UsageError } from '@cadastre/ground';
import { writeFile, writeFiles } from '@cadastre/ground/disk';
import { HOST_PATTERN, REPOSITORY_PATTERN, type Registry } from '@cadastre/registry';
import { openSound } from '@cadastre/workspace';
import type { Command } from '@commander-js/extra-typings';
import type { Context, Report } from '../context';
import { CONCURRENCY, matching, SANDBOX } from '../flags';
import { defineCommand, type OptionsOf, type Spec } from '../spec';

const REPOSITORY = matching(REPOSITORY_PATTERN, 'Write it as ORG/REPO or ORG@ID/REPO@ID.');
const ACCOUNT = matching(/^\d{12}$/, 'An account id has twelve digits.');
const HOST = matching(HOST_PATTERN, 'Give a host name, without https://.');

const flags = (command: Command) =>
  command
    .arguments('[format]')
    .option('--format <format>', 'the same as the argument')
    .option('--out <path>', 'write to this file; for tree and cloudformation, this folder')
    .option(
      '--live',
      'add the ids of pools, VPCs, subnets, route tables and NAT gateways in AWS, and the domain names of services',
    )
    .addOption(SANDBOX)
    .addOption(CONCURRENCY)
    .option('--repository <org/repo>', 'roles: the GitHub repository, as its OIDC subject names it', REPOSITORY)
    .option(
      '--runner-account <id>',
      'roles: the account of those that GitHub assumes (default: the IPAM account)',
      ACCOUNT,
    )
    .option('--host <name>', 'roles: the host of GitHub Enterprise Server or GHE.com', HOST);

type Options = OptionsOf<typeof flags>;

const RENDERERS = new Map([
  ['json', toJson],
  ['tfvars', toTfvars],
  ['csv', toCsv],
  ['prometheus', toPrometheus],
]);

const ROLE_FORMATS = ['iam', 'cloudformation'];
const FORMATS = [...RENDERERS.keys(), 'tree', ...ROLE_FORMATS];

function deliver(context: Context, out: string | undefined, json: object, text: string): Report {
  if (out) writeFile(resolve(context.cwd, out), text);
  return out ? { json: { files: [out] }, lines: [`Wrote ${out}`] } : { json, document: text };
}

function render(context: Context, { out }: Options, format: string, registry: Registry, ids?: AwsIds): Report {
  const document = exportDocument(registry, ids);
  const text = RENDERERS.get(format)?.(document);
  if (text !== undefined) return deliver(context, out, format === 'json' ? document : { text }, text);
  const files = toTree(document, registry);
  writeFiles(resolve(context.cwd, out ?? ''), textFiles(files));
  return {
    json: { files: Object.keys(files) },
    lines: [`Wrote ${plural(Object.keys(files).length, 'file')} under ${out}`],
  };
}

export const exportAs: Spec = defineCommand({
  name: 'export',
  summary:
    'Write the registry as json (the default), tree, tfvars, csv or prometheus, or its roles as iam or cloudformation',
  flags,
  examples: [
    'export --out registry.json',
    'export tree --live --out site',
    'export csv',
    'export cloudformation --repository example@12/network@34 --out roles',
    'export iam --repository example@12/network@34',
  ],
  completes: { '<format>': { words: FORMATS } },

  async run(context, options, named) {
    const format = named ?? options.format ?? 'json';
    if (!FORMATS.includes(format)) throw new UsageError(`there is no format "${format}"; ${suggest(format, FORMATS)}`);
    if (format === 'tree' && !options.out) throw new UsageError('the tree needs a folder: --out DIR');
    if (ROLE_FORMATS.includes(format)) return (await import('./export-roles')).exportRoles(context, format, options);
    const { registry } = openSound(context).head;
    if (!options.live && !options.sandbox) return render(context, options, format, registry);
    // Loaded only now, as these bring the AWS SDK with them.
    const [{ connected, exitOnFailure }, { liveIds }] = await Promise.all([
      import('../connect'),
      import('@cadastre/rollout'),
    ]);
    return connected(context, options, registry, async (connection) => {
      const { ids, findings } = await liveIds(connection, registry);
      // A file with some ids missing would pass for one of resources that are not built.
      return findings.some(isError)
        ? { json: {}, findings, exit: exitOnFailure(findings) }
        : render(context, options, format, registry, ids);
    });
  },
});

import { resolve } from 'node:path';
import { iamPolicies, type IamOptions } from '@cadastre/aws';
import { exportDocument, toCsv, toJson, toPrometheus, toTfvars, toTree, type AwsIds } from '@cadastre/exporter';
import { isError, plural, suggest, textFiles, UsageError } from '@cadastre/ground';
import { writeFile, writeFiles } from '@cadastre/ground/disk';
import type { Registry } from '@cadastre/registry';
import { openRegistry, openSound } from '@cadastre/workspace';
import type { Context, Report } from '../context';
import type { AwsFlags } from './connect';

interface Options extends IamOptions, AwsFlags {
  format?: string;
  out?: string;
  live?: boolean;
}

const RENDERERS = new Map([
  ['json', toJson],
  ['tfvars', toTfvars],
  ['csv', toCsv],
  ['prometheus', toPrometheus],
]);
const FORMATS = [...RENDERERS.keys(), 'tree', 'iam'];

function deliver(context: Context, out: string | undefined, json: object, text: string): Report {
  if (out) writeFile(resolve(context.cwd, out), text);
  return out ? { json: { files: [out] }, lines: [`Wrote ${out}`] } : { json, document: text };
}

function render(context: Context, { out }: Options, format: string, registry: Registry, ids?: AwsIds): Report {
  const document = exportDocument(registry, ids);
  const text = RENDERERS.get(format)?.(document);
  if (text !== undefined) return deliver(context, out, format === 'json' ? document : { text }, text);
  const files = toTree(document, [...registry.accounts.keys()]);
  writeFiles(resolve(context.cwd, out ?? ''), textFiles(files));
  return {
    json: { files: Object.keys(files) },
    lines: [`Wrote ${plural(Object.keys(files).length, 'file')} under ${out}`],
  };
}

export async function exportAs(context: Context, options: Options, named?: string): Promise<Report> {
  const format = named ?? options.format ?? 'json';
  if (!FORMATS.includes(format)) throw new UsageError(`there is no format "${format}"; ${suggest(format, FORMATS)}`);
  if (format === 'tree' && !options.out) throw new UsageError('the tree needs a folder: --out DIR');
  if (format === 'iam') {
    const policies = iamPolicies(openRegistry(context).registry, options);
    return deliver(context, options.out, policies, toJson(policies));
  }
  const { registry } = openSound(context).head;
  if (!options.live && !options.sandbox) return render(context, options, format, registry);
  const [{ connected, exitOnFailure }, { liveIds }] = await Promise.all([
    import('./connect'),
    import('@cadastre/rollout'),
  ]);
  return connected(context, options, registry, async (connection) => {
    const { ids, findings } = await liveIds(connection, registry);
    // A file with some ids missing would pass for one of resources that are not built.
    return findings.some(isError)
      ? { json: {}, findings, exit: exitOnFailure(findings) }
      : render(context, options, format, registry, ids);
  });
}

import {
  errorAt,
  filesUnder,
  isError,
  isReadable,
  plural,
  Refusal,
  refuseOnErrors,
  sameContent,
  wholeFile,
  type Files,
  type Writes,
} from '@cadastre/ground';
import { writeFiles } from '@cadastre/ground/disk';
import { effectsForPolicy, judge } from '@cadastre/review';
import { inputFor, openPack, WASM_FILE } from '@cadastre/validator';
import { buildPolicy, testPolicy } from '@cadastre/validator/opa';
import { builtInPolicies, openRegistry, openView, policiesOf, policyRequest, workingFiles } from '@cadastre/workspace';
import type { Context, Report } from '../context';
import { columns } from '../print';

const ownFolder = (context: Context): Files => filesUnder(workingFiles(context), 'policies');
const inFolder = (files: Files | Writes): Writes =>
  new Map(
    [...files].flatMap(([path, content]) => (content && isReadable(content) ? [[`policies/${path}`, content]] : [])),
  );

export function list(context: Context): Report {
  const { files, registry } = openRegistry(context);
  const pack = openPack(policiesOf(context, files));
  if ('rule' in pack) throw new Refusal([pack]);
  const rules = [...pack.rules].map(([rule, info]) => ({
    rule,
    ...info,
    set_in: [...registry.environments.values()].filter(({ policy }) => Object.hasOwn(policy, rule)).map(({ id }) => id),
  }));
  return {
    json: { rules },
    lines: columns([
      ['RULE', 'SET IN', ''],
      ...rules.map(({ rule, set_in, description }) => [rule, set_in.join(', '), description]),
    ]),
  };
}

export function build(context: Context, { check }: { check?: boolean }): Report {
  const folder = check ? policiesOf(context, workingFiles(context)) : ownFolder(context);
  const { writes, findings, opa } = buildPolicy(folder, context.env);
  if (!check) writeFiles(context.root, inFolder(writes));
  const stale = [...writes].filter(([path, content]) => check && !sameContent(content ?? undefined, folder.get(path)));
  const errors = stale.map(([path]) =>
    errorAt(
      'policy-stale',
      wholeFile(`policies/${path}`),
      `policies/${path} is not what OPA ${opa} makes of the sources; run "cadastre policy build" and commit the result`,
    ),
  );
  return {
    json: { opa },
    findings: [...errors, ...findings],
    lines:
      errors.length > 0 ? [] : [`policies/${WASM_FILE} ${check ? 'matches its sources' : 'is built'} (OPA ${opa}).`],
  };
}

export function test(context: Context): Report {
  const { report, findings } = testPolicy(policiesOf(context, workingFiles(context)), context.env);
  return { json: { report }, findings, lines: report.split('\n').map((line) => line.replaceAll('\t', '  ')) };
}

export async function input(context: Context, { base }: { base?: string }): Promise<Report> {
  const view = openView(context, { base });
  refuseOnErrors(view.head.findings);
  const review = await judge(view, { allocate: true });
  const { request, findings } = policyRequest(view, review.registry, effectsForPolicy(review.changes, review.freed));
  if (!request || findings.some(isError)) throw new Refusal(findings);
  context.out(`${JSON.stringify(inputFor(request), null, 2)}\n`);
  return { json: {}, printed: true };
}

export function init(context: Context): Report {
  if (ownFolder(context).size > 0)
    throw new Refusal([
      errorAt('exists', wholeFile('policies'), 'policies/ is there already; move it away to start afresh'),
    ]);
  const writes = inFolder(builtInPolicies(context));
  writeFiles(context.root, writes);
  return { json: { files: [...writes.keys()] }, lines: [`Copied ${plural(writes.size, 'file')} to policies/.`] };
}

import { allocationsJson, type Allocated } from '@cadastre/allocator';
import { renderComment } from '@cadastre/bot';
import { Repository } from '@cadastre/git';
import { isError, plural, UsageError } from '@cadastre/ground';
import { changeJson } from '@cadastre/planner';
import type { Tags } from '@cadastre/registry';
import * as flows from '@cadastre/review';
import { openView } from '@cadastre/workspace';
import type { Context, Report } from '../context';
import { toAnnotations, toSarif } from '../formats';
import { columns, tally } from '../print';

interface Options {
  base?: string;
  dryRun?: boolean;
}

export async function check(context: Context, { base, format }: Options & { format?: string }): Promise<Report> {
  const { findings: own, inherited, registry, passed } = await flows.judge(openView(context, { base }));
  const findings = [...own, ...inherited];
  if (format === 'sarif' || format === 'github') {
    const prefix = Repository.find(context.root, context.env)?.prefix() ?? '';
    return {
      json: {},
      findings,
      quiet: true,
      document: (format === 'sarif' ? toSarif : toAnnotations)(findings, prefix),
    };
  }
  const size = `${plural(registry.entries.length, 'entry', 'entries')} in ${plural(registry.accounts.size, 'account')}, ${plural(registry.pools.size, 'pool')}`;
  return {
    json: {},
    findings,
    lines: [
      passed ? `Passed: ${size}${findings.length > 0 ? `; ${tally(findings)}` : ''}.` : `Refused: ${tally(findings)}.`,
    ],
  };
}

export function allocationReport(
  { allocations, findings }: Pick<Allocated, 'allocations' | 'findings'>,
  dryRun?: boolean,
): Report {
  if (findings.some(isError))
    return { json: { allocations: [] }, findings, lines: [`Refused: ${tally(findings)}. Nothing was written.`] };
  const rows = allocations.map(({ subject, cidr, pool, repinned }) => [
    subject.id,
    cidr.text,
    `from ${pool}`,
    repinned ? `(${repinned})` : '',
  ]);
  const summary =
    rows.length === 0
      ? 'There is no open request.'
      : `${dryRun ? 'Would pin' : 'Pinned'} ${plural(rows.length, 'block')}.`;
  return { json: { allocations: allocationsJson(allocations) }, findings, lines: [...columns(rows), summary] };
}

export async function allocate(context: Context, { hold, ...options }: Options & { hold?: string }): Promise<Report> {
  if (hold !== undefined && !/^\S.{0,199}$/.test(hold))
    throw new UsageError('--hold needs a name of one line, such as that of your branch');
  return allocationReport(
    hold ? await flows.allocateAndHold(context, hold, options) : flows.allocateAndPin(context, options),
    options.dryRun,
  );
}

type RequestOptions = Options &
  Pick<flows.NewRequest, 'size' | 'pool' | 'layout' | 'ipv6' | 'family'> & { tag?: Tags; reservation?: boolean };

export function request(
  context: Context,
  options: RequestOptions,
  account: string,
  region: string,
  name: string,
): Report {
  const wanted: flows.NewRequest = {
    ...options,
    account,
    region,
    name,
    kind: options.reservation ? 'reservation' : 'vpc',
    tags: options.tag,
  };
  return allocationReport(
    flows.allocateAndPin(context, { ...options, advise: true, edits: (files) => flows.requestEdits(files, wanted) }),
    options.dryRun,
  );
}

export async function review(context: Context, { base }: Options): Promise<Report> {
  const result = await flows.judge(openView(context, { base }), { allocate: true });
  const json = {
    allocations: allocationsJson(result.allocations),
    changes: result.changes.map(changeJson),
    freed: flows.freedJson(result),
    modules: flows.modulesJson(result),
  };
  return {
    json,
    findings: [...result.findings, ...result.inherited],
    quiet: true,
    document: context.json ? '' : renderComment(result),
  };
}

export function retire(context: Context, _: object, id: string): Report {
  const result = flows.retire(context, id);
  return {
    json: result,
    lines: [
      `${result.id} is retired as of ${result.retired}. Once that is merged, apply deletes it; "cadastre prune" can remove its entry from ${result.until}.`,
    ],
  };
}

export function prune(context: Context, { dryRun, sandbox }: Options & { sandbox?: boolean }): Report {
  const { removed, kept } = flows.prune(context, { dryRun, sandbox });
  const lines = [
    ...removed.map((id) => `${dryRun ? 'Would remove' : 'Removed'} ${id}`),
    ...kept.map(({ id, reason }) => `Kept ${id}: ${reason}`),
  ];
  return { json: { removed, kept }, lines: lines.length > 0 ? lines : ['Nothing is retired.'] };
}

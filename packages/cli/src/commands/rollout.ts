import { pinEdits } from '@cadastre/allocator';
import { notReadLines } from '@cadastre/aws';
import { plural, sortFindings } from '@cadastre/ground';
import { changeJson, planText } from '@cadastre/planner';
import { allocateAndPin } from '@cadastre/review';
import { chosenByAmazon, findDrift, openForRollout, stagesNamed, stageStatuses, type Drift } from '@cadastre/rollout';
import { EXIT, type Context, type Report } from '../context';
import { columns } from '../print';
import { connected, exitOnFailure, SANDBOX_LABEL, type AwsFlags } from './connect';
import { allocationReport } from './requests';

export function drift(context: Context, options: AwsFlags & { env?: string }): Promise<Report> {
  return driftWith(context, options);
}

export function driftWith(
  context: Context,
  options: AwsFlags & { env?: string },
  onResult?: (drift: Drift) => Promise<void>,
): Promise<Report> {
  const { registry } = openForRollout(context);
  const stages = stagesNamed(registry, options.env);
  return connected(context, options, registry, async (connection) => {
    const result = await findDrift(connection, registry, stages);
    await onResult?.(result);
    const { changes, findings, found, notRead } = result;
    const failed = exitOnFailure(findings);
    const verdict = found
      ? 'AWS has drifted from the registry.'
      : notRead.length > 0
        ? 'No drift in what could be read.'
        : 'No drift.';
    return {
      json: { changes: changes.map(changeJson), not_read: notRead },
      findings: sortFindings(findings),
      lines: [...(changes.length > 0 ? planText(changes) : []), ...notReadLines(notRead), verdict],
      exit: failed ?? (found ? EXIT.drift : EXIT.done),
    };
  });
}

export function pin(context: Context, options: AwsFlags & { dryRun?: boolean }): Promise<Report> {
  const { registry } = openForRollout(context);
  return connected(context, options, registry, async (connection) => {
    const chosen = await chosenByAmazon(connection, registry);
    const carved = allocateAndPin(context, { dryRun: options.dryRun, edits: () => pinEdits(chosen) });
    return allocationReport({ ...carved, allocations: [...chosen, ...carved.allocations] }, options.dryRun);
  });
}

export function status(context: Context, { sandbox }: AwsFlags): Report {
  const stages = stageStatuses(context, sandbox);
  const rows = stages.map(({ stage, status, commit, at, waiting, running, unfinished }) => {
    const notes = [
      running && 'running now',
      unfinished && 'last run unfinished',
      waiting.length > 0 && `${plural(waiting.length, 'change')} waiting`,
    ];
    return [stage, status, commit?.slice(0, 7) ?? '', at ?? '', notes.filter(Boolean).join('; ')];
  });
  return {
    json: { sandbox, stages },
    lines: [...columns([['STAGE', 'STATUS', 'COMMIT', 'APPLIED', ''], ...rows]), ...(sandbox ? [SANDBOX_LABEL] : [])],
  };
}

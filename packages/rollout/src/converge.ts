import { setTimeout as sleep } from 'node:timers/promises';
import { AWS_RULE, execute, takesDays, type Aws, type ExecuteOptions, type Outcome } from '@cadastre/aws';
import { errorAt, isDefined, isError, warningAt, type Finding } from '@cadastre/ground';
import { describeChange, isDerived, kindOf, subjectOf, type Change } from '@cadastre/planner';
import type { Registry } from '@cadastre/registry';
import type { Connection } from './connection';
import { checkedAgainstEstate } from './estate';
import { planLive, type LivePlan, type Selection } from './live-plan';

export interface Pass extends Pick<ExecuteOptions, 'signal' | 'authorizationFor' | 'onOutcome'> {
  aws: Aws;
  connection: Connection;
  registry: Registry;
  selection: Selection;
  /** Which of the plan's changes this pass is for. */
  only?: (change: Change) => boolean;
  /** An earlier run may have left writes that reads do not show yet. */
  unsettled: boolean;
  /** Sees the plan before anything is written, and returns why it may not be carried out. */
  approve(changes: readonly Change[]): Promise<Finding[]>;
  note(message: string): void;
}

export interface PassResult {
  outcomes: Outcome[];
  findings: Finding[];
  /** The fresh plan that showed nothing left but waits; absent if the pass did not get there. */
  converged?: LivePlan;
  uncertain: boolean;
}

const LOOKS_TO_SETTLE = 4;
const LEAST_LOOKS = 8;

async function look({ aws, registry, selection, only }: Pass): Promise<LivePlan> {
  const plan = await planLive(aws, registry, selection);
  return only ? { ...plan, changes: plan.changes.filter(only) } : plan;
}

/** What AWS is still working on in this pass's stages, and is worth waiting for. */
function inProgress({ selection }: Pass, { live, matches }: LivePlan): string[] {
  const busy = live.unsettled.filter(({ failed }) => !failed);
  const states = new Map(busy.map(({ resource, state }) => [resource, state]));
  const lines: string[] = [];
  for (const [desired, existing] of matches) {
    const state = states.get(existing);
    if (!state || !selection.stages.includes(desired.environment)) continue;
    if (!takesDays(desired, state)) lines.push(`${desired.id} is ${state}`);
  }
  return lines;
}

/** Plans again until `done`, or until neither lagging reads nor work in progress can explain what is left. */
async function lookUntil(pass: Pass, done: (plan: LivePlan) => boolean): Promise<LivePlan> {
  const start = Date.now();
  for (let attempt = 0; ; attempt++) {
    const plan = await look(pass);
    const busy = inProgress(pass, plan).length > 0;
    const patience = busy ? pass.aws.timing.timeoutMs : pass.aws.timing.settleMs;
    if ((!busy && done(plan)) || pass.signal.aborted || (attempt >= LEAST_LOOKS && Date.now() - start > patience))
      return plan;
    await pass.aws.pause(attempt, pass.signal);
  }
}

async function letReadsSettle(pass: Pass): Promise<void> {
  const { settleMs } = pass.aws.timing;
  pass.note(`The last run did not finish; letting reads settle for ${Math.ceil(settleMs / 1000)} s.`);
  for (let i = 0; i < LOOKS_TO_SETTLE && !pass.signal.aborted; i++) {
    await look(pass);
    await sleep(settleMs / LOOKS_TO_SETTLE, undefined, { signal: pass.signal }).catch(() => undefined);
  }
}

function findingOf({ change, status, reason }: Outcome): Finding | undefined {
  const { action, kind, id, desired } = change;
  const subject = subjectOf(desired);
  if (status === 'failed') return errorAt(AWS_RULE, subject, `could not ${action} ${kind} ${id}: ${reason}`);
  if (status === 'waiting')
    return warningAt('waiting', subject, `waiting to ${action} ${kind} ${id}: ${reason}; a later run finishes this`);
  if (status !== 'refused') return undefined;
  const { derived } = kindOf(change);
  const risk = derived && action === 'create' ? `, so ${derived.risk}` : '';
  return warningAt(kind, subject, `could not ${action} ${describeChange(change)}${risk}: ${reason}`);
}

/** Plans, carries the plan out, and plans again until AWS shows the result. */
export async function converge(pass: Pass): Promise<PassResult> {
  const { registry, signal } = pass;
  if (pass.unsettled) await letReadsSettle(pass);
  const plan = await checkedAgainstEstate(pass.connection, registry, await lookUntil(pass, () => true));
  const refusals = signal.aborted ? [] : await pass.approve(plan.changes);
  if (refusals.length > 0) {
    const outcomes = plan.changes.map((change): Outcome => ({
      change,
      status: 'skipped',
      reason: 'the plan was not approved',
    }));
    return { outcomes, findings: [...plan.findings, ...refusals], uncertain: false };
  }

  const ids = new Map(plan.live.ids);
  for (const [desired, { awsId }] of plan.matches) if (awsId && !plan.blocked.has(desired)) ids.set(desired.key, awsId);
  const blocked = new Set([...plan.blocked.keys()].map(({ key }) => key));
  const { outcomes, uncertain } = await execute(plan.changes, {
    ...pass,
    registry: registry.network.name,
    desired: plan.desired,
    ids,
    blocked,
  });
  const findings = [...plan.findings, ...outcomes.map(findingOf).filter(isDefined)];
  const wrote = outcomes.some(({ status }) => status !== 'skipped');
  // What a run that stops early has written may not be readable yet when the next one starts.
  const stopped = (more: readonly Finding[]): PassResult => ({
    outcomes,
    findings: [...findings, ...more],
    uncertain: uncertain || wrote,
  });
  const stage = registry.environments.get(pass.selection.stages[0] ?? '') ?? registry.network;
  if (signal.aborted)
    return stopped([errorAt('interrupted', stage, `${stage.id} was interrupted; run apply again to finish it`)]);
  const skipped = outcomes.find(({ status }) => status === 'skipped');
  if (findings.some(isError)) return stopped([]);
  if (skipped)
    return stopped([
      errorAt('conflict', subjectOf(skipped.change.desired), `${skipped.change.id} was not applied: ${skipped.reason}`),
    ]);

  const explained = new Set(outcomes.filter(({ status }) => status !== 'done').map(({ change }) => change.desired.key));
  const left = ({ changes }: LivePlan): Change[] => changes.filter(({ desired }) => !explained.has(desired.key));
  try {
    const last = wrote ? await lookUntil(pass, (fresh) => left(fresh).length === 0) : plan;
    // What is derived follows what others do in AWS, so it may come due during the run. The next plan has it.
    const remaining = [
      ...left(last)
        .filter((change) => !isDerived(change))
        .map((change) => `${change.action} ${describeChange(change)}`),
      ...inProgress(pass, last),
    ];
    const problems = [
      ...last.findings.filter(isError),
      ...remaining.map((what) =>
        errorAt(AWS_RULE, stage, `AWS does not show the result yet (${what}); run apply again`),
      ),
    ];
    return problems.length > 0 ? stopped(problems) : { outcomes, findings, converged: last, uncertain: false };
  } catch (error) {
    return stopped([errorAt(AWS_RULE, stage, `the result could not be read back: ${(error as Error).message}`)]);
  }
}

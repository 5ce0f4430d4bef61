import {
  AWS_RULE,
  correctMarks,
  execute,
  markedWiring,
  type Aws,
  type ExecuteOptions,
  type JobOptions,
  type Outcome,
} from '@cadastre/aws';
import type { UnbuiltRecord } from '@cadastre/git';
import { errorAt, groupBy, isDefined, isError, plural, ServiceError, warningAt, type Finding } from '@cadastre/ground';
import {
  describeChange,
  isDerived,
  kindOf,
  livesInOrganization,
  placeOfVpc,
  subjectOf,
  wiringAmong,
  type Change,
  type Kind,
  type Resource,
} from '@cadastre/planner';
import type { Registry } from '@cadastre/registry';
import { checkedAgainstEstate } from './estate';
import type { LivePlan } from './live-plan';
import { inProgress, letReadsSettle, look, lookUntil } from './looking';
import { readBack } from './reading-back';
import { refusedBy, unbuiltIn } from './never-built';
import { notReadyIn, reachedBy } from './new-accounts';
import type { Selection } from './selection';
import { marksDue, staleAmong } from './wiring';

export interface Pass extends Pick<ExecuteOptions, 'signal' | 'authorizationFor' | 'onOutcome'> {
  aws: Aws;
  registry: Registry;
  selection: Selection;
  /** Which of the plan's changes this pass is for. */
  only?: (change: Change) => boolean;
  /** It has the apply role. */
  mayWrite: boolean;
  /** An earlier run may have left writes that reads do not show yet. */
  unsettled: boolean;
  /** A plan that was made just before the lock was taken, with no other run in between. */
  previewed?: LivePlan;
  /** Sees the plan before anything is written, and returns why it may not be carried out. */
  approve(changes: readonly Change[]): Promise<Finding[]>;
  note(message: string): void;
}

export interface PassResult {
  outcomes: Outcome[];
  findings: Finding[];
  /** The fresh plan that showed nothing left but waits; absent if the pass did not get there. */
  converged?: LivePlan;
  /** With it, the kinds of wiring that its VPCs are marked with. */
  wiring?: Kind[];
  uncertain: boolean;
  /** What it could not build or adopt. */
  unbuilt: UnbuiltRecord[];
  /** The ids of the new accounts that it has got into. */
  reached: string[];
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

/** Links that wait for the same change share a finding. */
function findingsOf(outcomes: readonly Outcome[]): Finding[] {
  const alike = groupBy(outcomes, (outcome) => outcome.after ?? outcome);
  const withRest = ([first, ...rest]: readonly Outcome[]): Outcome =>
    rest.length > 0
      ? {
          ...(first as Outcome),
          reason: `${first?.reason}, as ${rest.length > 1 ? 'do' : 'does'} ${plural(rest.length, 'other change')}`,
        }
      : (first as Outcome);
  return [...alike.values()].map(withRest).map(findingOf).filter(isDefined);
}

/** `unanswered`: a write may yet take effect. */
type Carried = Omit<PassResult, 'unbuilt' | 'reached'> & { unanswered?: boolean };

/** A VPC loses a mark only once a fresh read shows nothing of that wiring. Returns the kinds that stay marked. */
async function settleMarks({ mayWrite }: Pass, last: LivePlan, job: JobOptions): Promise<Kind[]> {
  const due = marksDue(last);
  if (mayWrite) await correctMarks(staleAmong(due), job);
  const marked = mayWrite ? [] : [...due.keys()].flatMap(markedWiring);
  return wiringAmong([...marked, ...[...due.values()].flat()]);
}

async function carryOut(pass: Pass, plan: LivePlan): Promise<Carried> {
  const { registry, signal } = pass;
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
  const job = { ...pass, registry: registry.network.name, desired: plan.desired, existing: plan.live.resources, ids };
  const { outcomes, uncertain, hasWritten } = await execute(plan.changes, { ...job, blocked, awaited: plan.awaited });
  const findings = [...plan.findings, ...findingsOf(outcomes)];
  const wrote = hasWritten || outcomes.some(({ status }) => status !== 'skipped');
  // What a run that stops early has written may not be readable yet when the next one starts.
  const stopped = (more: readonly Finding[]): Carried => ({
    unanswered: uncertain,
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
  // An account may become ready during the run. What is due there was not approved, and is the next run's to do.
  const notReady = new Set(notReadyIn(registry, plan).map(({ awsId }) => awsId));
  const isForLater = ({ account, ends = [] }: Resource): boolean =>
    [account, ...ends.map((end) => placeOfVpc(end).account)].some((id) => notReady.has(id));
  const left = ({ changes }: LivePlan): Change[] =>
    changes.filter(({ desired }) => !explained.has(desired.key) && !isForLater(desired));
  let failure = 'the result could not be read back';
  try {
    // A read that lags can also make a plan refuse what has just been built.
    const isDone = (fresh: LivePlan): boolean => left(fresh).length === 0 && !fresh.findings.some(isError);
    const last = wrote ? await readBack(pass, plan, isDone) : plan;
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
    if (problems.length > 0) return stopped(problems);
    failure = 'the marks of wired VPCs could not be brought up to date';
    const wiring = await settleMarks(pass, last, job);
    return { outcomes, findings, converged: last, wiring, uncertain: false };
  } catch (error) {
    return stopped([errorAt(AWS_RULE, stage, `${failure}: ${(error as Error).message}`)]);
  }
}

/** What the plan refused was never sent. What AWS refused counts only once a settled read shows nothing of it. */
async function unbuiltAfter(pass: Pass, plan: LivePlan, { outcomes, unanswered }: Carried): Promise<UnbuiltRecord[]> {
  const [stage = ''] = pass.selection.stages;
  const isRefused = refusedBy(plan);
  const refused = unbuiltIn(plan, stage, isRefused);
  // An account that is waited for may yet come to be, and the record would let a pull request ask for another.
  const isUndone = ({ status, change }: Outcome): boolean =>
    status !== 'done' && !(status === 'waiting' && livesInOrganization(change));
  const undone = new Set(outcomes.filter(isUndone).map(({ change }) => change.desired.key));
  const isGivenUp = (resource: Resource): boolean => undone.has(resource.key) || isRefused(resource);
  const hasFailed = outcomes.some(({ status }) => status === 'failed');
  const mayBeMore = unbuiltIn(plan, stage, isGivenUp).length > refused.length;
  if (!hasFailed || !mayBeMore || unanswered) return refused;
  try {
    await letReadsSettle(pass, 'Something could not be built');
    const settled = await look(pass);
    return pass.signal.aborted ? refused : unbuiltIn(settled, stage, isGivenUp);
  } catch (error) {
    if (error instanceof ServiceError) return refused;
    throw error;
  }
}

async function firstPlan(pass: Pass): Promise<LivePlan> {
  const { aws, registry, unsettled, previewed } = pass;
  if (unsettled) await letReadsSettle(pass, 'The last run did not finish');
  // Nothing is written on the strength of a plan that was made outside the lock.
  const isEnough = !pass.mayWrite && !pass.only && !unsettled && previewed && inProgress(pass, previewed).length === 0;
  if (isEnough) return previewed;
  aws.traffic.remember();
  return checkedAgainstEstate(aws, registry, await lookUntil(pass, () => true));
}

/** Plans, carries the plan out, and plans again until AWS shows the result. */
export async function converge(pass: Pass): Promise<PassResult> {
  const plan = await firstPlan(pass);
  const result = await carryOut(pass, plan);
  // An interruption cuts the settling short.
  const unbuilt = pass.signal.aborted ? [] : await unbuiltAfter(pass, plan, result);
  return { ...result, unbuilt, reached: reachedBy(pass.registry, plan, result.outcomes) };
}

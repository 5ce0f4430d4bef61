import { AWS_RULE, type Aws, type Outcome } from '@cadastre/aws';
import { applyRecords, type State, type StateStore } from '@cadastre/git';
import { countEach, errorAt, Refusal, refuseOnErrors, ServiceError, type Finding } from '@cadastre/ground';
import type { Change, ChangeJson } from '@cadastre/planner';
import { NETWORK_STAGE, type Loaded } from '@cadastre/registry';
import type { Host } from '@cadastre/workspace';
import { unapproved } from './approval';
import { authorizations } from './byoip';
import { withAws, type Connection } from './connection';
import { converge, type Pass, type PassResult } from './converge';
import { gateFindings, revisionToRecord, type Overrides } from './gate';
import { withLinksBegun, withLinksLeft } from './links-record';
import { markUnsettled, waitForLock, type Lock, type LockRequest } from './lock';
import { withoutRetried, withUnbuilt } from './never-built';
import { withReached } from './new-accounts';
import type { Preview } from './preview';
import { withDeletionsDone, withoutReinstated, withStageApplied } from './record';
import { revisionOf, type Revision } from './revision';
import { stagesNamed } from './selection';
import { accountsOfShard, belongsToOneShard, isCommonToShards, type Shard } from './shards';
import { withWiringBegun, withWiringLeft } from './wiring-record';

export interface ApplyRequest extends Overrides {
  /** Left out, every stage. */
  stage?: string;
  shard?: Shard;
  approved?: readonly ChangeJson[];
  /** Spares a stage with nothing to approve a second read, unless another run may have come between. */
  previewed?: Preview;
  /** How long to wait for a stage that another run has locked. Default: not at all. */
  waitMs?: number;
  signal: AbortSignal;
  /** Sees each stage's plan before it is carried out. */
  confirm(stage: string, changes: readonly Change[]): Promise<boolean>;
  onOutcome(outcome: Outcome, commit: string | undefined): void;
  note(message: string): void;
}

export interface StageResult {
  stage: string;
  /** A shard that succeeds is `partial`: only a whole run records the stage. */
  status: 'applied' | 'partial' | 'failed' | 'not started';
  outcomes: Outcome[];
  findings: Finding[];
}

interface Run {
  host: Host;
  connection: Connection;
  loaded: Loaded;
  revision: Revision;
  store: StateStore;
  request: ApplyRequest;
}

/** Between two tries at a lock, each of which asks the remote. */
const pauseOf = ({ timing }: Aws): number => timing.pauseMs * 25;

/** An approved plan without changes can write nothing, so it needs no more than the plan role. */
const mayWrite = ({ approved }: ApplyRequest): boolean => approved?.length !== 0;

function passFor({ host, loaded: { registry }, revision, request }: Run, aws: Aws, stage: string, lock: Lock): Pass {
  const { previewed } = request;
  const isCurrent = previewed?.stateVersion !== undefined && previewed.stateVersion === lock.follows;
  return {
    aws,
    previewed: isCurrent ? previewed.plan : undefined,
    registry,
    selection: { stages: [stage] },
    mayWrite: mayWrite(request),
    unsettled: lock.unsettled,
    signal: AbortSignal.any([request.signal, lock.lost]),
    authorizationFor: authorizations(host.env),
    onOutcome: (outcome) => request.onOutcome(outcome, revision.commit),
    note: request.note,
    async approve(changes) {
      const extra = request.approved ? unapproved(changes, request.approved) : [];
      if (extra.length > 0 || changes.length === 0 || (await request.confirm(stage, changes))) return extra;
      return [
        errorAt(
          'declined',
          registry.environments.get(stage) ?? registry.network,
          `${stage} was not applied, as the answer was not "yes"`,
        ),
      ];
    },
  };
}

/** The first shard to get there applies the stage's pools, shares and reservations; the others wait, and find nothing left. */
async function convergeShard(run: Run, pass: Pass, request: LockRequest, shard: Shard): Promise<PassResult> {
  const accounts = accountsOfShard(pass.registry, request.stage, shard);
  const forPools = { ...request, name: `${request.name} (pools)`, group: undefined, admit: undefined };
  const patience = { limitMs: Infinity, pauseMs: pauseOf(pass.aws), signal: pass.signal };
  const { unsettled, release } = await waitForLock(forPools, run.host.env, patience);
  let pools: PassResult | undefined;
  try {
    const selection = { ...pass.selection, accounts: () => false };
    pools = await converge({ ...pass, unsettled, only: isCommonToShards, selection });
  } finally {
    await release((state) => (pools?.uncertain ? markUnsettled(state, request.stage, true) : state));
  }
  if (!pools.converged) return pools;
  const own = await converge({
    ...pass,
    only: belongsToOneShard,
    selection: { ...pass.selection, accounts: (account) => accounts.has(account) },
  });
  return { ...own, outcomes: [...pools.outcomes, ...own.outcomes], findings: [...pools.findings, ...own.findings] };
}

async function applyStage(run: Run, aws: Aws, stage: string): Promise<StageResult> {
  const {
    host,
    connection,
    loaded: { registry },
    revision,
    store,
    request,
  } = run;
  const { shard } = request;
  await aws.forgetFailedSignIns();
  const lockRequest: LockRequest = {
    store,
    stage,
    name: stage,
    now: host.now,
    subject: registry.environments.get(stage) ?? registry.network,
    group: shard && `${revision.digest} ${shard.count}`,
    part: shard && String(shard.index),
    admit(state) {
      refuseOnErrors(gateFindings(registry, stage, state, revision, request, connection.sandbox === true));
      const cleared = withoutRetried(withoutReinstated(state, registry, stage), registry, stage);
      return withLinksBegun(withWiringBegun(cleared, registry, stage), registry, stage);
    },
  };
  let result: PassResult | undefined;
  try {
    const lock = await waitForLock(lockRequest, host.env, {
      limitMs: request.waitMs ?? 0,
      pauseMs: pauseOf(aws),
      signal: request.signal,
      note: request.note,
    });
    const finish = (found: State): State => {
      if (!result) return found;
      // Another shard may yet build what this one could not.
      const state = withReached(shard ? found : withUnbuilt(found, result.unbuilt), result.reached);
      if (!result.converged || shard) {
        const noted = withDeletionsDone(state, registry, stage, result.outcomes);
        return result.uncertain ? markUnsettled(noted, stage, true) : noted;
      }
      const wired = withWiringLeft(
        markUnsettled(state, stage, false),
        registry,
        stage,
        result.converged,
        result.wiring ?? [],
      );
      return withStageApplied(
        withLinksLeft(wired, registry, stage, result.converged),
        registry,
        stage,
        revisionToRecord(state, stage, revision),
        result.converged,
        result.outcomes,
        host.now(),
      );
    };
    try {
      const pass = passFor(run, aws, stage, lock);
      result = await (shard ? convergeShard(run, pass, lockRequest, shard) : converge(pass));
    } finally {
      await lock.release(finish);
    }
    return {
      stage,
      status: result.converged ? (shard ? 'partial' : 'applied') : 'failed',
      outcomes: result.outcomes,
      findings: result.findings,
    };
  } catch (error) {
    // Earlier stages have been applied, so their summary must survive this one's failure.
    if (!(error instanceof Refusal || error instanceof ServiceError)) throw error;
    const findings =
      error instanceof Refusal ? error.findings : [errorAt(AWS_RULE, lockRequest.subject, error.message)];
    return {
      stage,
      status: result || error instanceof ServiceError ? 'failed' : 'not started',
      outcomes: result?.outcomes ?? [],
      findings: [...(result?.findings ?? []), ...findings],
    };
  }
}

const hasOutcome = ({ outcomes }: StageResult, wanted: Outcome['status']): boolean =>
  outcomes.some(({ status }) => status === wanted);

/** What a stage has done, once a later run of it speaks for its waits. */
function withoutWaits(result: StageResult): StageResult {
  return {
    ...result,
    outcomes: result.outcomes.filter(({ status }) => status === 'done'),
    findings: result.findings.filter(({ rule }) => rule !== 'waiting'),
  };
}

/** Other stages may have cleared the way for what one waits for. So those with waits run again, the last first. */
async function finishWaits(
  first: readonly StageResult[],
  again: (stage: string) => Promise<StageResult>,
): Promise<StageResult[]> {
  const results = [...first];
  const lastOf = (stage: string): number => results.findLastIndex((result) => result.stage === stage);
  const isDue = ({ stage }: StageResult): boolean => {
    const last = results[lastOf(stage)] as StageResult;
    const hasMovedSince = results.slice(lastOf(stage) + 1).some((later) => hasOutcome(later, 'done'));
    // AWS itself may have let go of what the first stage deletes.
    const isOwedARun = stage === NETWORK_STAGE && lastOf(stage) === 0;
    return hasOutcome(last, 'waiting') && (hasMovedSince || isOwedARun);
  };
  for (let due; results.every(({ status }) => status === 'applied') && (due = first.findLast(isDue));) {
    results[lastOf(due.stage)] = withoutWaits(results[lastOf(due.stage)] as StageResult);
    results.push(await again(due.stage));
  }
  return results;
}

/** Applies one stage or all of them. A stage starts only when the one before has nothing left but waits. */
export async function apply(
  host: Host,
  connection: Connection,
  loaded: Loaded,
  request: ApplyRequest,
): Promise<StageResult[]> {
  const stages = stagesNamed(loaded.registry, request.stage);
  const revision = revisionOf(host, loaded.files);
  const run = {
    host,
    connection,
    loaded,
    revision,
    request,
    store: applyRecords(host.root, revision.repository, connection.sandbox),
  };
  return withAws(connection, loaded.registry, mayWrite(request) ? 'apply' : 'plan', async (aws) => {
    const results: StageResult[] = [];
    for (const stage of stages) {
      const open = results.every(({ status }) => status === 'applied');
      results.push(
        open ? await applyStage(run, aws, stage) : { stage, status: 'not started', outcomes: [], findings: [] },
      );
    }
    return results.length > 1 ? finishWaits(results, (stage) => applyStage(run, aws, stage)) : results;
  });
}

/** For people. In JSON, one that was begun is `skipped` like the rest. */
export function outcomeWord({ status, isBegun }: Outcome): string {
  return isBegun ? 'unfinished' : status;
}

export function wasDeclined({ findings }: StageResult): boolean {
  return findings.some(({ rule }) => rule === 'declined');
}

/** Such as `applied (4 done, 1 waiting)`. */
export function summaryOf(result: StageResult): string {
  const { status, outcomes } = result;
  if (wasDeclined(result)) return 'not applied (declined)';
  const counts = countEach(
    ['done', 'waiting', 'refused', 'failed', 'unfinished', 'skipped'],
    outcomes.map(outcomeWord),
  ).map(([name, count]) => `${count} ${name}`);
  const word = status === 'partial' ? 'this shard is applied' : status;
  return status === 'not started' || (status === 'failed' && counts.length === 0)
    ? word
    : `${word} (${counts.join(', ') || 'nothing to do'})`;
}

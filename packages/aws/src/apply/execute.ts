import { isIpamKind, prerequisites, type Change, type ChangeOf, type Kind } from '@cadastre/planner';
import { memoize, messageOf, ServiceError } from '@cadastre/registry';
import pLimit from 'p-limit';
import { Waiting } from '../errors';
import { ipamHandler, scopeHandler } from './ipam';
import { Interrupted, Job, type Handler, type JobOptions } from './job';
import { poolHandler } from './pool';
import { reservationHandler } from './reservation';
import { shareHandler } from './share';
import { blockHandler, subnetHandler, vpcHandler } from './vpc';

export interface Outcome {
  change: Change;
  /** `skipped` is what was not tried, for a failure before it or an interruption. */
  status: 'done' | 'waiting' | 'failed' | 'skipped';
  reason?: string;
  awsId?: string;
}

export interface ExecuteOptions extends JobOptions {
  /** Keys of resources that cannot be used. What stands on them is skipped. */
  blocked: ReadonlySet<string>;
  onOutcome(outcome: Outcome): void;
}

const HANDLERS: { [K in Kind]: Handler<K> } = {
  ipam: ipamHandler,
  scope: scopeHandler,
  pool: poolHandler,
  share: shareHandler,
  reservation: reservationHandler,
  vpc: vpcHandler,
  block: blockHandler,
  subnet: subnetHandler,
};

async function carryOut<K extends Kind>(job: Job, change: ChangeOf<K>): Promise<string> {
  const handler: Handler<K> = HANDLERS[change.kind];
  const { action, existing, desired } = change;
  if (action === 'create' || !existing) {
    const id = await handler.create(job, change);
    job.options.ids.set(desired.key, id);
    return id;
  }
  // The plan has checked this already. It is checked again where the write is sent.
  const adopted = action === 'update' && existing.foreign === null && desired.awsId === existing.awsId;
  if (!existing.awsId || (existing.foreign !== undefined && !adopted))
    throw new ServiceError(`${existing.awsId} does not belong to this registry`);
  await handler[action](job, { ...change, existing }, existing.awsId);
  return existing.awsId;
}

/** Carries out a plan. A failure stops only what depends on it. */
export async function execute(
  changes: readonly Change[],
  options: ExecuteOptions,
): Promise<{ outcomes: Outcome[]; uncertain: boolean }> {
  const job = new Job(options);
  const before = prerequisites(changes);
  // IPAM refuses a second change while one is under way.
  const [inIpam, elsewhere] = [pLimit(1), pLimit(options.aws.concurrency)];

  const attempt = async (change: Change): Promise<Omit<Outcome, 'change'>> => {
    const earlier = await Promise.all((before.get(change) ?? []).map(run));
    const obstacle =
      earlier.find(({ status }) => status === 'failed' || status === 'skipped') ??
      earlier.find(({ status }) => status === 'waiting');
    if (obstacle) {
      const reason = `it comes after ${obstacle.change.kind} ${obstacle.change.id}`;
      return obstacle.status === 'waiting'
        ? { status: 'waiting', reason }
        : { status: 'skipped', reason: options.signal.aborted ? 'the run was interrupted' : reason };
    }
    const blocked = job.resource(change.desired.needs.find((key) => options.blocked.has(key)));
    if (blocked) return { status: 'skipped', reason: `it needs ${blocked.kind} ${blocked.id}, which has a conflict` };
    try {
      const start = (): Promise<string> =>
        options.signal.aborted ? Promise.reject(new Interrupted()) : carryOut(job, change as ChangeOf<Kind>);
      return { status: 'done', awsId: await (isIpamKind(change.kind) ? inIpam : elsewhere)(start) };
    } catch (error) {
      if (error instanceof Interrupted) return { status: 'skipped', reason: 'the run was interrupted' };
      return { status: error instanceof Waiting ? 'waiting' : 'failed', reason: messageOf(error) };
    }
  };
  const run = memoize(async (change: Change): Promise<Outcome> => {
    const outcome = { change, ...(await attempt(change)) };
    options.onOutcome(outcome);
    return outcome;
  });
  return { outcomes: await Promise.all(changes.map(run)), uncertain: job.uncertain };
}

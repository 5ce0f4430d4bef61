import { memoize, messageOf, ServiceError } from '@cadastre/ground';
import { inStep } from '@cadastre/ground/progress';
import { isDerived, isHandBack, isLink, isWiring, orderOf, type Change } from '@cadastre/planner';
import { Declined, DENIED, failedWith, Interrupted, UPDATE_ROLES, Waiting } from '../errors';
import { driverOf } from '../kinds/index';
import { Job, type JobOptions } from './job';
import { Slots } from './slots';
import { markingFirst } from './wired-mark';

export interface Outcome {
  change: Change;
  /** `skipped` is what was not tried, for a failure before it or an interruption. Only what is derived is `refused`. */
  status: 'done' | 'waiting' | 'refused' | 'failed' | 'skipped';
  reason?: string;
  awsId?: string;
  /** It is `skipped` for an interruption that came midway, so AWS may have part of it. */
  isBegun?: boolean;
  /** For a link that waits, the change at the start of the queue. */
  after?: Change;
}

export interface ExecuteOptions extends JobOptions {
  /** Keys of resources that cannot be used. What stands on them is skipped. */
  blocked: ReadonlySet<string>;
  /** Changes that are due but not this run's to make. What comes after one waits. */
  awaited?: readonly Change[];
  onOutcome(outcome: Outcome): void;
}

async function carryOut(job: Job, change: Change): Promise<string> {
  const driver = driverOf(change);
  const { action, existing, desired } = change;
  if (action === 'create' || !existing) {
    const id = await driver.create(job, change);
    job.options.ids.set(desired.key, id);
    return id;
  }
  // The plan has checked this already. It is checked again where the write is sent.
  const isOurs = existing.foreign === undefined;
  const isNamed = desired.awsId ? desired.awsId === existing.awsId : desired.adoptsInPlace;
  const isAdopted = action === 'update' && existing.foreign === null && isNamed;
  if (!existing.awsId || !(isOurs || isAdopted))
    throw new ServiceError(`${existing.awsId} does not belong to this registry`);
  if (!isHandBack(change)) await driver[action](job, { ...change, existing }, existing.awsId);
  else if (driver.disown) await driver.disown(job, { ...change, existing }, existing.awsId);
  else await job.disown(existing, existing.awsId);
  if (action === 'delete') job.vacate(desired);
  return existing.awsId;
}

/** What becomes of a change if not all that it needs was done. */
function heldUp(
  change: Change,
  earlier: readonly Outcome[],
  interrupted: boolean,
): Omit<Outcome, 'change'> | undefined {
  const obstacle =
    earlier.find(({ status }) => status === 'failed' || status === 'skipped') ??
    earlier.find(({ status }) => status === 'refused') ??
    earlier.find(({ status }) => status === 'waiting');
  if (!obstacle) return undefined;
  // One link may hold up hundreds of routes, which are then reported as one.
  const after =
    isLink(change.desired) && obstacle.status === 'waiting' ? (obstacle.after ?? obstacle.change) : undefined;
  const { kind, id, environment } = after ?? obstacle.change;
  const reason = `it comes after ${kind} ${id}${environment === change.environment ? '' : `, which is for ${environment} to apply`}`;
  const sharesItsFate = obstacle.status === 'waiting' || (obstacle.status === 'refused' && isDerived(change));
  if (sharesItsFate) return { status: obstacle.status, reason, after };
  return { status: 'skipped', reason: interrupted ? 'the run was interrupted' : reason };
}

/** Carries out a plan. A failure stops only what depends on it. */
export async function execute(
  changes: readonly Change[],
  options: ExecuteOptions,
): Promise<{ outcomes: Outcome[]; uncertain: boolean; hasWritten: boolean }> {
  const job = new Job(options);
  const { needs, yields } = orderOf([...changes, ...(options.awaited ?? [])]);
  const awaited = new Set(options.awaited);
  const markVpc = markingFirst(job, changes);
  const slots = new Slots(options.aws.concurrency);

  const attempt = async (change: Change): Promise<Omit<Outcome, 'change'>> => {
    const earlier = await Promise.all((needs.get(change) ?? []).map(run));
    await Promise.all((yields.get(change) ?? []).map(run));
    const held = heldUp(change, earlier, options.signal.aborted);
    if (held) return held;
    const blocked = job.resource(change.desired.needs.find((key) => options.blocked.has(key)));
    if (blocked) return { status: 'skipped', reason: `it needs ${blocked.kind} ${blocked.id}, which has a conflict` };
    let isBegun = false;
    const start = async (): Promise<string> => {
      if (options.signal.aborted) throw new Interrupted();
      isBegun = true;
      await markVpc(change);
      return carryOut(job, change);
    };
    try {
      return { status: 'done', awsId: await slots.run(change, start) };
    } catch (error) {
      if (error instanceof Interrupted && isBegun)
        return { status: 'skipped', isBegun, reason: 'the run was interrupted midway, so AWS may have part of it' };
      if (error instanceof Interrupted) return { status: 'skipped', reason: 'the run was interrupted' };
      if (job.aws.isNotReady(change.desired, error))
        return { status: 'waiting', reason: `its account is new, and not ready yet (${messageOf(error)})` };
      const status = error instanceof Waiting ? 'waiting' : error instanceof Declined ? 'refused' : 'failed';
      const remedy = isWiring(change) && failedWith(error, DENIED) ? `; ${UPDATE_ROLES}` : '';
      return { status, reason: messageOf(error) + remedy };
    }
  };
  const run = memoize(async (change: Change): Promise<Outcome> => {
    if (awaited.has(change)) return { change, status: 'waiting' };
    const outcome = { change, ...(await attempt(change)) };
    options.onOutcome(outcome);
    return outcome;
  });
  const step = { label: `applying ${changes[0]?.environment}`, total: changes.length };
  const runAll = (advance: () => void): Promise<Outcome[]> =>
    Promise.all(changes.map((change) => run(change).finally(advance)));
  const watcher = { signal: options.signal, onWaiting: slots.onWaiting };
  const outcomes = await options.aws.traffic.watchedBy(watcher, () => inStep(step, runAll));
  return { outcomes, uncertain: job.uncertain, hasWritten: job.hasWritten };
}

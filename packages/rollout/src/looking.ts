import { takesDays } from '@cadastre/aws';
import { inStep } from '@cadastre/ground/progress';
import { isWiring } from '@cadastre/planner';
import type { Pass } from './converge';
import { planLive, type LivePlan } from './live-plan';

const LOOKS_TO_SETTLE = 4;

const LEAST_LOOKS = 8;

export async function look({ aws, registry, selection, only }: Pass): Promise<LivePlan> {
  const plan = await planLive(aws, registry, selection);
  if (!only) return plan;
  const others = plan.changes.filter((change) => !only(change) && isWiring(change));
  return { ...plan, changes: plan.changes.filter(only), awaited: [...plan.awaited, ...others] };
}

/** What AWS is still working on in this pass's stages, and is worth waiting for. */
export function inProgress({ selection }: Pass, { live, matches }: LivePlan): string[] {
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
export async function lookUntil(
  pass: Pass,
  done: (plan: LivePlan) => boolean,
  beforeNext?: (plan: LivePlan) => void,
): Promise<LivePlan> {
  const start = Date.now();
  for (let attempt = 0; ; attempt++) {
    const plan = await look(pass);
    const busy = inProgress(pass, plan).length > 0;
    const patience = busy ? pass.aws.timing.timeoutMs : pass.aws.timing.settleMs;
    if ((!busy && done(plan)) || pass.signal.aborted || (attempt >= LEAST_LOOKS && Date.now() - start > patience))
      return plan;
    beforeNext?.(plan);
    await inStep({ label: 'waiting for AWS to catch up' }, () => pass.aws.pause(attempt, pass.signal));
  }
}

export async function letReadsSettle(pass: Pass, why: string): Promise<void> {
  const { settleMs } = pass.aws.timing;
  pass.note(`${why}; letting reads settle for ${Math.ceil(settleMs / 1000)} s.`);
  for (let i = 0; i < LOOKS_TO_SETTLE && !pass.signal.aborted; i++) {
    await look(pass);
    await inStep({ label: 'letting reads settle' }, () =>
      pass.aws.traffic.wait(settleMs / LOOKS_TO_SETTLE, pass.signal),
    );
  }
}

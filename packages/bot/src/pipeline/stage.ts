// The workflows that the rollout calls.
import { awsStep, commandStep, HEADER, PUSH_TOKEN, runsOn, setupSteps, value, type PipelineOptions } from './steps';

export const STAGE_FILE: string = '.github/workflows/cadastre-stage.yml';
export const PROMOTE_FILE: string = '.github/workflows/cadastre-promote.yml';

const CALLED = `on:
  workflow_call:
    inputs:
      stage:
        type: string
        required: true`;

const STAGE = value('inputs.stage');

/** Without a status function, a job would be skipped for any earlier stage that had nothing to apply. */
const PLANNED = "!cancelled() && needs.plan.result == 'success'";

export function stageWorkflow(options: PipelineOptions): string {
  const { command } = options;
  const job = (minutes: number): string => `    timeout-minutes: ${minutes}
    permissions:
      contents: write # cadastre/state
      id-token: write
      pull-requests: write
${setupSteps(options, { app: ['contents'] })}`;
  const applying = {
    STAGE,
    SHARD: value('matrix.shard'),
    CADASTRE_PLAN: value('needs.plan.outputs.plan'),
    CADASTRE_BYOIP: value('secrets.CADASTRE_BYOIP'),
  };
  return `${HEADER}
name: Stage
${CALLED}
    outputs:
      done:
        value: ${value('jobs.done.outputs.done')}
      waits:
        value: ${value('jobs.plan.outputs.waits')}
permissions: {}
jobs:
  plan:
    if: ${value('!cancelled()')}
    outputs:
      apply: ${value('steps.plan.outputs.apply')}
      plan: ${value('steps.plan.outputs.plan')}
      shards: ${value('steps.plan.outputs.shards')}
      waits: ${value('steps.plan.outputs.waits')}
      pins: ${value('steps.plan.outputs.pins')}
${job(45)}
${awsStep(options, 'CADASTRE_PLAN_ROLE')}
${commandStep(`exec ${command} bot plan --env "$STAGE"`, { STAGE }, { id: 'plan' })}

  # Skipped where there is nothing to approve. While it waits for approval, it holds up this stage for later runs.
  apply:
    needs: plan
    if: ${value(`${PLANNED} && needs.plan.outputs.apply == 'true'`)}
    strategy:
      fail-fast: false
      matrix:
        shard: ${value(`fromJSON(needs.plan.outputs.shards || '["1/1"]')`)}
    environment: ${STAGE}
${job(55)}
${awsStep(options, 'CADASTRE_APPLY_ROLE')}
${commandStep(`exec ${command} bot apply --env "$STAGE" --shard "$SHARD"`, applying)}

  # It runs even if the apply has failed in part, and its own failure holds up no stage.
  pin:
    needs: [plan, apply]
    if: ${value(`${PLANNED} && needs.plan.outputs.pins == 'true'`)}
    continue-on-error: true
    timeout-minutes: 20
    permissions:
      contents: write
      id-token: write
      pull-requests: write
      statuses: write
      checks: write
${setupSteps(options, { app: ['contents', 'pull-requests'] })}
${awsStep(options, 'CADASTRE_PLAN_ROLE')}
${commandStep(`${command} bot pin --env "$STAGE"`, { STAGE, CADASTRE_PULL_TOKEN: PUSH_TOKEN })}

  # Callers go by this output, as a skipped job can make the result of the whole call count as skipped.
  done:
    needs: [plan, apply]
    if: ${value(`${PLANNED} && (needs.plan.outputs.apply != 'true' || needs.apply.result == 'success')`)}
    outputs:
      done: "true"
    timeout-minutes: 5
    permissions: {}
${runsOn(options)}
    steps:
      - run: "true"
`;
}

/** Apart from the stage, so that a promotion which fails holds up no other. */
export function promoteWorkflow(options: PipelineOptions): string {
  return `${HEADER}
name: Promote
${CALLED}
permissions: {}
jobs:
  promote:
    if: ${value('!cancelled()')}
    timeout-minutes: 20
    permissions:
      contents: write
      pull-requests: write
      statuses: write
      checks: write
${setupSteps(options, { app: ['contents', 'pull-requests'] })}
${commandStep(`${options.command} bot promote --env "$STAGE"`, { STAGE, CADASTRE_PULL_TOKEN: PUSH_TOKEN })}
`;
}

import { NETWORK_STAGE, stageOrder, type Registry } from '@cadastre/registry';
import { PLAN_PARTS } from '../actions';
import { awsStep, commandStep, HEADER, PUSH_TOKEN, setupSteps, value, type PipelineOptions } from './steps';

export const ROLLOUT_FILE: string = '.github/workflows/cadastre-rollout.yml';

/** The line by which a review sees whether the workflow still has the registry's stages. */
export function stagesLine(registry: Registry): string {
  const stages = stageOrder(registry).map((stage) =>
    [stage, registry.environments.get(stage)?.after].filter(Boolean).join(' after '),
  );
  return `# Stages: ${stages.join(', ')}`;
}

/** `cancelled()` speaks of the workflow, not of a job that a newer one or a timeout has cancelled. */
const UNBROKEN = "!failure() && !cancelled() && !contains(needs.*.result, 'cancelled')";

/** A job id has no dots. */
const jobsOf = (stage: string): [plan: string, apply: string] => [
  `plan-${stage.replaceAll('.', '_')}`,
  `apply-${stage.replaceAll('.', '_')}`,
];

function stageJobs(
  { command }: PipelineOptions,
  region: string,
  stage: string,
  [plan, apply]: readonly string[],
  needs: readonly string[],
): string {
  const job = (minutes: number): string => `    timeout-minutes: ${minutes}
    permissions:
      contents: write # cadastre/state
      id-token: write
      pull-requests: write
${setupSteps({ pushes: true })}`;
  const parts = PLAN_PARTS.map((part) => [`CADASTRE_PLAN${part}`, value(`needs.${plan}.outputs.plan${part}`)]);
  // A skipped apply is a stage that had nothing to approve, so it does not hold up the next.
  return `  ${plan}:${needs.length > 0 ? `\n    needs: [${needs.join(', ')}]` : ''}
    if: ${value(`${needs.length > 0 ? `${UNBROKEN} && ` : ''}vars.CADASTRE_PLAN_ROLE != ''`)}
    outputs:
      apply: ${value('steps.plan.outputs.apply')}
${PLAN_PARTS.map((part) => `      plan${part}: ${value(`steps.plan.outputs.plan${part}`)}`).join('\n')}
${job(30)}
${awsStep('CADASTRE_PLAN_ROLE', region)}
${commandStep(`${command} bot plan --env ${stage}`, {}, { id: 'plan' })}

  ${apply}:
    needs: [${plan}]
    if: ${value(`${UNBROKEN} && needs.${plan}.outputs.apply == 'true'`)}
    environment: "${stage}"
    concurrency:
      group: cadastre-apply-${stage}
${job(55)}
${awsStep('CADASTRE_APPLY_ROLE', region)}
${commandStep(`exec ${command} bot apply --env ${stage}`, { ...Object.fromEntries(parts), CADASTRE_BYOIP: value('secrets.CADASTRE_BYOIP') })}
`;
}

function promoteJob({ command }: PipelineOptions, stage: string): string {
  const [plan, apply] = jobsOf(stage);
  return `  ${plan.replace('plan', 'promote')}:
    needs: [${plan}, ${apply}]
    if: ${value(`${UNBROKEN} && needs.${plan}.result == 'success'`)}
    timeout-minutes: 20
    permissions:
      contents: write
      pull-requests: write
      checks: write
${setupSteps({ pushes: true })}
${commandStep(`${command} bot promote --env ${stage}`, { CADASTRE_PULL_TOKEN: PUSH_TOKEN })}
`;
}

function publishJob({ command }: PipelineOptions): string {
  return `  publish:
    if: github.ref_name == github.event.repository.default_branch
    timeout-minutes: 20
    permissions:
      contents: write
${setupSteps({ pushes: true })}
      - run: ${command} bot tag
      - run: ${command} bot publish
`;
}

export function rolloutWorkflow(options: PipelineOptions, registry: Registry, region: string): string {
  const stages = stageOrder(registry);
  const jobs = stages.map((stage) => {
    const after = registry.environments.get(stage)?.after;
    return stageJobs(options, region, stage, jobsOf(stage), after ? jobsOf(after) : []);
  });
  const followed = new Set([...registry.environments.values()].map(({ after }) => after));
  const promotions = stages
    .filter((stage) => stage !== NETWORK_STAGE && followed.has(stage))
    .map((stage) => promoteJob(options, stage));
  const again =
    stages.length > 1
      ? [
          `  # The later stages may have cleared the way for a deletion in the first.\n${stageJobs(options, region, NETWORK_STAGE, ['last-plan', 'last-apply'], stages.flatMap(jobsOf))}`,
        ]
      : [];
  return `${HEADER}
${stagesLine(registry)}
name: Rollout
on:
  push:
    branches: [${JSON.stringify(options.branch)}]
  workflow_dispatch:
permissions: {}
jobs:
${[publishJob(options), ...jobs, ...promotions, ...again].join('\n')}`;
}

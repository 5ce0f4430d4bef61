import { NETWORK_STAGE, stageOrder, USUAL_BRANCHES, type Registry } from '@cadastre/registry';
import { PROMOTE_FILE, STAGE_FILE } from './stage';
import { HEADER, setupSteps, value, type PipelineOptions } from './steps';

export const ROLLOUT_FILE: string = '.github/workflows/cadastre-rollout.yml';

/** The line by which a review sees whether the workflow still has the registry's stages. */
export function stagesLine(registry: Registry): string {
  const stages = stageOrder(registry).map((stage) =>
    [stage, registry.environments.get(stage)?.after].filter(Boolean).join(' after '),
  );
  return `# Stages: ${stages.join(', ')}`;
}

/** A job id has no dots, and starts with a letter. */
const jobOf = (stage: string): string => `stage-${stage.replaceAll('.', '--')}`;

/** Each call has a group of its own. Runs then pass through the stages in order, and the shards of two never mix. */
function call(id: string, file: string, stage: string, condition: string): string {
  return `  ${id}:
${condition}
    concurrency: cadastre-${id}
    uses: ./${file}
    with: { stage: "${stage}" }
    secrets: inherit`;
}

/** A stage that was cancelled, or skipped for an earlier one that was, stops all that follow. */
function after(stages: readonly string[]): string {
  const succeeded = stages.map((stage) => `needs.${jobOf(stage)}.outputs.done == 'true'`);
  return `    needs: [${stages.map(jobOf).join(', ')}]
    if: ${value(['!cancelled()', ...succeeded].join(' && '))}`;
}

const againJobOf = (stage: string): string => jobOf(stage).replace('stage', 'again');

/** Once every stage is done, those that had to wait for another run again, the last first. `network` always does. */
function secondRuns(stages: readonly string[], last: readonly string[]): string[] {
  const allDone = ['!cancelled()', ...last.map((stage) => `needs.${jobOf(stage)}.outputs.done == 'true'`)];
  const order = stages.toReversed();
  return order.map((stage, i) => {
    const isFirstStage = stage === NETWORK_STAGE;
    const needs = new Set([...last, ...(isFirstStage ? [] : [stage])].map(jobOf));
    for (const later of order.slice(0, i)) needs.add(againJobOf(later));
    const hasWaits = isFirstStage ? [] : [`needs.${jobOf(stage)}.outputs.waits == 'true'`];
    const condition = `    needs: [${[...needs].join(', ')}]
    if: ${value([...allDone, ...hasWaits].join(' && '))}`;
    return call(isFirstStage ? 'again' : againJobOf(stage), STAGE_FILE, stage, condition);
  });
}

/** When a workflow runs for a merge, and the test that its first job has to make. */
function onMerge({ network }: Registry): { on: string; isMerge: string } {
  const branches = network.branch ? [network.branch] : USUAL_BRANCHES;
  const wanted = network.branch ? `'${network.branch}'` : 'github.event.repository.default_branch';
  return {
    on: `on:\n  push: { branches: ${JSON.stringify(branches)} }\n  workflow_dispatch:`,
    isMerge: `github.ref_name == ${wanted}`,
  };
}

export function rolloutWorkflow({ registry }: PipelineOptions): string {
  const { on, isMerge } = onMerge(registry);
  const stages = stageOrder(registry);
  const followed = new Set([...registry.environments.values()].map((environment) => environment.after));
  const jobs = stages.map((stage) => {
    const before = registry.environments.get(stage)?.after;
    const condition = before ? after([before]) : `    if: ${isMerge} && vars.CADASTRE_PLAN_ROLE != ''`;
    return call(jobOf(stage), STAGE_FILE, stage, condition);
  });
  const promotions = stages
    .filter((stage) => stage !== NETWORK_STAGE && followed.has(stage))
    .map((stage) => call(jobOf(stage).replace('stage', 'promote'), PROMOTE_FILE, stage, after([stage])));
  const last = stages.filter((stage) => !followed.has(stage));
  const again = `  # Other stages may have cleared the way for what one had to wait for.
${secondRuns(stages, last).join('\n')}`;
  return `${HEADER}
${stagesLine(registry)}
name: Rollout
${on}
# The most that a called job may ask for.
permissions: { contents: write, id-token: write, pull-requests: write, statuses: write, checks: write }
jobs:
${[...jobs, ...(stages.length > 1 ? [again] : []), ...promotions].join('\n')}
`;
}

export function publishWorkflow(options: PipelineOptions): string {
  const { command, registry } = options;
  return `${HEADER}
name: Publish
${onMerge(registry).on}
permissions: {}
jobs:
  publish:
    if: github.ref_name == github.event.repository.default_branch
    timeout-minutes: 20
    permissions:
      contents: write
${setupSteps(options, { app: ['contents'] })}
      - id: tag
        run: ${command} bot tag
      - if: ${value("!cancelled() && steps.tag.outcome != 'skipped'")}
        run: ${command} bot publish
`;
}

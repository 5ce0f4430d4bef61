import { codeowners, CODEOWNERS_FILE } from './codeowners';
import { doctorWorkflow } from './doctor';
import { publishWorkflow, ROLLOUT_FILE, rolloutWorkflow } from './rollout';
import { PROMOTE_FILE, promoteWorkflow, STAGE_FILE, stageWorkflow } from './stage';
import type { PipelineOptions } from './steps';
import { driftWorkflow, queueWorkflow, reviewWorkflow, sweepWorkflow } from './workflows';

export type { PipelineOptions };

/** The files under .github/ that follow from the registry. */
export function pipelineFiles(options: PipelineOptions): Record<string, string> {
  const owners = codeowners(options.registry);
  return {
    '.github/workflows/cadastre-review.yml': reviewWorkflow(options),
    '.github/workflows/cadastre-queue.yml': queueWorkflow(options),
    '.github/workflows/cadastre-sweep.yml': sweepWorkflow(options),
    '.github/workflows/cadastre-drift.yml': driftWorkflow(options),
    '.github/workflows/cadastre-doctor.yml': doctorWorkflow(options),
    '.github/workflows/cadastre-publish.yml': publishWorkflow(options),
    [ROLLOUT_FILE]: rolloutWorkflow(options),
    [STAGE_FILE]: stageWorkflow(options),
    [PROMOTE_FILE]: promoteWorkflow(options),
    ...(owners && { [CODEOWNERS_FILE]: owners }),
  };
}

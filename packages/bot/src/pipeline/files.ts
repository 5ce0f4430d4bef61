import type { Registry } from '@cadastre/registry';
import { codeowners, CODEOWNERS_FILE } from './codeowners';
import { ROLLOUT_FILE, rolloutWorkflow } from './rollout';
import type { PipelineOptions } from './steps';
import { driftWorkflow, queueWorkflow, reviewWorkflow, sweepWorkflow } from './workflows';

export type { PipelineOptions };

/** The files under .github/ that follow from the registry. */
export function pipelineFiles(registry: Registry, options: PipelineOptions): Record<string, string> {
  const { ipam, regions } = registry.network;
  const region = ipam?.homeRegion ?? [...regions.keys()][0] ?? 'us-east-1';
  const owners = codeowners(registry);
  return {
    '.github/workflows/cadastre-review.yml': reviewWorkflow(options),
    '.github/workflows/cadastre-queue.yml': queueWorkflow(options),
    '.github/workflows/cadastre-sweep.yml': sweepWorkflow(options),
    '.github/workflows/cadastre-drift.yml': driftWorkflow(options, region),
    [ROLLOUT_FILE]: rolloutWorkflow(options, registry, region),
    ...(owners && { [CODEOWNERS_FILE]: owners }),
  };
}

import { appendFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { UsageError } from '@cadastre/registry';

/** A step's summary is dropped whole from 1 MiB on. */
export const SUMMARY_BYTES: number = 1_000_000;

export function addToSummary(env: NodeJS.ProcessEnv, markdown: string): void {
  if (env.GITHUB_STEP_SUMMARY)
    appendFileSync(env.GITHUB_STEP_SUMMARY, `${Buffer.from(markdown).subarray(0, SUMMARY_BYTES).toString()}\n`);
}

/** Values are single lines that Cadastre made, never users' text. */
export function setOutputs(env: NodeJS.ProcessEnv, outputs: Readonly<Record<string, string>>): void {
  if (env.GITHUB_OUTPUT)
    appendFileSync(
      env.GITHUB_OUTPUT,
      Object.entries(outputs)
        .map(([name, value]) => `${name}=${value}\n`)
        .join(''),
    );
}

/** A plan travels to the job that applies it as a job output, which GitHub Enterprise Server has too. */
export function packPlan(plan: object): string {
  return gzipSync(JSON.stringify(plan), { level: 9 }).toString('base64');
}

export function unpackPlan(packed: string | undefined): Uint8Array {
  try {
    return gunzipSync(Buffer.from(packed ?? '', 'base64'));
  } catch {
    throw new UsageError('CADASTRE_PLAN must hold the "plan" output of "cadastre bot plan"');
  }
}

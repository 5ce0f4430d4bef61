import { appendFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { ServiceError, UsageError } from '@cadastre/ground';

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

/** Linux allows a variable 128 KiB, and GitHub allows a job's outputs 1 MB in UTF-16. */
export const PLAN_PARTS: readonly string[] = ['', '_2', '_3', '_4'];
const PART_LENGTH = 120_000;

/** A plan travels to the job that applies it as job outputs, which GitHub Enterprise Server has too. */
export function packPlan(plan: object): Record<string, string> {
  const packed = gzipSync(JSON.stringify(plan), { level: 9 }).toString('base64');
  if (packed.length > PLAN_PARTS.length * PART_LENGTH) {
    throw new ServiceError(
      'the plan is too large to hand to the next job; apply it with "cadastre plan --live --out FILE" and "cadastre apply --approved FILE"',
    );
  }
  return Object.fromEntries(
    PLAN_PARTS.map((part, i) => [`plan${part}`, packed.slice(i * PART_LENGTH, (i + 1) * PART_LENGTH)]),
  );
}

export function unpackPlan(env: NodeJS.ProcessEnv): Uint8Array {
  try {
    return gunzipSync(Buffer.from(PLAN_PARTS.map((part) => env[`CADASTRE_PLAN${part}`] ?? '').join(''), 'base64'));
  } catch {
    throw new UsageError('CADASTRE_PLAN must hold the "plan" output of "cadastre bot plan"');
  }
}

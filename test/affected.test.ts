import { join } from 'node:path';
import { exec, HOME } from '@testing';
import { expect, it } from 'vitest';

/** The projects whose targets the workflow runs for a pull request that changes this file. */
async function affectedBy(file) {
  const args = ['show', 'projects', '--affected', '--files', file, '--json'];
  const { code, out, err } = await exec(join(HOME, 'node_modules/.bin/nx'), args, { cwd: HOME });
  expect(code, out + err).toBe(0);
  return JSON.parse(out).sort();
}

it.each([
  ['accounts/payments-dev/us-east-1.yaml', ['cadastre']],
  ['environments/network.yaml', ['cadastre']],
  ['.github/CODEOWNERS', ['cadastre']],
  ['docs/requesting.md', ['cadastre', 'interop']],
])('a change to %s runs only %j', async (file, projects) => expect(await affectedBy(file)).toEqual(projects));

// Tests run the whole command, so they depend on more than their package imports.
it.each([
  'packages/cli/src/run.ts',
  'packages/sandbox/src/kinds/vpc.ts',
  'packages/modules/eks/layout.yaml',
  'policies/policy.wasm',
  'testing/example/environments/dev.yaml',
])('a change to %s runs the tests that use it without importing it', async (file) => {
  expect(await affectedBy(file)).toEqual(expect.arrayContaining(['interop', 'registry', 'rollout']));
});

import { join } from 'node:path';
import { exec, HOME, Scratch } from '@testing';
import { expect, it } from 'vitest';

async function nx(args, env = process.env) {
  const { code, out, err } = await exec(join(HOME, 'node_modules/.bin/nx'), args, { cwd: HOME, env });
  expect(code, out + err).toBe(0);
  return out;
}

/** The projects whose targets the workflow runs for a pull request that changes this file. */
async function affectedBy(file) {
  return JSON.parse(await nx(['show', 'projects', '--affected', '--files', file, '--json'])).sort();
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

it("a package's test, lint and typecheck run once, and then come from the cache", async () => {
  const cache = new Scratch();
  // This test itself runs under Nx, whose settings must not carry over.
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('NX_'));
  const env = {
    ...Object.fromEntries(inherited),
    NX_CACHE_DIRECTORY: cache.path('cache'),
    NX_WORKSPACE_DATA_DIRECTORY: cache.path('data'),
    NO_COLOR: '1',
  };
  const run = () => nx(['run-many', '--targets', 'test', 'lint', 'typecheck', '--projects', 'cidr'], env);
  expect(await run()).toContain('0/3 hit');
  expect(await run()).toContain('3/3 hit');
});

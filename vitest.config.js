import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const { paths } = JSON.parse(readFileSync(here('tsconfig.base.json'), 'utf8')).compilerOptions;
// Not in tsconfig, where Nx would take them for dependencies: the helpers run the command, so each package would depend on itself.
const helpers = { '@testing': ['testing/index.ts'], '@testing/github': ['testing/github.ts'] };

const APART = { interop: ['interop/**/*.test.ts'], bench: ['bench/*.test.ts'] };

export default defineConfig(({ mode }) => ({
  resolve: {
    alias: Object.entries({ ...paths, ...helpers }).map(([name, [path]]) => ({
      find: new RegExp(`^${name}$`),
      replacement: here(path),
    })),
  },
  test: {
    include: APART[mode] ?? ['packages/*/test/**/*.test.ts', 'test/**/*.test.ts'],
    globalSetup: ['scripts/build-if-stale.cjs', ...(mode === 'interop' ? ['scripts/tools.js'] : [])].map(here),
    setupFiles: [here('testing/setup.ts')],
    // Loading the command anew for each file would take longer than most files' tests.
    isolate: false,
    // Each package's run would otherwise transform the same sources again.
    experimental: { fsModuleCache: true, fsModuleCachePath: here('.cache/vitest') },
    testTimeout: 300_000,
    hookTimeout: 600_000,
  },
}));

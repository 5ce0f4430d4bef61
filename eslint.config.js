import js from '@eslint/js';
import nx from '@nx/eslint-plugin';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

// Data flows one way: a package may import from its own layer and those before it.
const layers = ['base', 'model', 'core', 'edge', 'workspace', 'flow', 'app'];
const depConstraints = layers.map((layer, index) => ({
  sourceTag: `layer:${layer}`,
  onlyDependOnLibsWithTags: layers.slice(0, index + 1).map((name) => `layer:${name}`),
}));
// The sandbox shares no logic with the code whose mistakes it is there to catch.
depConstraints.push({ sourceTag: 'layer:emulator', onlyDependOnLibsWithTags: [] });
depConstraints.find((rule) => rule.sourceTag === 'layer:app').onlyDependOnLibsWithTags.push('layer:emulator');

const nodeGlobals = ['process', 'console', 'URL', 'Buffer', 'require', 'module', '__dirname', 'performance'];

export default defineConfig(
  { ignores: ['dist', '.nx', '.cache'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    files: ['**/*.{js,cjs}'],
    languageOptions: { globals: Object.fromEntries(nodeGlobals.map((name) => [name, false])) },
  },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  {
    files: ['packages/*/src/**/*.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-non-null-assertion': 'error',
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
    },
  },
  {
    files: ['packages/*/src/**/*.ts'],
    plugins: { '@nx': nx },
    rules: {
      '@nx/enforce-module-boundaries': [
        'error',
        { depConstraints, checkDynamicDependenciesExceptions: ['@cadastre/.*'] },
      ],
    },
  },
  {
    // The middle is pure: no files, processes, network or clock.
    files: ['packages/{ground,cidr,registry,allocator,validator,planner,versioning}/src/**/*.ts'],
    ignores: ['packages/ground/src/disk.ts', 'packages/validator/src/policy/opa.ts'],
    rules: {
      'no-restricted-imports': [
        'error',
        'node:fs',
        'node:fs/promises',
        'node:child_process',
        'node:http',
        '@cadastre/ground/disk',
      ],
      'no-restricted-properties': ['error', { object: 'Date', property: 'now' }, { object: 'process' }],
    },
  },
);

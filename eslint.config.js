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

// An entry, a claim, an occupant and a party to reach have a `kind` too, which is another thing.
const kind = (side) =>
  `:matches([${side}.name="kind"], [${side}.property.name="kind"][${side}.object.name!=/^(entry|claim|occupant|party)$/])`;
const testsOfKind = [`BinaryExpression${kind('left')}[right.type="Literal"]`, `SwitchStatement${kind('discriminant')}`];
const ASK_THE_KIND = 'Ask kindOf() or driverOf(), and put the answer in the file of that kind.';

// Nx lints one package, and needs only its types. For all of them, one program is quicker than one each.
const types = process.env.NX_TASK_TARGET_PROJECT ? { projectService: true } : { project: 'tsconfig.json' };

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
    languageOptions: { parserOptions: types },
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
    // What is special about a kind of resource belongs in its own files, or the review and apply come to disagree.
    files: ['packages/{planner,aws,rollout}/src/**/*.ts'],
    ignores: ['**/kinds/**', 'packages/planner/src/exclusions/**'],
    rules: {
      'no-restricted-syntax': ['error', ...testsOfKind.map((selector) => ({ selector, message: ASK_THE_KIND }))],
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
        '@cadastre/ground/progress',
      ],
      'no-restricted-properties': ['error', { object: 'Date', property: 'now' }, { object: 'process' }],
    },
  },
);

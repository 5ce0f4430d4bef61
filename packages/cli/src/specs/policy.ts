import { BASE, option, type Spec } from '../spec';

const commands = () => import('../commands/policy');

export const POLICY_SPECS: readonly Spec[] = [
  {
    usage: 'policy',
    summary: 'List the policy rules; its subcommands build, test and feed them',
    examples: ['policy', 'policy test', 'policy build'],
    keys: ['rules'],
    load: async () => (await commands()).list,
  },
  {
    usage: 'policy build',
    summary: 'Compile policies/ to policy.wasm',
    options: [option('--check', 'write nothing, and fail if the committed file is not what the sources compile to')],
    examples: ['policy build', 'policy build --check'],
    load: async () => (await commands()).build,
  },
  {
    usage: 'policy test',
    summary: 'Run the Rego tests',
    examples: ['policy test'],
    load: async () => (await commands()).test,
  },
  {
    usage: 'policy input',
    summary: 'Print the input that the rules see, for opa eval and conftest',
    options: [BASE],
    examples: ['policy input', 'policy input --base origin/main'],
    load: async () => (await commands()).input,
  },
  {
    usage: 'policy init',
    summary: 'Copy the built-in rules to policies/, to change or add to them',
    examples: ['policy init'],
    load: async () => (await commands()).init,
  },
];

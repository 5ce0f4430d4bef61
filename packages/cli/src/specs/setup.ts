import { option, type Spec } from '../spec';

const commands = () => import('../commands/setup');

export const SETUP_SPECS: readonly Spec[] = [
  {
    usage: 'init',
    summary: 'Make a registry in this folder: data, rules, modules, schemas and workflows',
    options: [
      option('--cidr <cidr>', 'the top pool (default: 10.0.0.0/8)'),
      option('--regions <list>', 'such as us-east-1:2,eu-west-1, where :2 is a weight (default: us-east-1)'),
      option('--units <list>', 'business units (default: none)'),
      option('--environments <list>', 'in the order of the rollout (default: dev,staging,prod)'),
      option('--levels <list>', 'the order of the pool tree (default: region,unit,environment)'),
      option('--growth <percent>', 'the room that each pool keeps for more children (default: 25)'),
      option('--empty', 'no pools, for an estate that will be imported'),
      option('--ipam-account <id>', 'use Amazon VPC IPAM, in this account'),
      option('--home-region <region>', "the IPAM's region (default: the first)"),
      option('--name <name>', "marks the registry's resources in AWS (default: the folder's name)"),
      option('--owner <team>', 'the network team, such as @example/network'),
      option('--tool <spec>', 'a git URL or tarball to install Cadastre from (default: a copy in vendor/)'),
    ],
    examples: [
      'init',
      'init --regions us-east-1,eu-west-1 --ipam-account 100000000000 --owner @example/network',
      'init --empty',
    ],
    keys: ['files'],
    load: async () => (await commands()).init,
  },
  {
    usage: 'init account <name>',
    summary: "Add an account, and share its environment's pools with it; also takes --owner",
    options: [
      option('--id <id>', 'its twelve digits').makeOptionMandatory(),
      option('--environment <name>', 'its environment').makeOptionMandatory(),
      option('--unit <name>', 'its organisational unit'),
      option('--pool <path...>', 'the pools to share with it, where several are in question'),
    ],
    examples: ['init account shop-dev --id 222222222222 --environment dev --owner @example/shop'],
    keys: ['files'],
    load: async () => (await commands()).account,
  },
  {
    usage: 'generate',
    summary: 'Write the files that follow from the registry: schemas, workflows and CODEOWNERS',
    options: [option('--check', 'write nothing, and fail if one is out of date')],
    examples: ['generate', 'generate --check'],
    keys: ['files'],
    load: async () => (await commands()).generate,
  },
];

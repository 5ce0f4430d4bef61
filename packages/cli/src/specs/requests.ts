import { BASE, DRY_RUN, option, pairs, size, type Spec } from '../spec';

const commands = () => import('../commands/requests');

export const REQUEST_SPECS: readonly Spec[] = [
  {
    usage: 'check',
    summary: 'Check the invariants and policies; with a base, also the rules about change',
    options: [BASE, option('--format <format>', 'how to print the findings').choices(['text', 'sarif', 'github'])],
    examples: ['check', 'check --base origin/main', 'check --format sarif'],
    load: async () => (await commands()).check,
  },
  {
    usage: 'request <account> <region> <name>',
    summary: 'Write a request for a VPC or a reservation, and pin its block',
    options: [
      option('--size <n>', "the prefix length (default: the pool's)", size),
      option('--pool <path>', 'the pool, if several fit'),
      option('--layout <name>', 'the layout that gives the VPC its subnets'),
      option('--ipv6 <n>', 'add a secondary IPv6 block of this size', size),
      option('--tag <key=value>', 'a tag; may be repeated', pairs),
      option('--reservation', 'hold the block without building a VPC').conflicts(['layout', 'ipv6']),
      option('--family <family>', "a reservation's address family").choices(['ipv4', 'ipv6']),
      BASE,
      DRY_RUN,
    ],
    examples: [
      'request payments-dev us-east-1 ledger --size 22 --tag service=ledger',
      'request payments-dev us-east-1 vpn --size 24 --reservation',
    ],
    keys: ['allocations'],
    load: async () => (await commands()).request,
  },
  {
    usage: 'allocate',
    summary: 'Pin every open request, or none if one fails',
    options: [
      BASE,
      DRY_RUN,
      option('--hold <name>', 'also hold the blocks under this name on the state branch of origin'),
    ],
    examples: ['allocate', 'allocate --base origin/main --dry-run', 'allocate --hold my-branch'],
    keys: ['allocations'],
    load: async () => (await commands()).allocate,
  },
  {
    usage: 'review',
    summary: "Print the bot's comment as Markdown; allocates in memory and writes nothing",
    options: [option('--base <ref>', BASE.description).makeOptionMandatory()],
    examples: ['review --base origin/main'],
    keys: ['allocations', 'changes', 'freed', 'modules'],
    load: async () => (await commands()).review,
  },
  {
    usage: 'retire <id>',
    summary: 'Mark an entry, block, subnet or pool for deletion, and start its quarantine',
    examples: ['retire payments-dev/us-east-1/batch', 'retire corp/use1/dev'],
    load: async () => (await commands()).retire,
  },
  {
    usage: 'prune',
    summary: 'Remove the retired entries whose quarantine is over',
    options: [DRY_RUN, option('--sandbox', "go by the sandbox's record of what has been deleted")],
    examples: ['prune --dry-run', 'prune'],
    keys: ['removed', 'kept'],
    load: async () => (await commands()).prune,
  },
];

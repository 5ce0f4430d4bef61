import { AWS_OPTIONS, DRY_RUN, option, pairs, size, type Spec } from '../spec';

const questions = () => import('../commands/ask');

export const EXCHANGE_SPECS: readonly Spec[] = [
  {
    usage: 'import [files...]',
    summary: 'Record an estate from tables, describe-vpcs JSON, Terraform, or the live accounts',
    options: [
      option('--live', 'discover VPCs, subnets and IPAM pools in AWS'),
      option('--account <name>', 'the account of rows that name none'),
      option('--region <region>', 'the region of rows that name none; with --live, one more region to search'),
      option('--environment <name>', 'the environment of accounts that the import adds'),
      option('--column <role=header>', 'settle a column, by header or number; may be repeated', pairs),
      DRY_RUN,
      ...AWS_OPTIONS,
    ],
    examples: [
      'import plan.xlsx --dry-run',
      'import vpcs.json subnets.json --environment prod',
      'import plan.csv --column cidr="New range"',
      'import --live',
    ],
    keys: ['entries'],
    load: async () => (await import('../commands/import')).importEstate,
  },
  {
    usage: 'free [pool-or-id]',
    summary: 'List free space as the fewest CIDRs',
    options: [
      option('--prefix <n>', 'cut it into blocks of this length', size),
      option('--live', 'the free space of each VPC in your own account; needs no registry'),
      option('--profile <name>', 'with --live: the AWS profile'),
      option('--region <region>', 'with --live: the region'),
      option('--ipv6', 'with --live: IPv6 instead of IPv4'),
    ],
    examples: [
      'free',
      'free corp/use1/dev',
      'free payments-dev/us-east-1/batch --prefix 26',
      'free --live --profile dev --region us-east-1',
    ],
    keys: ['free'],
    load: async () => (await questions()).free,
  },
  {
    usage: 'whois <address>',
    summary: 'Show the pools, entry, subnet, owner and file for an address or CIDR',
    examples: ['whois 10.0.16.5', 'whois 10.8.0.0/16'],
    keys: ['matches'],
    load: async () => (await questions()).whois,
  },
  {
    usage: 'history [id-or-address]',
    summary: 'List every allocation and release in git, with commit, author and date',
    options: [option('--ref <ref>', 'the branch to follow').default('HEAD')],
    examples: ['history', 'history 10.0.16.5', 'history payments-dev'],
    keys: ['events'],
    load: async () => (await questions()).history,
  },
  {
    usage: 'export [format]',
    summary:
      'Write the registry for other tools: json (the default), tree, tfvars, csv, prometheus, or the iam policies',
    options: [
      option('--format <format>', 'the same as the argument'),
      option('--out <path>', 'write to this file; for tree, this folder'),
      option('--live', 'add the ids of pools, VPCs and subnets in AWS'),
      ...AWS_OPTIONS,
      option('--repository <org/repo>', 'iam: the GitHub repository, as its OIDC subject names it').default('ORG/REPO'),
      option('--runner-account <id>', 'iam: the account of the roles that GitHub assumes (default: the IPAM account)'),
      option('--host <name>', 'iam: the host of a GitHub Enterprise Server'),
    ],
    examples: [
      'export --out registry.json',
      'export tree --live --out site',
      'export csv',
      'export iam --repository example/network',
    ],
    load: async () => (await import('../commands/export')).exportAs,
  },
  {
    usage: 'map',
    summary: 'Write the address map and the pool planner as one HTML file',
    options: [
      option('--out <file>', 'the file to write').makeOptionMandatory(),
      option('--base <ref>', 'mark what differs from this ref'),
    ],
    examples: ['map --out map.html', 'map --base origin/main --out map.html'],
    keys: ['files'],
    load: async () => (await import('../commands/map')).map,
  },
];

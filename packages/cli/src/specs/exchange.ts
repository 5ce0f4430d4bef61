import { AWS_OPTIONS, option, type Spec } from '../spec';

export const EXCHANGE_SPECS: readonly Spec[] = [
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
];

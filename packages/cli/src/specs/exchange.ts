import { option, type Spec } from '../spec';

export const EXCHANGE_SPECS: readonly Spec[] = [
  {
    usage: 'export [format]',
    summary: 'Write the registry for other tools',
    options: [
      option('--repository <org/repo>', 'iam: the GitHub repository, as its OIDC subject names it').default('ORG/REPO'),
      option('--runner-account <id>', 'iam: the account of the roles that GitHub assumes (default: the IPAM account)'),
      option('--host <name>', 'iam: the host of a GitHub Enterprise Server'),
    ],
    examples: ['export iam --repository example/network'],
    load: async () => (await import('../commands/export')).exportAs,
  },
];

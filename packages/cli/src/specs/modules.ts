import { DRY_RUN, option, type Spec } from '../spec';

const commands = () => import('../commands/modules');

export const MODULE_SPECS: readonly Spec[] = [
  {
    usage: 'bump <old-dir> <new-dir>',
    summary: 'Compute the semver bump between two versions of a layout or Terraform module',
    options: [
      option('--provider-major <bump>', "the bump for raising a provider's floor across a major version").choices([
        'major',
        'minor',
      ]),
    ],
    examples: ['bump old/vpc new/vpc', 'bump v1 v2 --json'],
    keys: ['reasons'],
    load: async () => (await commands()).bump,
  },
  {
    usage: 'release [module]',
    summary: "Write a changed module's next version, release file and changelog entry",
    options: [
      option('--base <ref>', 'where the last release of a Terraform module is (default: where this branch left main)'),
      option('--bump <bump>', 'raise the computed bump').choices(['major', 'minor', 'patch']),
      option('--withdraw <version>', 'instead, block new pins of this release').conflicts('bump'),
      option('--reason <text>', 'why it is withdrawn'),
      DRY_RUN,
    ],
    examples: ['release three-tier', 'release three-tier --withdraw 1.1.0 --reason "wrong tags"'],
    keys: ['releases'],
    load: async () => (await commands()).release,
  },
  {
    usage: 'promote <module>',
    summary: "Move an environment's pin to the version that the stage before it runs",
    options: [option('--to <environment>', 'the environment').makeOptionMandatory(), DRY_RUN],
    examples: ['promote three-tier --to staging'],
    load: async () => (await commands()).promote,
  },
];

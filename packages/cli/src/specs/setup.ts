import { option, type Spec } from '../spec';

const commands = () => import('../commands/setup');

export const SETUP_SPECS: readonly Spec[] = [
  {
    usage: 'generate',
    summary: 'Write the files that follow from the registry: schemas, workflows and CODEOWNERS',
    options: [option('--check', 'write nothing, and fail if one is out of date')],
    examples: ['generate', 'generate --check'],
    keys: ['files'],
    load: async () => (await commands()).generate,
  },
];

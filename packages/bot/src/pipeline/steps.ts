/** Actions are pinned by commit: a tag can be moved. */
export const ACTIONS: Readonly<Record<'checkout' | 'node' | 'aws' | 'appToken' | 'upload', string>> = {
  checkout: 'actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1',
  node: 'actions/setup-node@820762786026740c76f36085b0efc47a31fe5020 # v7.0.0',
  aws: 'aws-actions/configure-aws-credentials@e6de054238d6b7531b4efff3b6587d9aade6a06c # v6.2.3',
  appToken: 'actions/create-github-app-token@1b10c78c7865c340bc4f6099eb2f838309f1e8c3 # v3.1.1',
  upload: 'actions/upload-artifact@bbbca2ddaa5d8feaa63e36b76fdaad77386f024f # v7.0.0',
};

export const HEADER: string = '# Written by "cadastre generate". Edits are lost when it runs again.';

export interface PipelineOptions {
  /** How a step runs Cadastre. */
  command: string;
  branch: string;
}

/** Makes `${{ expression }}`, which a template literal cannot hold as it is. */
export function value(expression: string): string {
  return `\${{ ${expression} }}`;
}

/** Pushes made with an App's token start workflows; those made with the job's own do not. */
export const PUSH_TOKEN: string = value('steps.app.outputs.token || github.token');

/** Checks out trusted code only, and installs the tool from it. */
export function setupSteps({ ref, pushes, fetches }: { ref?: string; pushes: boolean; fetches?: boolean }): string {
  const app = `
      - id: app
        if: vars.CADASTRE_APP_CLIENT_ID != ''
        uses: ${ACTIONS.appToken}
        with:
          client-id: ${value('vars.CADASTRE_APP_CLIENT_ID')}
          private-key: ${value('secrets.CADASTRE_APP_KEY')}`;
  return `    runs-on: ubuntu-latest
    steps:${pushes ? app : ''}
      - uses: ${ACTIONS.checkout}
        with:${ref ? `\n          ref: ${value(ref)}` : ''}
          fetch-depth: 0
          ${pushes ? `token: ${PUSH_TOKEN}` : `persist-credentials: ${fetches === true}`}
      - uses: ${ACTIONS.node}
        with:
          node-version: 20
          package-manager-cache: false
      - run: npm ci`;
}

export function awsStep(variable: string, region: string): string {
  return `      - uses: ${ACTIONS.aws}
        with:
          role-to-assume: ${value(`vars.${variable}`)}
          aws-region: ${region}`;
}

export function commandStep(
  line: string,
  env: Readonly<Record<string, string>> = {},
  keys: Readonly<Record<string, string>> = {},
): string {
  const variables = Object.entries({ GITHUB_TOKEN: value('github.token'), ...env }).map(
    ([name, text]) => `\n          ${name}: ${text}`,
  );
  return `      - ${Object.entries(keys)
    .map(([name, text]) => `${name}: ${text}\n        `)
    .join('')}run: ${line}\n        env:${variables.join('')}`;
}

import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { desk, expectCompletion, HOME, inShell, Scratch, WAYS } from '@testing';
import { expect, it } from 'vitest';

// An interactive bash edits its lines with readline even when they come from a pipe, so these are real presses of Tab.
function typeInBash({ home, options, setUp, word, keys }) {
  home.write({ '.bashrc': `${setUp}\neval "$(${word} completion bash)"\n`, '.inputrc': '' });
  return inShell('bash', ['--rcfile', '.bashrc', '-i'], options, keys);
}

it.each(Object.keys(WAYS))('completes in bash, with %s', (way) => expectCompletion(way, typeInBash));

it('writes nothing, even in a checkout that is due a rebuild, and copes with any path to that', async () => {
  const tool = new Scratch();
  const checkout = tool.path("it's $(here)");
  for (const folder of ['bin', 'dist']) cpSync(join(HOME, folder), join(checkout, folder), { recursive: true });
  tool.write({ "it's $(here)/scripts/build-if-stale.cjs": "require('node:fs').mkdirSync(`${__dirname}/rebuilt`);" });
  const { home, options } = desk('an alias');
  home.terminal.home = checkout;
  home.write({ script: (await home.run('completion', 'bash')).out });
  const listing = () => [tool, home].map(({ dir }) => readdirSync(dir, { recursive: true }).sort());
  const before = listing();

  // `apply` brings the AWS SDK with it, whose code is cached when a command is run.
  const press = `COMP_LINE='cadastre -C "my net" apply --env pr'; COMP_POINT=99; _cadastre cadastre pr`;
  const output = await inShell('bash', ['-c', `source ./script; ${press}; echo "\${COMPREPLY[@]}"`], options);
  expect(output).toBe('prod\n');
  expect(listing()).toEqual(before);
});

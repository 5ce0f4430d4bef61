import { BIN, cloud, exec, plain, Scratch, SHOP, vpcs } from '@testing';
import { expect, it } from 'vitest';

const ON_A_TERMINAL = 'import pty, sys; sys.exit(pty.spawn(sys.argv[1:]) >> 8)';

/** What stays on the screen, where a carriage return lets later text cover earlier. */
const screenOf = (output) =>
  output.split('\r\n').map((line) =>
    line
      .split('\r')
      .reduce((old, text) => text + old.slice(text.length))
      .trimEnd(),
  );

it('a terminal gets one line of progress, which is gone when the result is printed', async () => {
  const aws = await cloud({ faults: { latencyMs: 600 } });
  const registry = new Scratch(plain(undefined, { [SHOP]: vpcs('a: { cidr: 10.60.0.0/24 }') }));
  const options = { cwd: registry.dir, env: { ...process.env, AWS_ENDPOINT_URL: aws.url } };
  const command = [process.execPath, BIN, 'plan', '--live'];
  const shown = await exec('python3', ['-c', ON_A_TERMINAL, ...command], options);
  expect(shown.out).toMatch(/\rcadastre \(\d+ s\): reading AWS, \d of \d/);

  const piped = await exec(command[0], command.slice(1), options);
  expect([shown.code, piped.err, screenOf(shown.out).join('\n')]).toEqual([0, '', piped.out]);
});

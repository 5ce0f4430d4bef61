import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';

/** Starts a server, and returns once it has printed its address. */
export async function serve(command, args, options = {}) {
  const child = spawn(command, args, options);
  const exited = once(child, 'exit');
  onTestFinished(() => void child.kill('SIGKILL'));
  let printed = '';
  const url = await new Promise((resolve, reject) => {
    const read = (chunk) => {
      const address = /(http:\/\/127\.0\.0\.1:\d+)\D/.exec((printed += chunk))?.[1];
      if (address) resolve(address);
    };
    child.stdout.on('data', read);
    child.stderr.on('data', read);
    exited.then(() => reject(new Error(printed)), reject);
  });
  return { url, stop: () => (child.kill('SIGINT'), exited) };
}

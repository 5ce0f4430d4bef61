import { dirname } from 'node:path';
import { displayFor, withProgress } from './progress/index';
import { run } from './run';

// A reader that has seen enough, such as `head`, closes the pipe.
process.stdout.on('error', () => undefined);

// The SDK is bundled at a fixed version, so its notice about future releases is nothing that a user can act on.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';

// Optimising the HCL parser's WASM takes V8 longer than one `bump` could gain from it.
if (process.argv[2] === 'bump') process.getBuiltinModule('node:v8').setFlagsFromString('--liftoff-only');

async function ask(question: string, signal: AbortSignal): Promise<string> {
  const { createInterface } = await import('node:readline/promises');
  const lines = createInterface({ input: process.stdin, output: process.stderr, terminal: false });
  const closed = new Promise<string>((resolve) => lines.once('close', () => resolve('')));
  return Promise.race([lines.question(question, { signal }), closed])
    .catch(() => '')
    .finally(() => lines.close());
}

/** The first Ctrl-C asks the command to stop; the second ends the process. */
function interruption(): AbortSignal {
  const controller = new AbortController();
  const stop = (): void => {
    process.off('SIGINT', stop).off('SIGTERM', stop);
    controller.abort();
  };
  process.on('SIGINT', stop).on('SIGTERM', stop);
  return controller.signal;
}

const streams = {
  out: (text: string) => void process.stdout.write(text),
  err: (text: string) => void process.stderr.write(text),
  ask,
};
const display = displayFor(process.env, process.stderr);

void run(process.argv.slice(2), {
  cwd: process.cwd(),
  home: dirname(__dirname),
  env: process.env,
  now: () => new Date(),
  ...(display ? withProgress(streams, display, __dirname) : streams),
  get interactive() {
    return Boolean(process.stdin.isTTY && process.stderr.isTTY);
  },
  interruption,
}).then((code) => (process.exitCode = code));

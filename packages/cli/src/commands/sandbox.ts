import { once } from 'node:events';
import { isError } from '@cadastre/ground';
import type { Faults } from '@cadastre/sandbox';
import { openView } from '@cadastre/workspace';
import { EXIT, type Context, type Report } from '../context';
import { print } from '../print';
import { openSandbox, SANDBOX_LABEL, sandboxFile, sandboxSettings } from './connect';

interface Options extends Pick<Faults, 'lateReads' | 'slowStates' | 'pageSize'> {
  port?: number;
  empty?: boolean;
  latency?: number;
  throttle?: number;
  linger?: number;
  failBefore?: number;
  failAfter?: number;
}

export async function serve(context: Context, options: Options): Promise<Report> {
  const { registry, findings } = openView(context).head;
  let writes = 0;
  const faults: Faults = {
    ...options,
    latencyMs: options.latency,
    throttleEvery: options.throttle,
    lingerMs: (options.linger ?? 0) * 1000,
    fail: ({ write }) =>
      !write
        ? undefined
        : ++writes === options.failBefore
          ? { when: 'before' }
          : writes === options.failAfter
            ? { when: 'after' }
            : undefined,
  };
  const settings = sandboxSettings(findings.some(isError) ? undefined : registry);
  const stop = context.interruption();
  const sandbox = await openSandbox({
    ...settings,
    faults,
    port: options.port,
    file: options.empty ? undefined : sandboxFile(context),
  });
  const lines = [
    SANDBOX_LABEL,
    `Listening on ${sandbox.url}. An access key of twelve digits is that account:`,
    `  export AWS_ENDPOINT_URL=${sandbox.url} AWS_ACCESS_KEY_ID=222222222222 AWS_SECRET_ACCESS_KEY=sandbox`,
  ];
  // Clients need the address now, not when the server stops.
  print(context, context.json, { json: { sandbox: true, endpoint: sandbox.url }, lines });
  if (!stop.aborted) await once(stop, 'abort');
  await sandbox.close();
  return { json: {}, printed: true, exit: EXIT.done };
}

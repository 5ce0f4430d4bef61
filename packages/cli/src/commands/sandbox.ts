import { once } from 'node:events';
import { isError } from '@cadastre/ground';
import type { Faults } from '@cadastre/sandbox';
import { openView } from '@cadastre/workspace';
import type { Command } from '@commander-js/extra-typings';
import { openSandbox, SANDBOX_LABEL, sandboxFile, sandboxSettings } from '../connect';
import { EXIT } from '../context';
import { wholeNumber } from '../flags';
import { print } from '../print';
import { defineCommand, type OptionsOf, type Spec } from '../spec';

const flags = (command: Command) =>
  command
    .option('--port <n>', 'the port (default: any free one)', wholeNumber(0, 65_535))
    .option('--empty', 'start with nothing, and keep nothing')
    .option('--latency <ms>', 'delay every call', wholeNumber(0))
    .option('--late-reads <n>', 'omit a new resource from its first n reads', wholeNumber(0))
    .option('--slow-states <n>', 'show work as in progress for n reads', wholeNumber(0))
    .option('--state-time <ms>', 'show work as in progress for this long', wholeNumber(0))
    .option('--rate-limits', "throttle by EC2's token buckets, for each account, region and action")
    .option('--page-size <n>', 'cut lists into pages of n', wholeNumber(1))
    .option('--throttle <n>', 'throttle every nth call', wholeNumber(2))
    .option('--linger <seconds>', "keep a deleted VPC's allocation", wholeNumber(0))
    .option('--fail-before <n>', 'fail the nth write before it takes effect', wholeNumber(1))
    .option('--fail-after <n>', 'fail the nth write after it takes effect', wholeNumber(1));

type Options = OptionsOf<typeof flags>;

function faultsOf(options: Options): Faults {
  const { latency, lateReads, slowStates, pageSize, throttle, linger = 0, failBefore, failAfter } = options;
  let writes = 0;
  const fail: Faults['fail'] = ({ write }) => {
    if (!write) return undefined;
    writes++;
    if (writes === failBefore) return { when: 'before' };
    return writes === failAfter ? { when: 'after' } : undefined;
  };
  return {
    latencyMs: latency,
    lateReads,
    slowStates,
    stateMs: options.stateTime,
    rateClock: options.rateLimits && (() => performance.now() / 1000),
    pageSize,
    throttleEvery: throttle,
    lingerMs: linger * 1000,
    fail,
  };
}

export const sandbox: Spec = defineCommand({
  name: 'sandbox',
  summary: 'Serve the sandbox on loopback for other clients, until Ctrl-C',
  flags,
  examples: ['sandbox --port 4566', 'sandbox --empty --latency 50 --late-reads 2'],

  async run(context, options) {
    const { registry, findings } = openView(context).head;
    const settings = sandboxSettings(findings.some(isError) ? undefined : registry);
    const stop = context.interruption();
    const server = await openSandbox({
      ...settings,
      faults: faultsOf(options),
      port: options.port,
      file: options.empty ? undefined : sandboxFile(context),
    });
    const lines = [
      SANDBOX_LABEL,
      `Listening on ${server.url}. An access key of twelve digits is that account:`,
      `  export AWS_ENDPOINT_URL=${server.url} AWS_ACCESS_KEY_ID=222222222222 AWS_SECRET_ACCESS_KEY=sandbox`,
      'With those set, "cadastre apply" takes this for AWS and pushes its records to cadastre/state, so use a copy with no remote.',
    ];
    // Clients need the address now, not when the server stops.
    print(context, context.json, { json: { sandbox: true, endpoint: server.url }, lines });
    if (!stop.aborted) await once(stop, 'abort');
    await server.close();
    return { json: {}, printed: true, exit: EXIT.done };
  },
});

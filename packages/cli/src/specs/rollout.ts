import { AWS_OPTIONS, BASE, DRY_RUN, invalid, option, SANDBOX, wholeNumber, type Spec } from '../spec';

const commands = () => import('../commands/rollout');
const ENV = option('--env <name>', 'one stage only');

function shard(value: string): { index: number; count: number } {
  const [index = 0, count = 0] = /^(\d+)\/(\d+)$/.exec(value)?.slice(1).map(Number) ?? [];
  return index >= 1 && index <= count ? { index, count } : invalid('Write it as I/N, with I from 1 to N.');
}

export const ROLLOUT_SPECS: readonly Spec[] = [
  {
    usage: 'plan',
    summary: 'Show what would change, per stage',
    options: [
      BASE,
      option('--live', 'compare with AWS').conflicts('base'),
      ENV,
      option('--out <file>', 'also write the plan as JSON, for apply --approved'),
      option('--markdown', 'print Markdown'),
      ...AWS_OPTIONS,
    ],
    examples: ['plan --base origin/main', 'plan --live --env dev', 'plan --live --sandbox'],
    keys: ['changes'],
    load: async () => (await import('../commands/plan')).plan,
  },
  {
    usage: 'apply',
    summary: 'Carry out the live plan',
    options: [
      ENV,
      option('--all', 'every stage, in order').conflicts(['env', 'shard']),
      option('--yes', 'do not ask before each stage'),
      option('--approved <file>', 'stop if the plan has a change that this one lacks'),
      option('--shard <i/n>', "only this part of the stage's accounts; a last run without it records the stage", shard),
      option('--allow-uncommitted', 'apply files that are not committed'),
      option('--allow-out-of-order', 'apply a stage before the one that it comes after'),
      option('--allow-older', "apply a commit that does not include the stage's last one"),
      option('--settle <seconds>', 'how long reads may lag behind writes (default: 60)', wholeNumber(0)),
      option('--events <file>', 'append allocations and releases here as JSON Lines (default: under .cadastre/)'),
      ...AWS_OPTIONS,
    ],
    examples: ['apply --all --sandbox', 'apply --env dev --yes', 'apply --env prod --shard 2/4 --yes'],
    keys: ['changes', 'stages'],
    load: async () => (await import('../commands/apply')).apply,
  },
  {
    usage: 'drift',
    summary: 'Show live differences, and what AWS has that the registry lacks; exits 3 if there are any',
    options: [ENV, ...AWS_OPTIONS],
    examples: ['drift', 'drift --env prod --json'],
    keys: ['changes'],
    load: async () => (await commands()).drift,
  },
  {
    usage: 'pin',
    summary: 'Pin the blocks that Amazon has chosen, and what is carved from them',
    options: [DRY_RUN, ...AWS_OPTIONS],
    examples: ['pin'],
    keys: ['allocations'],
    load: async () => (await commands()).pin,
  },
  {
    usage: 'status',
    summary: 'Show where each stage stands',
    options: [SANDBOX],
    examples: ['status'],
    keys: ['stages'],
    load: async () => (await commands()).status,
  },
  {
    usage: 'sandbox',
    summary: 'Serve the sandbox on loopback for other clients, until Ctrl-C',
    options: [
      option('--port <n>', 'the port (default: any free one)', wholeNumber(0, 65_535)),
      option('--empty', 'start with nothing, and keep nothing'),
      option('--latency <ms>', 'delay every call', wholeNumber(0)),
      option('--late-reads <n>', 'omit a new resource from its first n reads', wholeNumber(0)),
      option('--slow-states <n>', 'show work as in progress for n reads', wholeNumber(0)),
      option('--page-size <n>', 'cut lists into pages of n', wholeNumber(1)),
      option('--throttle <n>', 'throttle every nth call', wholeNumber(2)),
      option('--linger <seconds>', "keep a deleted VPC's allocation", wholeNumber(0)),
      option('--fail-before <n>', 'fail the nth write before it takes effect', wholeNumber(1)),
      option('--fail-after <n>', 'fail the nth write after it takes effect', wholeNumber(1)),
    ],
    examples: ['sandbox --port 4566', 'sandbox --empty --latency 50 --late-reads 2'],
    load: async () => (await import('../commands/sandbox')).serve,
  },
];

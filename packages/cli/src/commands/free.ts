import { cidr, countAddresses, formatCount, largestOf, type Cidr } from '@cadastre/cidr';
import { UsageError } from '@cadastre/ground';
import * as questions from '@cadastre/questions';
import { freeInPools } from '@cadastre/registry';
import { findSubject, knownHolds } from '@cadastre/review';
import { DEFAULT_CONCURRENCY, timingFor, withOwnCredentials } from '@cadastre/rollout';
import { openRegistry } from '@cadastre/workspace';
import type { Command } from '@commander-js/extra-typings';
import type { Context, Report } from '../context';
import { prefixLength } from '../flags';
import { columns } from '../print';
import { defineCommand, type OptionsOf, type Spec } from '../spec';

const flags = (command: Command) =>
  command
    .arguments('[pool-or-id]')
    .option('--prefix <n>', 'cut it into blocks of this length', prefixLength)
    .option('--live', 'the free space of each VPC in your own account; needs no registry')
    .option('--profile <name>', 'with --live: the AWS profile')
    .option('--region <region>', 'with --live: the region')
    .option('--ipv6', 'with --live: IPv6 instead of IPv4');

type Options = OptionsOf<typeof flags>;

const texts = (blocks: readonly Cidr[]): string[] => blocks.map(({ text }) => text);

const blockLines = (blocks: readonly Cidr[]): string[] =>
  blocks.length > 0
    ? columns(blocks.map((block) => [`  ${block.text}`, formatCount(block.family, countAddresses([block]))]))
    : ['  nothing'];

async function freeInAws(context: Context, options: Options): Promise<Report> {
  const connection = {
    timing: timingFor(context.env),
    concurrency: DEFAULT_CONCURRENCY,
    profile: options.profile,
    ...context.aws,
  };
  const json = await withOwnCredentials(connection, (aws) => questions.freeLive(aws, options));
  const lines = json.data.flatMap(({ id, name, cidr: range, available_cidr_blocks }) => [
    `Free in ${name ? `${name} (${id})` : id}, ${range}:`,
    ...blockLines(available_cidr_blocks.map(cidr)),
  ]);
  return {
    json,
    bare: true,
    lines: [
      ...json.messages,
      ...(lines.length > 0 ? lines : [`No VPC has an ${options.ipv6 ? 'IPv6' : 'IPv4'} block.`]),
    ],
  };
}

export const free: Spec = defineCommand({
  name: 'free',
  summary: 'List free space as the fewest CIDRs',
  flags,
  examples: [
    'free',
    'free corp/use1/dev',
    'free payments-dev/us-east-1/batch --prefix 26',
    'free --live --profile dev --region us-east-1',
  ],
  keys: ['free'],
  completes: { '<pool-or-id>': { names: ['pools', 'vpcs', 'reservations', 'records', 'blocks'] } },

  run(context, options, id) {
    if (options.live && id) throw new UsageError('--live lists every VPC, and takes no pool or id');
    if (options.live) return freeInAws(context, options);
    if (options.profile || options.region || options.ipv6)
      throw new UsageError('--profile, --region and --ipv6 need --live');
    const { registry } = openRegistry(context);
    const holds = knownHolds(context, registry);
    if (id !== undefined) {
      const { blocks, messages } = questions.splitTo(
        questions.freeIn(registry, findSubject(registry, id), holds),
        options.prefix,
        id,
      );
      return {
        json: { free: texts(blocks), addresses: String(countAddresses(blocks)), messages },
        lines: [...messages, `Free in ${id}:`, ...blockLines(blocks)],
      };
    }
    const freeIn = freeInPools(registry, holds);
    const pools = [...registry.pools.values()].filter(({ retired }) => !retired);
    const rows = pools.map((pool) => [
      pool.id,
      formatCount(pool.family, countAddresses(freeIn(pool))),
      largestOf(freeIn(pool))?.text ?? '',
    ]);
    const json = {
      pools: pools.map((pool) => ({
        id: pool.id,
        free: texts(questions.splitTo(freeIn(pool), options.prefix, pool.id).blocks),
        addresses: String(countAddresses(freeIn(pool))),
      })),
    };
    return { json, lines: columns([['POOL', 'LEFT', 'LARGEST FREE BLOCK'], ...rows]) };
  },
});

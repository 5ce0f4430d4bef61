import * as questions from '@cadastre/questions';
import { Aws } from '@cadastre/aws';
import { cidr, countAddresses, formatCount, largestOf, overlaps, parseAddressOrCidr, type Cidr } from '@cadastre/cidr';
import { Repository } from '@cadastre/git';
import { UsageError } from '@cadastre/ground';
import { freeInPools } from '@cadastre/registry';
import { findSubject, knownHolds } from '@cadastre/review';
import { DEFAULT_CONCURRENCY, timingFor } from '@cadastre/rollout';
import { openRegistry } from '@cadastre/workspace';
import type { Context, Report } from '../context';
import { columns } from '../print';

interface FreeOptions {
  prefix?: number;
  live?: boolean;
  profile?: string;
  region?: string;
  ipv6?: boolean;
}

const texts = (blocks: readonly Cidr[]): string[] => blocks.map(({ text }) => text);
const blockLines = (blocks: readonly Cidr[]): string[] =>
  blocks.length > 0
    ? columns(blocks.map((block) => [`  ${block.text}`, formatCount(block.family, countAddresses([block]))]))
    : ['  nothing'];

async function freeInAws(context: Context, options: FreeOptions): Promise<Report> {
  const aws = new Aws({
    timing: timingFor(context.env),
    concurrency: DEFAULT_CONCURRENCY,
    profile: options.profile,
    ...context.aws,
  });
  const json = await questions.freeLive(aws, options).finally(() => aws.close());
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

export function free(context: Context, options: FreeOptions, id?: string): Report | Promise<Report> {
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
}

export function whois(context: Context, _: object, address: string): Report {
  const { cidr: query, problem } = parseAddressOrCidr(address);
  if (!query) throw new UsageError(problem);
  const matches = questions.whois(openRegistry(context).registry, query);
  const rows = matches.map(({ kind, id, cidr: block, owner, zone, retired, file, line }) => [
    block,
    kind,
    id + (retired ? ' (retired)' : ''),
    zone ?? owner ?? '',
    `${file}:${line}`,
  ]);
  const taken = matches.some(({ kind }) => kind !== 'pool');
  return {
    json: { matches },
    lines: [
      ...columns(rows),
      ...(taken ? [] : [`Nobody has ${address}${rows.length > 0 ? '' : ', and it is in no pool'}.`]),
    ],
  };
}

export function history(context: Context, { ref }: { ref: string }, filter?: string): Report {
  const query = filter === undefined ? undefined : parseAddressOrCidr(filter).cidr;
  const wanted = ({ id, cidr: block }: questions.HistoryEvent): boolean =>
    query ? overlaps(query, cidr(block)) : filter === undefined || `${id}/`.startsWith(`${filter}/`);
  const events = questions.history(Repository.open(context.root, context.env), ref).filter(wanted);
  const rows = events.map(({ date, commit, event, cidr: block, kind, id, author }) => [
    date.slice(0, 10),
    commit.slice(0, 7),
    event,
    block,
    `${kind} ${id}`,
    author,
  ]);
  return { json: { events }, lines: rows.length > 0 ? columns(rows) : ['Nothing was found in the history.'] };
}

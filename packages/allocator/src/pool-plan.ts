import { FreeSpace, overlaps, parseCidr, takeNext, type Cidr } from '@cadastre/cidr';
import { suggest, UsageError } from '@cadastre/ground';
import {
  AWS_REGIONS,
  DEFAULT_QUOTAS,
  FORBIDDEN_RANGES,
  NAME_PATTERN,
  NAME_RULE,
  NETWORK_STAGE,
  REGION_PATTERN,
  toYaml,
  usualZones,
} from '@cadastre/registry';

export type Level = 'region' | 'unit' | 'environment';

/** As typed into the planner page or given to `cadastre init`. Lists are comma-separated, and an item may have a weight: `prod:2`. */
export interface PlanInput {
  cidr: string;
  regions: string;
  units: string;
  environments: string;
  levels: string;
  /** The percentage of each pool that is left free for more children. */
  growth: string;
}

export const DEFAULT_PLAN: PlanInput = {
  cidr: '10.0.0.0/8',
  regions: 'us-east-1',
  units: '',
  environments: 'dev,staging,prod',
  levels: 'region,unit,environment',
  growth: '25',
};

export interface PlannedPool {
  name: string;
  level?: Level;
  cidr: Cidr;
  children: PlannedPool[];
}

export interface PoolPlan {
  top: PlannedPool;
  count: number;
  names: Record<Level, string[]>;
  warnings: string[];
}

interface Item {
  name: string;
  weight: number;
}

const LEVELS: readonly Level[] = ['region', 'unit', 'environment'];
const MOST_POOLS = 5000;
const words = (text: string): string[] =>
  text
    .replace(/\s*:\s*/g, ':')
    .split(/[\s,]+/)
    .filter(Boolean);

function readItems(level: Level, text: string): Item[] {
  const items = words(text).map((word) => {
    const [name = '', weight = '1', ...rest] = word.split(':');
    if (!(Number(weight) > 0 && Number(weight) < 1e6) || rest.length > 0)
      throw new UsageError(`the weight in "${word}" must be a positive number, as in ${name}:2`);
    if (level === 'region' && !REGION_PATTERN.test(name))
      throw new UsageError(`"${name}" is not an AWS region; ${suggest(name, AWS_REGIONS)}`);
    if (!NAME_PATTERN.test(name)) throw new UsageError(`"${name}" is not ${NAME_RULE}`);
    if (level === 'environment' && ([NETWORK_STAGE, 'account'].includes(name) || REGION_PATTERN.test(name)))
      throw new UsageError(`"${name}" cannot name an environment; choose another name`);
    return { name, weight: Number(weight) };
  });
  const twice = items.find(({ name }, i) => items.findIndex((other) => other.name === name) !== i);
  if (twice) throw new UsageError(`the ${level} ${twice.name} is listed twice; remove one`);
  return items;
}

function readLevels(text: string, items: Record<Level, Item[]>): Level[] {
  const named = words(text).map((word) => LEVELS.find((level) => word === level || word === `${level}s`) ?? word);
  const unknown = named.find((word, i) => !LEVELS.includes(word as Level) || named.indexOf(word) !== i);
  if (unknown)
    throw new UsageError(
      `the levels are region, unit and environment, each at most once and in any order; "${unknown}" does not fit`,
    );
  return [...new Set([...(named as Level[]), ...LEVELS])].filter((level) => items[level].length > 0);
}

/** Each child gets the largest power of two within its share, so the children always fit. */
function split(
  pool: Omit<PlannedPool, 'children'>,
  [level, ...below]: readonly Level[],
  items: Record<Level, Item[]>,
  usable: number,
): PlannedPool {
  if (!level) return { ...pool, children: [] };
  const total = items[level].reduce((sum, { weight }) => sum + weight, 0);
  const sized = items[level].map(({ name, weight }) => ({
    name,
    prefix: pool.cidr.prefix + Math.ceil(Math.log2(total / (weight * usable)) - 1e-9),
  }));
  const smallest = pool.cidr.family === 'ipv4' ? 28 : 60;
  const space = [new FreeSpace([pool.cidr])];
  const children = sized
    .sort((a, b) => a.prefix - b.prefix)
    .map(({ name, prefix }) => {
      const cidr = prefix <= smallest ? takeNext(space, prefix, 'first-fit') : undefined;
      if (!cidr)
        throw new UsageError(
          `the ${level} ${name} would get a /${prefix}, and no VPC is smaller than /${smallest}; start from a larger CIDR, or leave less room to grow`,
        );
      return split({ name, level, cidr }, below, items, usable);
    });
  return { ...pool, children };
}

/** Lays out a tree of pools. Throws a UsageError that says what to change. */
export function planPools(input: PlanInput): PoolPlan {
  const { cidr, problem } = parseCidr(input.cidr);
  if (!cidr) throw new UsageError(problem);
  const forbidden = FORBIDDEN_RANGES.find((range) => overlaps(range, cidr));
  if (forbidden)
    throw new UsageError(`${cidr.text} overlaps ${forbidden.text}, where AWS builds no VPC; choose another range`);
  const growth = Number(input.growth.replace('%', ''));
  if (!(growth >= 0 && growth <= 90)) throw new UsageError('the room to grow is a percentage from 0 to 90');
  const items = {
    region: readItems('region', input.regions),
    unit: readItems('unit', input.units),
    environment: readItems('environment', input.environments),
  };
  const levels = readLevels(input.levels, items);
  const count = levels.reduceRight((below, level) => 1 + items[level].length * below, 1);
  if (count > MOST_POOLS)
    throw new UsageError(`that makes ${count} pools, and the planner stops at ${MOST_POOLS}; use fewer`);

  const quota = DEFAULT_QUOTAS.pools_per_scope;
  const warnings = [
    ...(count > quota
      ? [
          `${count} pools are over AWS's default quota of ${quota} in a scope. Have it raised before using IPAM, or drop a level.`,
        ]
      : []),
    ...(items.region.length === 0 ? ['IPAM builds VPCs only from pools that have a region.'] : []),
  ];
  const namesOf = (level: Level): string[] => items[level].map(({ name }) => name);
  return {
    top: split({ name: 'corp', cidr }, levels, items, 1 - growth / 100),
    count,
    warnings,
    names: { region: namesOf('region'), unit: namesOf('unit'), environment: namesOf('environment') },
  };
}

function poolData({ name, level, cidr, children }: PlannedPool): [string, object] {
  const pools = children.length > 0 ? Object.fromEntries(children.map(poolData)) : undefined;
  return [name, { ...(level && level !== 'unit' && { [level]: name }), cidrs: [cidr.text], pools }];
}

/** `keys` are further top-level keys, and `pools: {}` among them leaves the tree out. */
export function networkYaml({ top, names }: PoolPlan, keys: Record<string, unknown> = {}): string {
  const regions =
    names.region.length > 0
      ? Object.fromEntries(names.region.map((region) => [region, { zones: usualZones(region) }]))
      : undefined;
  const yaml = toYaml({ format: 1, ...keys, regions, pools: keys.pools ?? Object.fromEntries([poolData(top)]) });
  return yaml.replace(/^regions:$/m, 'regions: # zone ids; layouts use them in this order');
}

import { blockAt, sizeOf, type Cidr } from '@cadastre/cidr';
import { groupBy, ownValue, suggest } from '@cadastre/ground';
import satisfies from 'semver/functions/satisfies';
import { familyOf } from './claims';
import { subnetTags } from './load/entries';
import type { Entry, Layout, Module, Registry, Tags, Tier } from './model';

/** Room for one subnet. `index` counts blocks of the tier's size from the start of the VPC's block. */
export interface Slot {
  tier: Tier;
  zone: number;
  index: bigint;
  /** Which /64 of the VPC's IPv6 block it has. */
  number: number;
  /** False for the room kept for later zones and by retired tiers. */
  used: boolean;
}

export interface LayoutSubnet {
  name: string;
  zone: string;
  cidr: Cidr;
  /** The name of the secondary block that holds it. */
  block?: string;
  ipv6?: Cidr;
  tags: Tags;
}

export type Expansion = { subnets: LayoutSubnet[]; problem?: undefined } | { subnets?: undefined; problem: string };

/** Places each tier's `max_zones` subnets in list order, as Terraform's `cidrsubnets` does. */
export function slotsOf(layout: Layout): Slot[] {
  // Any width works, since only fractions of the block matter.
  const ends = new Map<string | undefined, bigint>();
  return layout.tiers.flatMap((tier, position) => {
    const size = sizeOf('ipv4', tier.bits);
    const start = ((ends.get(tier.block) ?? 0n) + size - 1n) / size;
    ends.set(tier.block, (start + BigInt(layout.maxZones)) * size);
    return Array.from({ length: layout.maxZones }, (_, zone) => ({
      tier,
      zone,
      index: start + BigInt(zone),
      number: position * layout.maxZones + zone,
      used: zone < layout.zones && !tier.retired,
    }));
  });
}

/** The tier, if any, for which no VPC of any size has room. */
export function overflowingTier(layout: Layout): Tier | undefined {
  return slotsOf(layout).find((slot) => slot.index >= 1n << BigInt(slot.tier.bits))?.tier;
}

export interface Needs {
  /** The longest prefix that each block may have; the primary is under `undefined`. */
  ipv4: Map<string | undefined, number>;
  ipv6: number;
}

/** The smallest blocks that a layout fits, given that AWS has no subnet under /28. */
export function needsOf(layout: Layout): Needs {
  const used = slotsOf(layout).filter((slot) => slot.used);
  const byBlock = [...groupBy(used, (slot) => slot.tier.block)];
  const networks = (used.at(-1)?.number ?? 0) + 1;
  return {
    ipv4: new Map(byBlock.map(([block, slots]) => [block, 28 - Math.max(...slots.map((slot) => slot.tier.bits))])),
    ipv6: Math.min(60, 64 - Math.ceil(Math.log2(networks) / 4) * 4),
  };
}

export function isExactVersion(pin: string): boolean {
  return /^\d+\.\d+\.\d+$/.test(pin);
}

/** A Terraform version constraint as alternatives of semver ranges; nothing if it is not one. */
export function constraintToRange(constraint: string): string | undefined {
  let ranges = [''];
  for (const clause of constraint.split(',')) {
    const match = /^\s*(~>|>=|<=|!=|>|<|=)?\s*v?(\d+(?:\.\d+){0,2})(-[\w.-]+)?\s*$/.exec(clause);
    if (!match) return undefined;
    const [, operator = '=', digits = '', suffix = ''] = match;
    const parts = digits.split('.').map(Number);
    const [major = 0, minor = 0, patch = 0] = parts;
    const version = `${major}.${minor}.${patch}${suffix}`;
    const ceiling = parts.length === 3 ? `${major}.${minor + 1}.0` : `${major + 1}.0.0`;
    const options =
      operator === '~>'
        ? [`>=${version} <${ceiling}`]
        : operator === '!='
          ? [`<${version}`, `>${version}`]
          : [operator + version];
    ranges = ranges.flatMap((range) => options.map((option) => `${range} ${option}`.trim())).slice(0, 256);
  }
  return ranges.join(' || ');
}

/** The release that a pin stands for. A range takes the newest that is not withdrawn. */
export function resolvePin(module: Module, pin: string): string | undefined {
  if (isExactVersion(pin)) return module.releases.has(pin) ? pin : undefined;
  const range = constraintToRange(pin);
  return (
    range &&
    [...module.releases.keys()].findLast(
      (version) => !Object.hasOwn(module.withdrawn, version) && satisfies(version, range),
    )
  );
}

/** The release of its layout that a VPC runs, or the problem. */
export function layoutOf(registry: Registry, { layout, account }: Entry): Layout | string {
  const name = layout?.name ?? '';
  const module = registry.modules.get(name);
  if (module?.kind !== 'layout') {
    return `there is no layout "${name}" in ${registry.network.modulesFolder}; ${suggest(
      name,
      [...registry.modules.values()].filter(({ kind }) => kind === 'layout').map(({ id }) => id),
    )}`;
  }
  const pin = layout?.version ?? ownValue(registry.environments.get(account.environment)?.modules ?? {}, name);
  if (pin === undefined)
    return `${account.environment} runs no version of ${name}; run "cadastre promote ${name} --to ${account.environment}", or write ${name}@<version>`;
  return (
    module.releases.get(resolvePin(module, pin) ?? '') ??
    `${name} has no release ${pin}; pin a released version, or run "cadastre release ${name}"`
  );
}

function fitProblem(
  entry: Entry,
  layout: Layout,
  zones: readonly string[],
  ipv6: Cidr | undefined,
): string | undefined {
  const label = `${layout.id} ${layout.version}`;
  const overflow = overflowingTier(layout);
  if (overflow) return `${label} fits no VPC: there is no room left for tier ${overflow.name}; raise its bits`;
  if (zones.length < layout.zones) {
    return `${label} needs ${layout.zones} zones, but ${entry.region} lists ${zones.length}; add zones under regions, or use a layout with at most ${zones.length}`;
  }
  const needs = needsOf(layout);
  for (const [name, longest] of needs.ipv4) {
    const holder =
      name === undefined
        ? entry
        : entry.blocks.find((block) => block.name === name && (!block.retired || entry.retired));
    if (!holder || holder.cidr?.family === 'ipv6')
      return `${label} needs a secondary IPv4 block named ${name}, /${longest} or larger; add it under blocks`;
    const prefix = holder.cidr?.prefix ?? holder.size ?? 0;
    if (prefix > longest)
      return `${label} does not fit the /${prefix} of ${holder.id}, as AWS has no subnet under /28; it needs a /${longest} or larger`;
  }
  return ipv6 && ipv6.prefix > needs.ipv6
    ? `${label} has more subnets than ${ipv6.text} has /64s; it needs a /${needs.ipv6} or larger`
    : undefined;
}

/** The subnets that a VPC's layout gives it. Those of a block that is not pinned yet are left out. */
export function expandLayout(registry: Registry, entry: Entry, instead?: Layout): Expansion {
  if (!entry.layout) return { subnets: [] };
  const layout = instead ?? layoutOf(registry, entry);
  if (typeof layout === 'string') return { problem: layout };
  const candidates = entry.blocks.filter(
    (block) => familyOf(registry, block) === 'ipv6' && (!block.retired || entry.retired),
  );
  const ipv6Block = candidates.length > 1 ? candidates.find((block) => block.name === 'v6') : candidates[0];
  if (candidates.length > 1 && !ipv6Block)
    return { problem: `${entry.id} has several IPv6 blocks; name the one for its layout "v6"` };
  const zones = registry.network.regions.get(entry.region) ?? [];
  const ipv6 = ipv6Block?.cidr;
  const problem = fitProblem(entry, layout, zones, ipv6);
  if (problem) return { problem };

  const nth = (block: Cidr, prefix: number, index: bigint): Cidr =>
    blockAt(block.family, block.first + index * sizeOf(block.family, prefix), prefix);
  const subnets = slotsOf(layout).flatMap(({ tier, zone, index, number, used }): LayoutSubnet[] => {
    const holder = (tier.block === undefined ? entry : entry.blocks.find((block) => block.name === tier.block))?.cidr;
    if (!used || holder?.family !== 'ipv4') return [];
    const name = `${tier.name}-${zones[zone]}`;
    return [
      {
        name,
        zone: zones[zone] ?? '',
        cidr: nth(holder, holder.prefix + tier.bits, index),
        block: tier.block,
        ipv6: ipv6 && nth(ipv6, 64, BigInt(number)),
        tags: subnetTags(entry, name, { tier: tier.name, ...layout.tags, ...tier.tags }),
      },
    ];
  });
  return { subnets };
}

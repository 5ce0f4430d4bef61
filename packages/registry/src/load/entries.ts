import type { Cidr } from '@cadastre/cidr';
import { compareText, errorAt, type Finding, type Place } from '@cadastre/ground';
import type { Account, Block, Entry, Subnet, Tags } from '../model';
import type { AccountData, BlockData, EntryData, RegionData, SubnetData } from '../schema/account';
import { byName, placeIn } from './reader';
import { buildWiringKeys } from './wiring';

export const SECTIONS: Readonly<Record<Entry['kind'], 'vpcs' | 'reservations' | 'existing'>> = {
  vpc: 'vpcs',
  reservation: 'reservations',
  existing: 'existing',
};
const KINDS = Object.keys(SECTIONS) as Entry['kind'][];

// Shared by the many entries that have none.
const NO_PARTS: readonly never[] = [];
const NO_TAGS: Tags = {};
const NO_DELETIONS: ReadonlyMap<string, Cidr> = new Map();

export function buildAccount(id: string, data: AccountData, at: Place): Account {
  return {
    id,
    at,
    awsId: data.id ?? data.email?.toLowerCase() ?? '',
    email: data.email ?? undefined,
    isAwaited: !data.id,
    environment: data.environment,
    owner: data.owner.trim(),
    units: [...(data.unit ? [data.unit] : []), ...(data.parent_units ?? [])],
    tags: data.tags ?? {},
    roles: { plan: data.roles?.plan ?? undefined, apply: data.roles?.apply ?? undefined },
    quotas: data.quotas ?? {},
    regions: data.regions ?? undefined,
    closed: data.closed ?? false,
    paused: data.paused ?? false,
  };
}

/** A subnet has its VPC's tags under a name of its own. */
export function subnetTags(vpc: Entry, name: string, own: Tags | null | undefined): Tags {
  return { ...vpc.tags, Name: `${vpc.tags.Name}-${name}`.slice(0, 256), ...own };
}

function partOf(entry: Entry, key: string, name: string, data: BlockData | SubnetData): Omit<Block, 'kind' | 'amazon'> {
  return {
    id: `${entry.id}/${name}`,
    at: placeIn(entry.at, key, name),
    name,
    entry: entry.id,
    account: entry.account,
    region: entry.region,
    scope: entry.scope,
    size: data.size ?? undefined,
    cidr: data.cidr ?? undefined,
    retired: data.retired ?? entry.retired,
    description: data.description ?? undefined,
  };
}

function buildBlock(entry: Entry, name: string, data: BlockData): Block {
  const amazon = data.source === 'amazon';
  return {
    ...partOf(entry, 'blocks', name, data),
    kind: 'block',
    amazon,
    scope: data.scope ?? entry.scope,
    pool: data.pool ?? undefined,
    family: data.family ?? (amazon ? 'ipv6' : undefined),
  };
}

function buildSubnet(entry: Entry, name: string, data: SubnetData): Subnet {
  const part = partOf(entry, 'subnets', name, data);
  return {
    ...part,
    kind: 'subnet',
    retired: part.retired ?? entry.blocks.find((block) => block.name === data.block)?.retired,
    zone: data.zone ?? undefined,
    block: data.block ?? undefined,
    ipv6: data.ipv6 ?? undefined,
    tags: subnetTags(entry, name, data.tags),
    ownTags: data.tags ?? NO_TAGS,
    awsId: data.id ?? undefined,
    access: data.access ?? undefined,
    attach: data.attach ?? undefined,
    shareWith: data.share_with ?? undefined,
  };
}

function buildEntry(
  kind: Entry['kind'],
  name: string,
  data: EntryData,
  account: Account,
  region: string,
  file: Place,
): Entry {
  const layout = data.layout?.split('@');
  const entry: Entry = {
    kind,
    id: `${account.id}/${region}/${name}`,
    at: { source: file.source, path: [SECTIONS[kind], name] },
    name,
    account,
    region,
    size: data.size ?? undefined,
    cidr: data.cidr ?? undefined,
    pool: data.pool ?? undefined,
    family: data.family ?? undefined,
    scope: data.scope ?? undefined,
    retired: data.retired ?? undefined,
    awsId: data.id ?? undefined,
    description: data.description ?? undefined,
    tags: { Name: name, environment: account.environment, ...account.tags, ...data.tags },
    ownTags: data.tags ?? NO_TAGS,
    layout: layout && { name: layout[0] ?? '', version: layout[1] },
    acceptDeletion: data.accept_deletion ? new Map(byName(data.accept_deletion)) : NO_DELETIONS,
    wiring: buildWiringKeys(data),
    blocks: NO_PARTS,
    subnets: NO_PARTS,
  };
  if (data.blocks) entry.blocks = byName(data.blocks).map(([part, block]) => buildBlock(entry, part, block ?? {}));
  if (data.subnets) entry.subnets = byName(data.subnets).map(([part, subnet]) => buildSubnet(entry, part, subnet));
  return entry;
}

export function buildEntries(
  data: RegionData,
  account: Account,
  region: string,
  file: Place,
  report: (finding: Finding) => void,
): Entry[] {
  const entries = new Map<string, Entry>();
  for (const kind of KINDS) {
    const section: Record<string, EntryData | null> = data[SECTIONS[kind]] ?? {};
    for (const name of Object.keys(section)) {
      const entry = buildEntry(kind, name, section[name] ?? {}, account, region, file);
      const twin = entries.get(name);
      if (twin)
        report(
          errorAt(
            'duplicate-name',
            entry,
            `"${name}" is under both ${SECTIONS[twin.kind]} and ${SECTIONS[kind]}; rename one`,
          ),
        );
      else entries.set(name, entry);
      for (const subnet of entry.subnets) {
        if (!entry.blocks.some((block) => block.name === subnet.name)) continue;
        report(
          errorAt(
            'duplicate-name',
            subnet,
            `"${subnet.name}" names both a block and a subnet of ${entry.id}; rename one`,
          ),
        );
      }
    }
  }
  return [...entries.values()].sort((a, b) => compareText(a.name, b.name));
}

import { isDefined, warningAt, type Finding, type KeyPath } from '@cadastre/ground';
import {
  editOf,
  ipv6HalfOf,
  moveOf,
  poolOf,
  SECTIONS,
  type Block,
  type Edit,
  type Entry,
  type Registry,
  type Subnet,
} from '@cadastre/registry';
import { openRegistry, type Host } from '@cadastre/workspace';
import { propose } from './proposing';
import { findSubject, refusal } from './subjects';

export interface AdoptRequest {
  /** For a record that lacks it. */
  awsId?: string;
  layout?: string;
  dryRun?: boolean;
}

export interface Moved {
  id: string;
  awsId: string;
  findings: Finding[];
}

/** An edit of a key in an entry that has just been moved to another section. */
export function editIn(entry: Entry, section: Entry['kind']): (keys: KeyPath, value: unknown) => Edit {
  return (keys, value) => ({ file: entry.at.source.file, path: [SECTIONS[section], entry.name, ...keys], value });
}

/** Under `vpcs`, a block has its scope from its pool, or from Amazon. */
function blockEdits(registry: Registry, record: Entry, block: Block): Edit[] {
  const edit = editIn(record, 'vpc');
  const unscoped = edit(['blocks', block.name, 'scope'], undefined);
  if (block.scope === record.scope) return [unscoped];
  const pool = poolOf(registry, block);
  if (pool) return [unscoped, edit(['blocks', block.name, 'pool'], pool.id)];
  const isAmazons = block.scope === 'public' && block.cidr?.family === 'ipv6';
  return [unscoped, edit(['blocks', block.name, 'source'], isAmazons ? 'amazon' : undefined)];
}

function subnetEdits(record: Entry): { edits: Edit[]; left: Subnet[] } {
  const edit = editIn(record, 'vpc');
  const halves = new Map(record.subnets.map((subnet) => [subnet, ipv6HalfOf(record, subnet)]));
  const unknown = record.subnets.filter(({ awsId, zone }) => !awsId || !zone);
  const joined = [...halves].flatMap(([subnet, half]) =>
    half && subnet.zone ? [edit(['subnets', subnet.name, 'ipv6'], half.cidr?.text)] : [],
  );
  const dropped =
    unknown.length === record.subnets.length ? [['subnets']] : unknown.map(({ name }) => ['subnets', name]);
  return {
    edits: [...joined, ...dropped.map((keys) => edit(keys, undefined))],
    left: unknown.filter((subnet) => ![...halves.values()].includes(subnet)),
  };
}

/** A region that lists its zones has to list those of the adopted subnets. Appending moves no slot. */
function zoneEdits({ network }: Registry, { region, subnets }: Entry): Edit[] {
  const listed = network.regions.get(region) ?? [];
  const used = subnets
    .filter(({ awsId }) => awsId)
    .map(({ zone }) => zone)
    .filter(isDefined);
  const all = [...new Set([...listed, ...used.sort()])];
  return listed.length > 0 && all.length > listed.length ? [editOf(network, ['regions', region, 'zones'], all)] : [];
}

/** Moves a VPC from `existing` to `vpcs`, with the subnets whose id and zone are on record. */
export async function adopt(host: Host, id: string, request: AdoptRequest): Promise<Moved> {
  const { files, registry } = openRegistry(host);
  const record = findSubject(registry, id);
  if (record.kind !== 'existing')
    throw refusal(
      'adoption',
      record,
      `${id} is not an entry under existing; "cadastre import --live" records what can be adopted`,
    );
  const awsId = request.awsId ?? record.awsId;
  if (!awsId) throw refusal('adoption', record, `${id} has no id on record; give its VPC's with --id`);

  const edit = editIn(record, 'vpc');
  const subnets = subnetEdits(record);
  const edits = [
    moveOf(record, [SECTIONS.vpc, record.name]),
    edit(['id'], awsId),
    edit(['layout'], request.layout),
    ...record.blocks.flatMap((block) => blockEdits(registry, record, block)),
    ...subnets.edits,
    ...zoneEdits(registry, record),
  ];
  const left = subnets.left.map((subnet) =>
    warningAt(
      'not-adopted',
      record,
      `the subnet ${subnet.name} (${subnet.cidr?.text}) has no id or no zone on record, so it is left out; to adopt it, add it under subnets with both`,
    ),
  );
  return { id: record.id, awsId, findings: [...left, ...(await propose(host, files, edits, request.dryRun))] };
}

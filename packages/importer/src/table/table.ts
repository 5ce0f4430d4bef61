import { overlaps, type Cidr } from '@cadastre/cidr';
import { suggest, UsageError } from '@cadastre/ground';
import { REGION_PATTERN } from '@cadastre/registry';
import { readAddresses, toBlocks } from '../addresses';
import { headerWords, namesRole, recognise, type Columns, type Role } from './columns';
import type { Grid, Row } from './grid';
import { noteAt, skipped, type Item, type Origin, type Reading } from '../item';

/** By role, the headers or the column numbers that a flag names, comma-separated. */
export type ColumnChoices = Readonly<Partial<Record<Role, string>>>;

interface Table {
  header?: Row;
  rows: Row[];
}

const FREE = /^(-+|–|—|free|unused|available|unallocated|unassigned|spare|vacant|not in use)$/i;
/** A row's account, region and environment are those of its own block, not of a parent that it names. */
const NOWHERE = { account: undefined, accountId: undefined, region: undefined, environment: undefined };
const hasAddress = ({ cells }: Row): boolean => cells.some((cell) => readAddresses(cell).length > 0);
const filled = ({ cells }: Row): string[] => cells.filter(Boolean);
const quote = (row: Row): string => `the row "${filled(row).join(', ').slice(0, 80)}"`;

/** A header is a row without addresses that the format marks, that names a column of blocks, or that stands first and has several cells. */
function splitTables(rows: readonly Row[]): Table[] {
  const tables: Table[] = [{ rows: [] }];
  rows.forEach((row, i) => {
    const table = tables.at(-1) as Table;
    if (filled(row).length === 0) return;
    const started = table.rows.some(hasAddress);
    const names = filled(row).filter((cell) => namesRole(cell)).length;
    const afterGap = filled(rows[i - 1] ?? { line: 0, cells: [] }).length === 0;
    const plausible =
      filled(row).some((cell) => namesRole(cell, 'cidr')) &&
      (names > 1 || (!started && !table.header) || (afterGap && filled(row).length > 1));
    const startsWithTitle =
      filled(row).length === 1 && /\p{L}{3}.* .*\d\/\d/u.test(filled(row)[0] ?? '') && !started && !table.header;
    const isHeader =
      row.header ||
      (!hasAddress(row) &&
        (plausible || (!started && filled(row).length > Math.max(1, table.header ? filled(table.header).length : 0))));
    if (isHeader) tables.push({ header: row, rows: [] });
    else if (!startsWithTitle || !rows.slice(i + 1, i + 6).some((next) => !hasAddress(next) && filled(next).length > 1))
      table.rows.push(row);
  });
  // What stands before a header and has no address is a title.
  return tables.filter(
    ({ header, rows: own }, i) =>
      own.length > 0 && (own.some(hasAddress) || (header?.header ?? i === tables.length - 1)),
  );
}

function chosenColumns(choices: ColumnChoices, header: readonly string[], used: Set<string>): Map<Role, number[]> {
  const entries = Object.entries(choices).flatMap(([role, names]) => {
    const indexes = names
      .split(',')
      .map((name) =>
        /^\d+$/.test(name) ? Number(name) - 1 : header.findIndex((cell) => headerWords(cell) === headerWords(name)),
      )
      .filter((index) => index >= 0);
    if (indexes.length > 0) used.add(role);
    return indexes.length > 0 ? [[role as Role, indexes] as const] : [];
  });
  return new Map(entries);
}

function kindOf(status: readonly string[], id: string | undefined): Item['kind'] {
  const says = (pattern: RegExp): boolean => status.some((cell) => pattern.test(cell));
  if (id?.startsWith('subnet-')) return 'subnet';
  if (says(/^(container|pool|supernet|aggregate)$/i)) return 'pool';
  return says(/^reserved$/i) ? 'reserved' : says(/^vpc$/i) ? 'vpc' : undefined;
}

/** What a row says besides its blocks. `free` is the cell that marks it as free. */
function factsOf({ cells }: Row, { roles }: Columns): Omit<Item, 'origin' | 'cidrs'> & { free?: string } {
  const all = (role: Role): string[] => (roles.get(role) ?? []).map((index) => cells[index] ?? '').filter(Boolean);
  const one = (role: Role): string | undefined => all(role).find((cell) => !/^(-+|–|—|n\/a|none|null)$/i.test(cell));
  const [ids, zone, account] = [all('id'), one('zone'), one('account')];
  const subnetId = ids.find((id) => /^subnet-[0-9a-z]+$/.test(id));
  const vpcId = ids.find((id) => /^vpc-[0-9a-z]+$/.test(id));
  // A spreadsheet drops an id's leading zeros.
  const accountId = [one('account-id'), account]
    .map((cell) => cell?.replaceAll('-', ''))
    .find((cell) => /^\d{10,12}$/.test(cell ?? ''))
    ?.padStart(12, '0');
  const label = one('name') ?? one('description');
  const scope = one('scope');
  const owned = Boolean(one('account-id') ?? account) || ids.length > 0;
  const freeStatus = all('status').find(
    (cell) => /^(free|unused|unallocated|unassigned)$/i.test(cell) || (/^available$/i.test(cell) && !label && !owned),
  );
  // "Spare" may also be what a VPC is called, so a status or an account outranks the name.
  const title = label ?? all('name')[0] ?? all('description')[0] ?? '';
  const freeName = FREE.test(title) && !owned && FREE.test(one('status') ?? title) ? title : undefined;
  return {
    label,
    description: one('description'),
    kind: kindOf(all('status'), subnetId),
    scope: scope && !/^(global|default)\W*$/i.test(scope) ? scope : undefined,
    account: account && /\p{L}/u.test(account) ? account : undefined,
    accountId,
    region: [one('region'), zone?.slice(0, -1)]
      .map((cell) => cell?.toLowerCase())
      .find((cell) => REGION_PATTERN.test(cell ?? '')),
    environment: one('environment'),
    owner: one('owner'),
    awsId: subnetId ?? vpcId,
    vpcId: subnetId && vpcId,
    zone: zone && /-az\d+$/.test(zone) ? zone : undefined,
    free: freeStatus ?? freeName,
  };
}

function blocksOf({ cells }: Row, { index, mask, last }: Columns['blocks'][number]): (Cidr[] | string)[] {
  const cell = cells[index] ?? '';
  const [maskCell, lastCell] = [cells[mask ?? -1] ?? '', cells[last ?? -1]];
  const written = readAddresses(cell);
  if (written.length === 0) return /\d[.:]\S*[.:]/.test(cell) ? [`"${cell}" is not a CIDR; correct it`] : [];
  return written.map((each) =>
    toBlocks(each.mask || each.to || maskCell || !lastCell ? each : { ...each, to: lastCell }, maskCell),
  );
}

/** Of a row's facts, those that differ for a block that holds another of the row, or lies inside one. */
function ownFacts(
  { kind, awsId, vpcId }: Pick<Item, 'kind' | 'awsId' | 'vpcId'>,
  title: string,
  { holds, inside }: { holds: boolean; inside: boolean },
): Partial<Item> {
  if (holds && kind === 'subnet') return { kind: 'vpc', awsId: vpcId, vpcId: undefined };
  if (holds && /vpc/i.test(title)) return { kind: 'vpc' };
  if (inside && kind !== 'subnet') return { kind: undefined, awsId: undefined };
  return holds && !kind && !awsId ? NOWHERE : {};
}

function readTable(file: string, { header, rows }: Table, given: ReadonlyMap<Role, number[]>, reading: Reading): void {
  const columns = recognise(header?.cells ?? [], rows, given);
  const titleOf = (index: number): string => header?.cells[index] || `column ${index + 1}`;
  const rivals = new Set<number>();
  const seen = new Set<string>();
  for (const row of rows) {
    const origin: Origin = { file, line: row.line };
    const { free, ...facts } = factsOf(row, columns);
    // In a table of subnets, a VPC id is that of the subnet's VPC.
    if (!facts.kind && facts.awsId && columns.blocks.every(({ index }) => /subnet/i.test(titleOf(index))))
      Object.assign(facts, { kind: 'subnet', vpcId: facts.awsId, awsId: undefined });
    const found = columns.blocks.flatMap((column) =>
      blocksOf(row, column).map((result) => ({ result, index: column.index })),
    );
    if (found.length === 0)
      reading.findings.push(
        skipped(
          origin,
          quote(row),
          hasAddress(row)
            ? 'its address is not in a column of blocks; name that with --column cidr=HEADER'
            : 'it has no CIDR',
        ),
      );
    const blocks = found.flatMap(({ result, index }) =>
      typeof result === 'string' ? [] : result.map((cidr) => ({ cidr, index })),
    );
    for (const { result } of found)
      if (typeof result === 'string') reading.findings.push(skipped(origin, quote(row), result));
    for (const { cidr, index } of blocks) {
      const others = blocks.filter((other) => other.index !== index && other.cidr.family === cidr.family);
      const [inside, holds] = [
        others.some((other) => overlaps(other.cidr, cidr) && other.cidr.prefix < cidr.prefix),
        others.some((other) => overlaps(other.cidr, cidr) && other.cidr.prefix > cidr.prefix),
      ];
      if (others.length > 0 && !others.some((other) => overlaps(other.cidr, cidr))) rivals.add(index);
      // A column that repeats each row's parent names it once.
      const key = `${index} ${cidr.text} ${facts.scope} ${facts.account} ${facts.accountId} ${facts.region}`;
      if ((holds && seen.has(key)) || others.some((other) => other.cidr.text === cidr.text && other.index < index))
        continue;
      seen.add(key);
      const label = inside && others.length > 1 ? `${facts.label ?? ''} ${titleOf(index)}` : facts.label;
      const own = ownFacts(facts, titleOf(index), { holds, inside });
      if (free && !holds) reading.findings.push(skipped(origin, cidr.text, `"${free}" marks it as free`));
      else reading.items.push({ ...facts, label, ...own, origin, cidrs: [cidr] });
    }
  }
  if (rivals.size > 1 && !given.has('cidr')) {
    const message = `it is ambiguous which column has the block: ${[...rivals].map((index) => `"${titleOf(index)}"`).join(' or ')}. All are imported, so that none is handed out; to choose, pass --column cidr=HEADER`;
    reading.findings.push(noteAt({ file, line: (header ?? rows[0])?.line ?? 1 }, 'ambiguous-column', message));
  }
}

export function readGrids(grids: readonly Grid[], choices: ColumnChoices): Reading {
  const reading: Reading = { items: [], findings: [] };
  const used = new Set<string>();
  const headers: string[] = [];
  for (const { file, rows } of grids) {
    for (const table of splitTables(rows)) {
      headers.push(...(table.header ? filled(table.header) : []));
      readTable(file, table, chosenColumns(choices, table.header?.cells ?? [], used), reading);
    }
  }
  for (const [role, name] of Object.entries(choices))
    if (!used.has(role)) throw new UsageError(`no table has a column "${name}"; ${suggest(name, new Set(headers))}`);
  return reading;
}

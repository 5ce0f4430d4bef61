import { overlaps, type Cidr } from '@cadastre/cidr';
import { suggest, UsageError } from '@cadastre/ground';
import { readAddresses, toBlocks } from '../addresses';
import type { Item, Origin, Reading } from '../item';
import type { FileReading } from '../mentions';
import { noteAt, skipped } from '../notes';
import { filled, hasAddress, quote, type Row } from './cells';
import { headerWords, isOfRoutesOrRules, recognise, type Columns, type Role } from './columns';
import { factsOf } from './facts';
import type { Grid, Table } from './grid';
import { explainer, titleOf } from './reasons';
import { usedByVrfs } from './vrfs';

/** By role, the headers or the column numbers that a flag names, comma-separated. */
export type ColumnChoices = Readonly<Partial<Record<Role, string>>>;

/** A row's account, region and environment are those of its own block, not of a parent that it names. */
const NOWHERE = {
  account: undefined,
  accountId: undefined,
  typedAccountId: undefined,
  region: undefined,
  environment: undefined,
};

const FORMER_BLOCK = /\((was|old|formerly|previously)\b[^)]*\)/gi;
const ROUTE_OR_RULE =
  'it stands in a table of routes or firewall rules; if those are blocks, pass --column cidr=HEADER';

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

interface Found {
  /** The blocks, or why there are none. */
  result: Cidr[] | string;
  /** The CIDR, where the cell has it whole. */
  written?: string;
}

function blocksOf({ cells }: Row, { index, mask, last }: Columns['blocks'][number]): Found[] {
  const cell = cells[index] ?? '';
  const [maskCell, lastCell] = [cells[mask ?? -1] ?? '', cells[last ?? -1]];
  const addresses = readAddresses(cell.replace(FORMER_BLOCK, ''));
  if (addresses.length === 0)
    return /\d[.:]\S*[.:]/.test(cell) ? [{ result: `"${cell}" is not a CIDR; correct it` }] : [];
  return addresses.map((each) => ({
    result: toBlocks(each.mask || each.to || maskCell || !lastCell ? each : { ...each, to: lastCell }, maskCell),
    written: each.mask && `${each.address}/${each.mask}`,
  }));
}

/** A long row is quoted only in part, which may leave out the very CIDR. */
function partOf(row: Row, written = ''): string {
  return quote(row).includes(written) ? quote(row) : `${written} in ${quote(row)}`;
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

function readTable(file: string, table: Table, given: ReadonlyMap<Role, number[]>, reading: Reading): void {
  const { header, rows } = table;
  const columns = recognise(header?.cells ?? [], rows, given, table.ignored);
  const rivals = new Set<number>();
  const seen = new Set<string>();
  for (const row of rows) {
    const origin: Origin = { file, line: row.line };
    const { free, ...facts } = factsOf(row, columns);
    // In a table of subnets, a VPC id is that of the subnet's VPC.
    if (!facts.kind && facts.awsId && columns.blocks.every(({ index }) => /subnet/i.test(titleOf(table, index))))
      Object.assign(facts, { kind: 'subnet', vpcId: facts.awsId, awsId: undefined });
    const found = columns.blocks.flatMap((column) =>
      blocksOf(row, column).map((block) => ({ ...block, index: column.index })),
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
    for (const { result, written } of found)
      if (typeof result === 'string') reading.findings.push(skipped(origin, partOf(row, written), result));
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
      const label = inside && others.length > 1 ? `${facts.label ?? ''} ${titleOf(table, index)}` : facts.label;
      const own = ownFacts(facts, titleOf(table, index), { holds, inside });
      if (free && !holds) reading.findings.push(skipped(origin, cidr.text, `"${free}" marks it as free`));
      else reading.items.push({ ...facts, label, ...own, origin, cidrs: [cidr] });
    }
  }
  if (rivals.size > 1 && !given.has('cidr')) {
    const message = `it is ambiguous which column has the block: ${[...rivals].map((index) => `"${titleOf(table, index)}"`).join(' or ')}. All are imported, so that none is handed out; to choose, pass --column cidr=HEADER`;
    reading.findings.push(noteAt({ file, line: (header ?? rows[0])?.line ?? 1 }, 'ambiguous-column', message));
  }
}

export function readGrids(grids: readonly Grid[], choices: ColumnChoices): FileReading {
  const reading: Reading = { items: [], findings: [] };
  const used = new Set<string>();
  const headers: string[] = [];
  for (const { file, tables } of grids) {
    for (const table of tables) {
      const { header, rows, settled } = table;
      headers.push(...(header ? filled(header) : []));
      // A list has no columns that a flag could mean.
      const chosen = settled && !header ? [] : chosenColumns(choices, header?.cells ?? [], used);
      const given = new Map([...(settled ?? []), ...chosen]);
      if (!given.has('cidr') && isOfRoutesOrRules(header?.cells ?? [])) table.refusal = ROUTE_OR_RULE;
      const { refusal } = table;
      if (!refusal) readTable(file, table, given, reading);
      else for (const row of rows) reading.findings.push(skipped({ file, line: row.line }, quote(row), refusal));
    }
  }
  for (const [role, name] of Object.entries(choices))
    if (!used.has(role)) throw new UsageError(`no table has a column "${name}"; ${suggest(name, new Set(headers))}`);
  return { ...reading, items: [...reading.items, ...usedByVrfs(reading.items)], explain: explainer(grids) };
}

import { filled, rowOf, type Row } from './cells';
import { headerWords, type Role } from './columns';
import type { Table } from './grid';

const HEADER = /^header-(\w+)$/i;
const NETWORK = /^(ipv6)?network(container)?$/;

/** The other columns are settings of DHCP and DNS. Extensible attributes are the user's own, and are recognised as in any table. */
const OWN_COLUMNS: Partial<Record<Role, RegExp>> = {
  cidr: /^address$/,
  mask: /^(netmask|cidr)$/,
  scope: /^network view$/,
  description: /^comment$/,
};

/** A row of an ordinary table may be named "header-proxy", but marks no column as required. */
export function isInfoblox(rows: readonly Row[]): boolean {
  return rows.some(({ cells }) => {
    const type = HEADER.exec(cells[0] ?? '')?.[1]?.toLowerCase();
    return type && (NETWORK.test(type) || cells.some((cell) => cell.endsWith('*')));
  });
}

function networkTable(header: Row): Table {
  const words = header.cells.map(headerWords);
  const indexesOf = (pattern: RegExp): number[] => words.flatMap((word, i) => (pattern.test(word) ? [i] : []));
  const own = Object.entries(OWN_COLUMNS).map(([role, pattern]): [Role, number[]] => [
    role as Role,
    indexesOf(pattern),
  ]);
  return {
    header: rowOf(
      header.line,
      header.typed.map((cell) => cell.replace(/^EA-/i, '')),
    ),
    rows: [],
    settled: new Map([...own, ['status', [0]], ['last', []]]),
    ignored: indexesOf(/^(?!ea )/),
  };
}

/** Infoblox's CSV has a header for each type of record, anywhere above it, and the type in each row's first cell. */
export function infobloxTables(rows: readonly Row[]): Table[] {
  const others: Table = {
    rows: [],
    refusal: 'it is no network or container, or no "header-" line of its type is above it',
  };
  const tables = [others];
  const byType = new Map<string, Table>();
  for (const row of rows.filter((each) => filled(each).length > 0)) {
    const first = (row.cells[0] ?? '').toLowerCase();
    const declared = HEADER.exec(first)?.[1];
    if (!declared) (byType.get(first) ?? others).rows.push(row);
    else if (NETWORK.test(declared)) {
      const table = networkTable(row);
      byType.set(declared, table);
      tables.push(table);
    }
  }
  return tables;
}

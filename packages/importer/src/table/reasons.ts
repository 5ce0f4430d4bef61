import { memoize } from '@cadastre/ground';
import { cidrsIn, type Mention, type Reason } from '../mentions';
import type { Row } from './cells';
import type { Grid, Table } from './grid';

const OUTSIDE =
  'it stands in a title, a sentence, a rule or a note; if it is a block, give it a row or a bullet of its own';

export function titleOf({ header }: Table, index: number): string {
  return header?.typed[index] || `column ${index + 1}`;
}

function reasonIn(table: Table, row: Row, { cidr, origin }: Mention): string {
  if (origin.line > row.line)
    return `it stands inside a quoted cell that starts on line ${row.line}; if it is a row of its own, correct the quotes`;
  if (table.refusal) return table.refusal;
  if (table.settled) return 'it stands in a remark on another block; if it is a block, give it a line of its own';
  const index = row.cells.findIndex((cell) => cidrsIn(cell).some((written) => written.cidr === cidr));
  if (index < 0) return OUTSIDE;
  return `it stands in "${titleOf(table, index)}", and was not read as the row's block; give it a row of its own, or name every column of blocks with --column cidr=HEADER,HEADER`;
}

/** Returns a function that says why a CIDR of these tables was not taken for a block. */
export function explainer(grids: readonly Grid[]): (mention: Mention) => Reason {
  const rowsByLine = memoize((name: string) => {
    const byLine = new Map<number, [Table, Row]>();
    for (const table of grids.filter(({ file }) => file === name).flatMap(({ tables }) => tables)) {
      for (const row of table.rows)
        for (let line = row.line; line <= (row.lastLine ?? row.line); line++) byLine.set(line, [table, row]);
    }
    return byLine;
  });
  return (mention) => {
    const found = rowsByLine(mention.origin.file).get(mention.origin.line);
    return { why: found ? reasonIn(...found, mention) : OUTSIDE };
  };
}

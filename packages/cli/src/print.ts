import { isError, plainText, plural, type Finding } from '@cadastre/ground';
import { EXIT, type Report, type Terminal } from './context';
import { byCause, type Group } from './grouping';

export function findingLine({ file, line, column, severity, rule, message }: Finding): string {
  return file ? `${file}:${line}:${column} ${severity} ${rule}: ${message}` : `${severity}: ${message}`;
}

function groupLines({ shown, count }: Group): string[] {
  const rest = `  and ${count - shown.length} more like these, ${count} in all; --json lists them`;
  return [...shown.map(findingLine), ...(count > shown.length ? [rest] : [])];
}

export function tally(findings: readonly Finding[]): string {
  const errors = findings.filter(isError).length;
  return `${plural(errors, 'error')}, ${plural(findings.length - errors, 'warning')}`;
}

/** Columns padded to line up. */
export function columns(rows: readonly (readonly string[])[]): string[] {
  const widths: number[] = [];
  for (const row of rows) row.forEach((cell, i) => (widths[i] = Math.max(widths[i] ?? 0, cell.length)));
  return rows.map((row) =>
    row
      .map((cell, i) => cell.padEnd(widths[i] ?? 0))
      .join('  ')
      .trimEnd(),
  );
}

export function asText(lines: readonly string[]): string {
  return lines.map((line) => `${plainText(line)}\n`).join('');
}

/** Prints a report and returns the exit code. */
export function print(terminal: Terminal, json: boolean, report: Report): number {
  const { json: data, lines = [], document, findings = [], quiet, exit } = report;
  if (report.printed) return exit ?? EXIT.done;
  const groups = report.grouped ? byCause(findings) : [{ shown: [...findings], count: findings.length }];
  const said = quiet ? [] : groups.flatMap(groupLines);
  const listed = findings.map((finding) => ({ ...finding, cause: undefined }));
  if (json) terminal.out(`${JSON.stringify(report.bare ? data : { ...data, findings: listed }, null, 2)}\n`);
  else if (document === undefined)
    terminal.out(asText([...said, ...(said.length > 0 && lines.length > 0 ? [''] : []), ...lines]));
  else {
    terminal.out(document);
    terminal.err(asText([...said, ...lines]));
  }
  return exit ?? (findings.some(isError) ? EXIT.refused : EXIT.done);
}

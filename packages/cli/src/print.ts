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

function findingLines({ findings = [], quiet, grouped }: Report): string[] {
  if (quiet) return [];
  return grouped ? byCause(findings).flatMap(groupLines) : findings.map(findingLine);
}

function asJson({ json, findings = [], bare }: Report): string {
  const listed = findings.map((finding) => ({ ...finding, cause: undefined }));
  return `${JSON.stringify(bare ? json : { ...json, findings: listed }, null, 2)}\n`;
}

/** Prints a report and returns the exit code. */
export function print(terminal: Terminal, json: boolean, report: Report): number {
  const { lines = [], document, findings = [], exit } = report;
  if (report.printed) return exit ?? EXIT.done;
  if (json) terminal.out(asJson(report));
  else if (document === undefined) {
    const said = findingLines(report);
    terminal.out(asText([...said, ...(said.length > 0 && lines.length > 0 ? [''] : []), ...lines]));
  } else {
    terminal.out(document);
    terminal.err(asText([...findingLines(report), ...lines]));
  }
  return exit ?? (findings.some(isError) ? EXIT.refused : EXIT.done);
}

import { compareText } from './words';

export type Severity = 'error' | 'warning';

export interface Finding {
  rule: string;
  severity: Severity;
  /** Gives the values and the remedy. */
  message: string;
  subject: string;
  file: string;
  line: number;
  column: number;
  /** Tells apart the warnings of one rule, where many are shown as a few. It is not printed. */
  cause?: string;
}

export type KeyPath = readonly (string | number)[];

export interface Position {
  line: number;
  column: number;
}

/** A file in which keys can be found. Positions are worked out only when a finding needs one. */
export interface Locator {
  readonly file: string;
  locate(path: KeyPath): Position;
}

export interface Place {
  readonly source: Locator;
  readonly path: KeyPath;
}

/** Anything that a finding can be about. */
export interface Subject {
  readonly id: string;
  readonly at: Place;
}

export function errorAt(rule: string, subject: Subject, message: string, ...keys: KeyPath): Finding {
  const { source, path } = subject.at;
  return {
    rule,
    severity: 'error',
    message,
    subject: subject.id,
    file: source.file,
    ...source.locate([...path, ...keys]),
  };
}

export function warningAt(rule: string, subject: Subject, message: string, ...keys: KeyPath): Finding {
  return { ...errorAt(rule, subject, message, ...keys), severity: 'warning' };
}

/** A whole file as a subject. */
export function wholeFile(file: string, position: Position = { line: 1, column: 1 }): Subject {
  return { id: file, at: { source: { file, locate: () => position }, path: [] } };
}

/** `file:line`, for naming the other party in a message. */
export function whereIs({ at }: Subject): string {
  return `${at.source.file}:${at.source.locate(at.path).line}`;
}

export function isError(finding: Finding): boolean {
  return finding.severity === 'error';
}

/** Errors first, then by place, without repeats. */
export function sortFindings(findings: readonly Finding[]): Finding[] {
  const unique = new Map(findings.map((f) => [`${f.file}:${f.line}:${f.subject}:${f.message}`, f]));
  return [...unique.values()].sort(
    (a, b) =>
      compareText(a.severity, b.severity) ||
      compareText(a.file, b.file) ||
      a.line - b.line ||
      compareText(a.message, b.message),
  );
}

export function asWarnings(findings: readonly Finding[]): Finding[] {
  return findings.map((finding) => ({ ...finding, severity: 'warning' }));
}

import { groupBy, isError, type Finding } from '@cadastre/ground';

/** Up to this many findings are all shown. */
const READABLE = 20;
const EXAMPLES = 3;

/** Findings of one cause, as a few examples and the number of all. */
export interface Group {
  shown: Finding[];
  count: number;
}

/** Each error has to be dealt with, so it stands alone unless it names a cause that it shares. */
function causeOf(finding: Finding): unknown {
  const { rule, severity, cause } = finding;
  return isError(finding) && cause === undefined ? finding : `${severity} ${rule} ${cause ?? ''}`;
}

export function byCause(findings: readonly Finding[]): Group[] {
  if (findings.length <= READABLE) return [{ shown: [...findings], count: findings.length }];
  return [...groupBy(findings, causeOf).values()].map((same) => ({
    // A line that counts one more would save nothing.
    shown: same.length > EXAMPLES + 1 ? same.slice(0, EXAMPLES) : same,
    count: same.length,
  }));
}

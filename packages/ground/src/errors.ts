import { isError, sortFindings, type Finding } from './finding';

/** The input is refused, and nothing was changed. */
export class Refusal extends Error {
  constructor(readonly findings: Finding[]) {
    super(findings.map((finding) => finding.message).join('\n'));
  }
}

/** The command was used wrongly. */
export class UsageError extends Error {}

/** AWS, GitHub, git or the disk failed. */
export class ServiceError extends Error {}

export function messageOf(error: unknown): string {
  return typeof error === 'object' && error && 'message' in error ? String(error.message) : String(error);
}

export function refuseOnErrors(findings: readonly Finding[]): void {
  if (findings.some(isError)) throw new Refusal(sortFindings(findings));
}

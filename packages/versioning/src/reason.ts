import { compareText } from '@cadastre/ground';

export type Bump = 'major' | 'minor' | 'patch' | 'none';

export interface Reason {
  bump: Bump;
  subject: string;
  message: string;
  /** It cannot be proved safe. */
  review: boolean;
  /** The inputs of a caller that it happens to, as in a `.tfvars.json` file. */
  caller?: Record<string, unknown>;
}

const ORDER: readonly Bump[] = ['major', 'minor', 'patch', 'none'];

export function because(bump: Bump, subject: string, message: string): Reason {
  return { bump, subject, message: `${subject} ${message}`, review: false };
}

export function toReview(bump: Bump, subject: string, message: string): Reason {
  return { ...because(bump, subject, message), review: true };
}

export interface Comparison {
  bump: Bump;
  reasons: Reason[];
}

/** The highest reason wins. */
export function conclude(all: Iterable<Reason>): Comparison {
  const unique = new Map(Array.from(all, (reason) => [reason.message, reason]));
  const reasons = [...unique.values()].sort(
    (a, b) => ORDER.indexOf(a.bump) - ORDER.indexOf(b.bump) || compareText(a.message, b.message),
  );
  return { bump: reasons[0]?.bump ?? 'none', reasons };
}

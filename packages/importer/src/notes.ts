import { errorAt, Refusal, warningAt, wholeFile, type Finding } from '@cadastre/ground';
import type { Origin } from './item';

export const NOT_IMPORTED: string = 'not-imported';

/** A reason without what differs from row to row: quoted text, and words with digits or slashes. */
export function causeOf(why: string): string {
  return why.replace(/"[^"]*"|\S*[\d/]\S*/g, '');
}

/** Without a cause, all notes of its rule count as alike. */
export function noteAt({ file, line }: Origin, rule: string, message: string, cause?: string): Finding {
  return { ...warningAt(rule, wholeFile(file, { line, column: 1 }), message), cause };
}

/** Every row is imported or gets one of these. */
export function skipped(origin: Origin, what: string, why: string, cause: string = causeOf(why)): Finding {
  return noteAt(origin, NOT_IMPORTED, `${what} is not imported: ${why}`, cause);
}

export function unreadable(file: string, why: string, line = 1): Refusal {
  return new Refusal([errorAt('unreadable', wholeFile(file, { line, column: 1 }), `${file} ${why}`)]);
}

export function unknownKind(file: string): Refusal {
  return unreadable(
    file,
    'is of no kind that import reads; give a table or a list of CIDRs, or a file that "cadastre import --help" names',
  );
}

import type { Finding } from '@cadastre/ground';
import type { Connection } from '@cadastre/rollout';
import type { Host } from '@cadastre/workspace';

/** The process around a command. */
export interface Terminal extends Omit<Host, 'root'> {
  cwd: string;
  interactive: boolean;
  out(text: string): void;
  err(text: string): void;
  ask(question: string, signal: AbortSignal): Promise<string>;
  /** Takes over Ctrl-C. */
  interruption(): AbortSignal;
  /** Replaces what the SDK's standard chain would give. */
  aws?: Partial<Connection>;
  /** Replaces the pauses between attempts to reach GitHub. */
  wait?: (ms: number) => Promise<unknown>;
}

export interface Context extends Terminal, Host {
  json: boolean;
}

export const EXIT: Readonly<Record<'done' | 'refused' | 'usage' | 'drift' | 'failed', number>> = {
  done: 0,
  refused: 1,
  usage: 2,
  drift: 3,
  failed: 4,
};

/** What a command has to say, in both forms. */
export interface Report {
  json: object;
  /** Lines for people. They are printed after the findings, as plain text. */
  lines?: readonly string[];
  /** A document that is the whole of standard output. Findings then go to standard error. */
  document?: string;
  findings?: readonly Finding[];
  /** Where the findings are many, those of one cause are printed as a count and a few examples. */
  grouped?: boolean;
  /** The document has the findings in it already. */
  quiet?: boolean;
  /** The JSON is another tool's format, and gets no `findings`. */
  bare?: boolean;
  /** The command has printed its output itself, or its output is a JSON document that nothing may be added to. */
  printed?: boolean;
  /** By default 1 with an error finding, and 0 without. */
  exit?: number;
}

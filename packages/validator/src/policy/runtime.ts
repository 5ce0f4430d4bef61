import { runInNewContext } from 'node:vm';
import { compareText, isRecord, messageOf, utf8, type Severity } from '@cadastre/ground';
import * as opaWasm from '@open-policy-agent/opa-wasm';
import type { PolicyInput } from './input-schema';
import { ENTRY_POINT } from './pack';

export interface Verdict {
  rule: string;
  stage: string;
  subject: string;
  severity: Severity;
  message: string;
  /** Keys under the subject, to point at a line. */
  path: (string | number)[];
  /** By how much a limit is passed. A change that does not raise it has not introduced the finding. */
  excess: number | null;
}

// The package's ES module has loadPolicySync only on its default export, which its types omit.
const opa = (opaWasm as unknown as { default: typeof opaWasm }).default;

const PAGE_BYTES = 65_536;
const MOST_PAGES = 32_768;

function isVerdict(value: unknown): value is Verdict {
  return (
    isRecord(value) &&
    ['rule', 'stage', 'subject', 'message'].every((key) => typeof value[key] === 'string') &&
    (value.severity === 'error' || value.severity === 'warning') &&
    Array.isArray(value.path)
  );
}

/** Runs the rules. Anything but a list of well-formed findings throws, so that it can never pass for "no findings". */
export function evaluate(wasm: Uint8Array, input: PolicyInput, timeLimitMs?: number): Verdict[] {
  const bytes = utf8(JSON.stringify(input));
  const timeout = timeLimitMs ?? 10_000 + Math.ceil(bytes.length / 500);
  let results: { result: unknown }[];
  try {
    // The memory grows in small, slow steps, so it is sized first. Pages that stay untouched cost nothing.
    const initial = Math.min(MOST_PAGES, 256 + Math.ceil((bytes.length * 24) / PAGE_BYTES));
    const policy = opa.loadPolicySync(wasm as Uint8Array<ArrayBuffer>, { initial, maximum: MOST_PAGES });
    // The timeout of `vm` is the one way to stop running WASM without a second thread.
    results = runInNewContext('run()', { run: () => policy.evaluate(bytes.buffer, ENTRY_POINT) }, { timeout });
  } catch (error) {
    const timedOut = isRecord(error) && error.code === 'ERR_SCRIPT_EXECUTION_TIMEOUT';
    throw new Error(
      timedOut
        ? `they were stopped after ${Math.round(timeout / 1000)} s; look for a rule that loops over pairs of entries or a huge range`
        : messageOf(error),
      { cause: error },
    );
  }
  const verdicts = results[0]?.result;
  if (!Array.isArray(verdicts)) throw new Error(`data.${ENTRY_POINT.replace('/', '.')} is undefined or not a set`);
  const malformed: unknown = verdicts.find((verdict) => !isVerdict(verdict));
  if (malformed !== undefined)
    throw new Error(
      `a finding needs a stage, a subject and a message, and a severity of error or warning: ${JSON.stringify(malformed)}`,
    );
  return (verdicts as Verdict[]).sort(
    (a, b) => compareText(a.rule, b.rule) || compareText(a.subject, b.subject) || compareText(a.message, b.message),
  );
}

/** The built-in functions that a compiled policy expects its host to supply. */
export function hostBuiltins(wasm: Uint8Array): string[] {
  const policy = opa.loadPolicySync(wasm as Uint8Array<ArrayBuffer>, { initial: 256 });
  const { builtins, opa_json_dump: dump } = (policy.wasmInstance as WebAssembly.Instance).exports as Record<
    'builtins' | 'opa_json_dump',
    (address?: number) => number
  >;
  const start = dump(builtins());
  const memory = new Uint8Array(policy.mem.buffer);
  return Object.keys(JSON.parse(new TextDecoder().decode(memory.subarray(start, memory.indexOf(0, start)))) as object);
}

import { parseSize } from '@cadastre/registry';
import { InvalidArgumentError, Option } from 'commander';
import type { Context, Report } from './context';

/** A command's arguments and help. Its code is loaded only when it runs. */
export interface Spec {
  /** Such as `retire <id>`, or `policy build` for a subcommand. */
  usage: string;
  summary: string;
  options?: readonly Option[];
  examples: readonly string[];
  /** The lists that its JSON always has, also on failure. */
  keys?: readonly string[];
  /** Given the options, and then the arguments. */
  load(): Promise<(context: Context, options: never, ...args: never[]) => Report | Promise<Report>>;
}

export function option(
  flags: string,
  description: string,
  parse?: (value: string, previous: never) => unknown,
): Option {
  const result = new Option(flags, description);
  return parse ? result.argParser(parse as (value: string, previous: unknown) => unknown) : result;
}

export function invalid(remedy: string): never {
  throw new InvalidArgumentError(remedy);
}

export function size(value: string): number {
  return parseSize(value) ?? invalid('Give a prefix length such as 22 or /22.');
}

export function wholeNumber(least: number, most = 1_000_000): (value: string) => number {
  return (value) =>
    /^\d+$/.test(value) && Number(value) >= least && Number(value) <= most
      ? Number(value)
      : invalid(`Give a whole number from ${least} to ${most}.`);
}

/** A repeatable `KEY=VALUE`. */
export function pairs(value: string, previous: Record<string, string> | undefined): Record<string, string> {
  const at = value.indexOf('=');
  return at > 0 ? { ...previous, [value.slice(0, at)]: value.slice(at + 1) } : invalid('Write it as KEY=VALUE.');
}

export const BASE: Option = option('--base <ref>', 'judge the working tree as merged into this ref');
export const DRY_RUN: Option = option('--dry-run', 'show the result and write nothing');
export const SANDBOX: Option = option('--sandbox', 'use the embedded sandbox instead of AWS');
export const AWS_OPTIONS: readonly Option[] = [
  SANDBOX,
  option('--concurrency <n>', 'calls to AWS in flight at once (default: 32)', wholeNumber(1, 1000)),
];

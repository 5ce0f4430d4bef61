import type { Expr } from './expression';
import { Exhausted, type Unknown, type Value } from './value';

/** The way of a condition that is unknown. False is 0 and true is 1. */
export const EITHER_WAY = 30;

/** What surrounds an expression. */
export interface Scope {
  /** Such as `var.name`, or `aws_vpc.main`. */
  resolve(root: string, name: string): Value;
  /** The functions that read the module's files. */
  call(name: string, args: readonly Value[]): Value | undefined;
  /** A condition that is unknown may be supposed to hold. */
  guess(condition: Unknown): boolean | Unknown;
  /** Counts steps, and throws once there have been too many. */
  spend(steps?: number): void;
  /** Tells which way an expression went, by a number up to `EITHER_WAY`. */
  took(expr: Expr, way: number): void;
  /** Before 1.12, Terraform fails on the right side of `&&` and `||` even where the left decides. */
  shortCircuits: boolean;
}

/** A `spend` that allows so many steps. */
export function allowance(most: number): Scope['spend'] {
  let left = most;
  return (steps = 1) => {
    if ((left -= steps) < 0) throw new Exhausted();
  };
}

/** The names that loops, `each` and `count` bring, innermost first. */
export interface Bindings<T = Value> {
  name: string;
  value: T;
  outer?: Bindings<T>;
}

export function bind<T>(outer: Bindings<T> | undefined, name: string, value: T): Bindings<T> {
  return { name, value, outer };
}

export function boundTo<T>(bindings: Bindings<T> | undefined, name: string): T | undefined {
  for (let inner = bindings; inner; inner = inner.outer) if (inner.name === name) return inner.value;
  return undefined;
}

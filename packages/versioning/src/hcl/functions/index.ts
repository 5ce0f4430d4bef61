import type { Value } from '../value';
import { COLLECTIONS } from './collections';
import { ENCODINGS } from './encodings';
import { NETWORKS } from './networks';
import { NUMBERS } from './numbers';
import { TEXT } from './text';

export type Functions = Readonly<Record<string, (...args: Value[]) => Value>>;

/** Terraform's common functions, by a name such as `min()`. The result of any other is unknown. */
export const FUNCTIONS: ReadonlyMap<string, (...args: Value[]) => Value> = new Map(
  Object.entries({ ...COLLECTIONS, ...ENCODINGS, ...NETWORKS, ...NUMBERS, ...TEXT }).map(([name, call]) => [
    `${name}()`,
    call,
  ]),
);

import type { Changing, Context, Owned } from '../context';
import { sharedWithCaller } from '../sharing';
import { conflict, denied, notFound, overQuota } from './errors';
import { idIn, latticeArn, type Prefix } from './identifiers';
import { checkedTags, type LatticeRequest } from './request';

export interface LatticeRow extends Owned {
  createdAt?: string;
  lastUpdatedAt?: string;
}

/** Networks and listeners have no state in the API, and are ready at once. */
export const READY: Changing = { state: 'ACTIVE' };

export function newRow(context: Context, prefix: Prefix, { tags }: LatticeRequest, start: Changing): LatticeRow {
  const now = new Date().toISOString();
  return { ...context.create(prefix, checkedTags(tags), start), createdAt: now, lastUpdatedAt: now };
}

export function update<T extends LatticeRow>(row: T, change: Partial<T>): T {
  return Object.assign(row, change, { lastUpdatedAt: new Date().toISOString() });
}

export function timesOf({ createdAt, lastUpdatedAt }: LatticeRow): object {
  return { createdAt, lastUpdatedAt };
}

/** The test for what the caller owns or has been given through RAM. */
export function usableBy(context: Context): (row: Owned) => boolean {
  const shared = sharedWithCaller(context);
  return (row) => context.isHere(row) || (row.region === context.call.region && shared.has(latticeArn(row)));
}

/** An id is looked up in the caller's own account, so what another shares needs its ARN. */
export function findUsable<T extends Owned>(context: Context, rows: readonly T[], prefix: Prefix, identifier = ''): T {
  const id = idIn(prefix, identifier);
  const row = rows.find((candidate) => candidate.id === id && candidate.region === context.call.region);
  if (!row || !(identifier === id ? context.isHere(row) : identifier === latticeArn(row))) throw notFound(identifier);
  if (!usableBy(context)(row)) throw denied(identifier);
  return row;
}

export function findOwn<T extends Owned>(context: Context, rows: readonly T[], prefix: Prefix, identifier = ''): T {
  const row = findUsable(context, rows, prefix, identifier);
  if (!context.isHere(row)) throw denied(identifier);
  return row;
}

/** A Get is a read like a list: time passes for the row, and a late or departed one is not found. */
export function observeOne<T extends Owned>(context: Context, rows: T[], row: T): T {
  if (context.observe(rows, (candidate) => candidate === row).length === 0) throw notFound(row.id);
  return row;
}

export function requireActive({ id, state }: Owned): void {
  if (state !== 'ACTIVE') throw conflict(`${id} is ${state}`);
}

/** What has failed can be deleted; what is still changing cannot. */
export function beginDeletion(context: Context, row: Owned): void {
  if (row.state.endsWith('_IN_PROGRESS')) throw conflict(`${row.id} is ${row.state}`);
  Object.assign(row, context.begin('DELETE_IN_PROGRESS', 'gone'));
}

export function requireFreeName(siblings: readonly { name: string }[], name: string): void {
  if (siblings.some((row) => row.name === name)) throw conflict(`The name ${name} is taken`);
}

export function requireRoom(siblings: readonly unknown[], most: number, what: string): void {
  if (siblings.length >= most) throw overQuota(`There can be at most ${most} ${what}`);
}

import { plain, Scratch } from '@testing';

export const kindsOf = ({ entries }) => entries.map(({ kind, id, cidr }) => `${kind} ${id} ${cidr}`);
export const notesOf = ({ findings }) => findings.map(({ rule, line }) => `${rule} ${line}`);
export const json = (data) => JSON.stringify(data, null, 2);

/** Imports all the files into a registry without pools. It has to pass the check then, and a second run to change nothing. */
export async function imported(files, flags = [], registry = plain('{}')) {
  const scratch = new Scratch({ ...registry, ...files });
  const args = ['import', ...Object.keys(files), ...flags];
  const result = await scratch.ok(...args);
  if (result.entries.some(({ cidr }) => cidr === null)) await scratch.ok('allocate');
  await scratch.ok('check');
  scratch.commit();
  await scratch.ok(...args);
  if (scratch.git('status', '--porcelain')) throw new Error(`a second import changed:\n${scratch.git('diff')}`);
  return { ...result, scratch };
}

/** The block that a request from this pool would get. */
export async function nextIn(scratch, pool, size) {
  const { allocations } = await scratch.ok('request', 'shop', 'us-east-1', 'next', '--size', `${size}`, '--pool', pool);
  return allocations[0].cidr;
}

export async function scopesOf(scratch) {
  const { pools, reserved, entries } = await scratch.ok('export');
  return Object.fromEntries([...pools, ...reserved, ...entries].map(({ id, scope }) => [id, scope]));
}

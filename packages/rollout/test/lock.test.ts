import { fileStore } from '@cadastre/git';
import { Scratch } from '@testing';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { takeLock } from '../src/lock';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const minutesPass = (minutes) => vi.advanceTimersByTimeAsync(minutes * 60_000);

async function locked() {
  const folder = new Scratch();
  const store = fileStore(folder.dir, 'state.json');
  const subject = { id: 'dev', at: { source: { path: 'environments/dev.yaml' }, path: [] } };
  const request = { store, now: () => new Date(), subject, name: 'dev', stage: 'dev' };
  return { folder, store, lock: await takeLock(request, {}) };
}

it('is renewed for as long as its run lasts', async () => {
  const { store, lock } = await locked();
  await minutesPass(30);
  expect([lock.lost.aborted, Date.parse(store.read().locks[0].expires) > Date.now()]).toEqual([false, true]);
});

it('stops its run once another has taken it, and records no result', async () => {
  const { store, lock } = await locked();
  await store.update('Take over', (state) => ({ ...state, locks: [{ ...state.locks[0], id: 'other' }] }));
  await minutesPass(2);
  expect(lock.lost.aborted).toBe(true);
  await expect(lock.release()).rejects.toThrow('was lost during the run');
});

it('outlasts a renewal that fails, but stops its run before the lease is over', async () => {
  const { folder, lock } = await locked();
  folder.write({ '.cadastre/state.json': 'damaged' });
  await minutesPass(4);
  expect(lock.lost.aborted).toBe(false);
  await minutesPass(4);
  expect(lock.lost.aborted).toBe(true);
});

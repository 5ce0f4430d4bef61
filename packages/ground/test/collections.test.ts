import { setImmediate } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { allOf } from '../src';

it('allOf throws a failure only once the rest has finished', async () => {
  let isFinished = false;
  const slow = setImmediate().then(() => (isFinished = true));
  await expect(allOf([Promise.reject(new Error('denied')), slow])).rejects.toThrow('denied');
  expect(isFinished).toBe(true);
});

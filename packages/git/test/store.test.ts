import { plain, withOrigin } from '@testing';
import { expect, it } from 'vitest';
import { branchStore, Repository } from '../src';

it('a write keeps what a later release has added, and a later format is not touched', async () => {
  const repository = new Repository(withOrigin(plain()).clone().dir, process.env);
  const store = branchStore(repository, { discardDamaged: true });
  await store.update('Add', (state) => ({ ...state, later: 1 }));
  expect(await store.update('Change', (state) => ({ ...state, unsettled: ['dev'] }))).toMatchObject({ later: 1 });
  await store.update('Upgrade', (state) => ({ ...state, format: 2 }));
  expect(() => store.read()).toThrow('upgrade Cadastre');
});

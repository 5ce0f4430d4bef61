import { BLOG, onBranch, plain, SHOP, TODAY, vpcs } from '@testing';
import { expect, it } from 'vitest';

it('leads with the verdict and the blocks, then findings, then the plan with its deletions first', async () => {
  const repo = onBranch(
    plain(undefined, {
      [BLOG]: vpcs('old: { cidr: 10.60.0.0/20 }'),
      'environments/dev.yaml': 'policy: { sizes: { largest: 20 } }',
    }),
  );
  repo.write({ [SHOP]: vpcs('big: { size: 18 }'), [BLOG]: vpcs(`old: { cidr: 10.60.0.0/20, retired: ${TODAY} }`) });
  const { code, out } = await repo.run('review', '--base', 'main');
  expect(code).toBe(1);
  expect(out.split('\n').filter(Boolean)).toEqual([
    '## ❌ Refused: 1 error',
    '| Entry | Pool | Block | Addresses | Left in pool |',
    '| :- | :- | :- | -: | -: |',
    '| `shop/us-east-1/big` | `main` | **`10.60.64.0/18`** | 16,384 | 45,056 (largest /17) |',
    '### Findings',
    '- ❌ `accounts/shop/us-east-1.yaml:2` **sizes**: shop/us-east-1/big is a /18, but dev allows nothing larger than /20; change the size, or ask for a waiver',
    '### Plan: 1 to delete, 1 to create',
    '> [!CAUTION]',
    '> **Merging this deletes 1 resource in AWS.**',
    '```diff',
    '- DELETE vpc blog/us-east-1/old  10.60.0.0/20',
    '```',
    '**dev**: 1 to delete, 1 to create',
    '```diff',
    '- DELETE vpc blog/us-east-1/old  10.60.0.0/20',
    '+ vpc shop/us-east-1/big  10.60.64.0/18',
    '```',
  ]);
});

it('still shows a block once it is pinned', async () => {
  const repo = onBranch(plain()).write({ [SHOP]: vpcs('a: { size: 24, pool: main, cidr: 10.60.9.0/24 }') });
  expect((await repo.run('review', '--base', 'main')).out).toContain('**`10.60.9.0/24`**');
});

import { fileStore } from '@cadastre/git';
import { APPLY, BLOG, cloud, LIVE, NETWORK, SHOP, summaryOf, TODAY, vpcs, withIpam } from '@testing';
import { expect, it } from 'vitest';

const THREE = {
  [SHOP]: vpcs('a: { cidr: 10.60.0.0/24 }'),
  [BLOG]: vpcs('b: { cidr: 10.60.1.0/24 }'),
  [LIVE]: vpcs('c: { cidr: 10.70.0.0/24 }'),
};
const shard = (part) => ['apply', '--env', 'dev', '--yes', '--allow-out-of-order', '--shard', part];

it('shards share the pools and the lock, and only a whole run records the stage', async () => {
  const aws = await cloud({ faults: { latencyMs: 2 } });
  const registry = aws.registry(withIpam(THREE));
  const dev = ['apply', '--env', 'dev', '--yes'];
  await registry.ok('apply', '--env', 'network', '--yes');
  const shards = await Promise.all(['1/2', '2/2'].map((shard) => registry.ok(...dev, '--shard', shard)));
  expect(shards.map(({ changes }) => changes.filter(({ kind }) => kind === 'vpc').map(({ id }) => id))).toEqual([
    ['blog/us-east-1/b'],
    ['shop/us-east-1/a'],
  ]);
  expect([aws.world.pools.length, await registry.errors('apply', '--env', 'prod', '--yes')]).toEqual([
    2,
    ['out-of-order'],
  ]);
  expect((await registry.ok(...dev)).changes).toEqual([]);
  await registry.ok('apply', '--env', 'prod', '--yes');
});

it("are dealt only their own stage's accounts", async () => {
  const registry = (await cloud()).registry(withIpam(THREE));
  await registry.ok('apply', '--env', 'network', '--yes');
  expect(summaryOf(await registry.ok(...shard('2/3')))).toContain('create vpc shop/us-east-1/a');
});

it('build no VPC once the pools have failed', async () => {
  const aws = await cloud();
  const registry = aws.registry(withIpam());
  await registry.ok(...APPLY);
  aws.refuse('UnauthorizedOperation', ({ action }) => action === 'ModifyIpamPool');
  registry.write(THREE).replace(NETWORK, '      dev:\n', '      dev:\n        description: New\n');
  expect([(await registry.json(...shard('1/1'))).code, aws.world.vpcs]).toEqual([4, []]);
});

it('leave the release of a reservation to the whole run', async () => {
  const aws = await cloud();
  const registry = aws.registry(withIpam({ [SHOP]: 'reservations: { r: { cidr: 10.60.0.0/24 } }' }));
  await registry.ok(...APPLY);
  await registry.ok('retire', 'shop/us-east-1/r');
  expect((await registry.ok(...shard('1/1'))).changes).toEqual([]);
  expect(summaryOf(await registry.ok(...APPLY))).toEqual(['delete reservation shop/us-east-1/r']);
});

it('stop waiting for their turn at the pools after Ctrl-C', async () => {
  const registry = (await cloud()).registry(withIpam(THREE));
  const lease = { name: 'dev (pools)', id: 'x', host: 'elsewhere', pid: 1, expires: `${TODAY}T12:05:00Z` };
  await fileStore(registry.dir, 'state.json').update('Lock', (state) => ({ ...state, locks: [lease] }));
  registry.terminal.interruption = () => AbortSignal.abort();
  expect(await registry.errors(...shard('1/2'))).toEqual(['locked']);
});

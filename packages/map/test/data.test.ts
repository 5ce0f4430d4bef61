import { example, load, plain, SHOP, vpcs } from '@testing';
import { expect, it } from 'vitest';
import { Forge } from '@testing/github';
import { deserialise, serialise } from '../src/data';

it('the page gets the model back whole, whatever tags are called', () => {
  const tags = { at: 'a', account: 'b', $map: 'c', $cidr: 'd', blocks: '</script>' };
  const { registry } = load(
    plain(undefined, { [SHOP]: vpcs(`a: { cidr: 10.60.0.0/24, tags: ${JSON.stringify(tags)} }`) }),
  );
  const json = serialise({ registry, holds: [], today: '' });
  expect(json).not.toContain('<');
  expect(deserialise(json).registry.entries).toEqual([
    { ...registry.entries[0], at: expect.anything(), account: { ...registry.entries[0].account, at: undefined } },
  ]);
});

it('the map names nothing outside itself', async () => {
  const scratch = example();
  await scratch.ok('map', '--out', 'map.html');
  expect(
    scratch
      .read('map.html')
      .replace(/<script[\s\S]*<\/script>/, '')
      .match(/(src|href)="[^"]*"|url\(/g),
  ).toEqual(['href="data:,"']);
});

it('the review attaches it with the change marked, and the rollout publishes it', async () => {
  const forge = await Forge.start(plain());
  const pull = forge.open({ [SHOP]: vpcs('a: { size: 24 }') });
  const [review, overtaken] = [forge.job('pull_request_target', { pull_request: { number: pull } }), forge.job()];
  await review.ok('bot', '--map', 'map.html');
  expect(review.read('map.html')).toContain('["claim:shop/us-east-1/a","added"]');
  forge.merge(pull);
  expect([
    (await forge.job().ok('bot', 'publish')).published,
    (await overtaken.ok('bot', 'publish')).published,
  ]).toEqual([true, false]);
  expect(forge.origin.git('show', 'cadastre/site:index.html')).toContain('shop/us-east-1/a');
});

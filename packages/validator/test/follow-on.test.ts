import { BLOG, layout, layoutModule, plain, rulesOf, Scratch, SHOP, vpcs } from '@testing';
import { expect, it } from 'vitest';

it("a stage's file that cannot be read brings no warning about the peers whose layout it pins", async () => {
  const registry = new Scratch(
    plain(undefined, {
      ...layoutModule('web', layout('1.0.0', '[{ name: app, bits: 3, access: private }]')),
      'environments/dev.yaml': 'modules: { web: 1.0.0 }\npolicy: {}\n',
      [SHOP]: vpcs('a: { cidr: 10.60.0.0/24, layout: web, peers: [blog/us-east-1/b] }'),
      [BLOG]: vpcs('b: { cidr: 10.60.1.0/24, layout: web, peers: [shop/us-east-1/a] }'),
    }),
  );
  expect((await registry.ok('check')).findings).toEqual([]);
  registry.append('environments/dev.yaml', 'policy: { protected: {} }\n');
  expect(rulesOf((await registry.json('check')).findings)).toEqual(['duplicate-key']);
});

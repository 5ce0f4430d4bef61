import { central, CORE, EMAIL, IDS, LEDGER, LEDGER_VPCS, newAccount, ORDERS, Scratch, UNITS, vpcs } from '@testing';
import { expect, it } from 'vitest';

const FILES = central({
  [LEDGER]: newAccount('unit: lab-unit\ntags: { team: books }'),
  [LEDGER_VPCS]: vpcs('books: { cidr: 10.60.8.0/24 }'),
});

it("the tree has each account's id, unit, owner, tags and networks, and its own services", async () => {
  const registry = new Scratch(FILES);
  await registry.ok('export', 'tree', '--out', 'site');
  const fileOf = (name) => JSON.parse(registry.read(`site/accounts/${name}.json`));
  expect(fileOf('ledger')).toMatchObject({
    account: {
      id: null,
      unit: 'lab-unit',
      unit_id: UNITS.lab,
      owner: '@example/ledger',
      tags: { team: 'books' },
      networks: [{ id: 'ledger/us-east-1/books', region: 'us-east-1', cidrs: ['10.60.8.0/24'] }],
    },
    entries: [{ account_id: null }],
    services: [],
  });
  expect(fileOf('shop')).toMatchObject({
    account: { id: IDS.shop },
    services: [{ id: ORDERS, networks: [CORE] }],
    service_networks: [],
  });
});

it('nothing that is published has the address of an account', async () => {
  const registry = new Scratch(FILES);
  registry.commit();
  const { files } = await registry.ok('export', 'tree', '--out', 'site');
  await registry.ok('map', '--base', 'main', '--out', 'site/map.html');
  const texts = [...files, 'map.html'].map((file) => registry.read(`site/${file}`));
  for (const format of ['json', 'csv']) texts.push((await registry.run('export', format)).out);
  expect(texts.filter((text) => text.includes(EMAIL))).toEqual([]);
});

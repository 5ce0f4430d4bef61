import { readFileSync } from 'node:fs';
import { CALLER, central, CORE, example, NETWORK, onBranch, orders, plain, Scratch, SHOP, TODAY, vpcs } from '@testing';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { pinned } from '../bench/registries.js';
import {
  CART,
  changed,
  EGRESS,
  FRESH,
  LAB,
  large,
  LEDGER,
  nthVpc,
  ORDERS,
  SEARCH,
  small,
  TOOLS,
} from '../packages/map/test/networks';
import { findChromium } from '../scripts/tools.js';

let browser;
beforeAll(async () => {
  // No name resolves, so neither the page nor the browser itself can leave this machine.
  const args = [
    '--disable-quic',
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
    '--host-resolver-rules=MAP * ~NOTFOUND',
  ];
  browser = await chromium.launch({ executablePath: findChromium(), args });
});
afterAll(() => browser.close());

async function open(scratch, { hash = '', flags = [], ...options } = {}) {
  await scratch.ok('map', '--out', 'map.html', ...flags);
  const page = await browser.newPage(options);
  const problems = [];
  page
    .on('pageerror', (error) => problems.push(error.message))
    .on('console', (message) => problems.push(message.text()));
  page.on('request', (request) => /^(file|data|blob):/.test(request.url()) || problems.push(request.url()));
  onTestFinished(async () => (await page.close(), expect(problems).toEqual([])));
  await page.goto(`file://${scratch.path('map.html')}#${hash}`);
  return page;
}

const firstCells = (page) => page.locator('main td:first-child a').allTextContents();
const titled = (page, title) =>
  expect.poll(() => page.locator('h1').evaluate((h1) => h1.firstChild.textContent)).toBe(title);

it('zooms from scope to subnet, to scale, and every view has a link', async () => {
  const page = await open(example(), { hash: 'at=pool:corp/use1' });
  const [row, prod] = await Promise.all([
    page.locator('.row').first().boundingBox(),
    page.locator('.parcel[title^="corp/use1/prod,"]').boundingBox(),
  ]);
  expect([(prod.x - row.x) / row.width, prod.width / row.width]).toEqual([expect.closeTo(0.5), expect.closeTo(0.5)]);
  for (const id of [
    'corp/use1/dev',
    'payments-dev/us-east-1/checkout',
    'payments-dev/us-east-1/checkout/app-use1-az2',
  ]) {
    await page.locator(`.parcel[title^="${id},"]`).first().click();
    await titled(page, id);
  }
  await page.reload();
  expect(await page.locator('.facts').textContent()).toContain('10.0.18.0/23');
  await page.keyboard.press('Escape');
  await titled(page, 'payments-dev/us-east-1/checkout');
});

it("shows a VPC's kept room and secondary blocks, an unrouted range, and no alarm on a divided pool", async () => {
  const repo = example().replace(NETWORK, '100.64.0.0/10', '100.64.0.0/12');
  repo.append(NETWORK, 'unrouted: { pods: { cidrs: [100.96.0.0/16] } }\n');
  const cluster = ['us-east-1', 'k', '--size', '22', '--layout', 'eks'];
  for (const account of ['payments-dev', 'search-dev']) await repo.ok('request', account, ...cluster);

  const vpc = await open(repo, { hash: 'at=claim:payments-dev/us-east-1/k' });
  const fact = (name) => vpc.locator('.facts div', { hasText: name }).locator('dd').textContent();
  const { free } = await repo.ok('free', 'payments-dev/us-east-1/k');
  expect([await fact('Secondary blocks'), free]).toEqual([
    '100.96.0.0/16',
    expect.arrayContaining([await fact('Largest free block')]),
  ]);
  expect(await firstCells(vpc)).toEqual(expect.arrayContaining(['k/pods-use1-az1', 'payments-dev/us-east-1/k layout']));

  const range = await open(repo, { hash: 'at=unrouted:pods' });
  expect(await firstCells(range)).toEqual(
    expect.arrayContaining(['payments-dev/us-east-1/k/pods', 'search-dev/us-east-1/k/pods']),
  );
  const overview = await open(repo);
  expect(await overview.locator('.meter .high').count()).toBe(0);
});

it('searches and filters by keyboard', async () => {
  const page = await open(example());
  await page.keyboard.press('/');
  await page.keyboard.type('10.0.18.7');
  expect(await firstCells(page)).toEqual([
    'corp',
    'corp/use1',
    'corp/use1/dev',
    'payments-dev/us-east-1/checkout',
    'checkout/app-use1-az2',
  ]);
  await page.getByLabel('Search').fill('@example/data');
  await page.locator('.toolbar [name=env]').selectOption('prod');
  await page.locator('.toolbar [name=region]').selectOption('eu-west-1');
  await page.reload();
  expect(await firstCells(page)).toEqual(['data-prod/eu-west-1/warehouse']);
  for (const key of ['/', 'Enter', 'Enter']) await page.keyboard.press(key);
  await titled(page, 'data-prod/eu-west-1/warehouse');
});

it("answers where a block would go as the command does, and agrees on each pool's free space", async () => {
  const scratch = example();
  const page = await open(scratch, { hash: 'size=21&account=data-dev&place=us-east-1' });
  const { pools } = await scratch.ok('export');
  const rows = await page
    .locator('section:has(h2:text("fullest")) tbody tr')
    .evaluateAll((all) => all.map((row) => [row.querySelector('a').textContent, row.cells[4].textContent]));
  const within = ({ id }) => pools.filter((pool) => `${pool.id}/`.startsWith(`${id}/`));
  const leftOf = (top) =>
    within(top).reduce((sum, pool) => sum + Number(pool.addresses_left), 0) / Number(top.addresses);
  expect(rows).toEqual(
    pools.toSorted((a, b) => leftOf(a) - leftOf(b)).map(({ id, largest_free }) => [id, largest_free]),
  );

  const yaml = await page.locator('.answer pre').textContent();
  expect(yaml).toContain(
    (await scratch.ok('request', 'data-dev', 'us-east-1', 'x', '--size', '21', '--dry-run')).allocations[0].cidr,
  );
  await scratch.append('accounts/data-dev/us-east-1.yaml', yaml.replace('vpcs:\n', '')).ok('check');
  await page.getByLabel('Size').fill('28');
  expect(await page.locator('.answer').textContent()).toContain('nothing smaller than /26');
});

it('tells states apart by pattern, marks a change, shows a sliver of IPv6, and keeps text as text', async () => {
  const hostile = '</script><img src=x onerror=alert(1)>';
  const entries = `${vpcs('a: { cidr: 10.60.0.0/20 }', `old: { cidr: 10.60.16.0/20, retired: ${TODAY} }`)}existing: { e: { cidr: 10.60.32.0/20, description: "${hostile}" } }\n`;
  const repo = onBranch(
    plain(
      '{ main: { cidrs: [10.60.0.0/16] }, six: { cidrs: ["fd80::/16"] } }',
      { [SHOP]: entries },
      'reserved: { dc: { cidrs: [10.60.128.0/17] } }\n',
    ),
  );
  await repo.append(SHOP, 'reservations: { held: { size: 20 } }\n').ok('allocate', '--hold', hostile);
  repo.write({ [SHOP]: `${entries}reservations: { new: { size: 64, family: ipv6 } }\n` });
  const page = await open(repo, { flags: ['--base', 'main'] });
  const patterns = await Promise.all(
    ['allocated', 'reserved', 'existing', 'held', 'quarantined'].map((state) =>
      page
        .locator(`.parcel.${state}`)
        .first()
        .evaluate((element) => getComputedStyle(element).backgroundImage.replace(/rgba?\([^)]*\)/g, '')),
    ),
  );
  expect(new Set(patterns).size).toBe(5);
  expect((await page.locator('.parcel.marked').first().boundingBox()).width).toBeGreaterThanOrEqual(4);
  await page.getByLabel('Search').fill('onerror');
  expect([await page.locator('img').count(), await page.locator('main').textContent()]).toEqual([
    0,
    expect.stringContaining(hostile),
  ]);
});

it('plans pools as you type, and downloads a network.yaml that passes and equals that of init', async () => {
  const page = await open(example(), { hash: 'view=planner' });
  await page
    .locator('main [name=regions]')
    .fill('us-east-1:2, us-east-2, us-west-2, eu-west-1, eu-central-1, ap-south-1');
  await page.getByLabel('Business units').fill('retail, finance');
  await page.getByLabel('Environments').fill('dev, test, staging, prod');
  expect(await page.locator('.warning').textContent()).toContain("67 pools are over AWS's default quota of 50");
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByText('Download network.yaml').click(),
  ]);
  const [planned, made] = [new Scratch({ [NETWORK]: readFileSync(await download.path()) }), new Scratch()];
  await planned.ok('check');
  await made.ok(...(await page.locator('pre').textContent()).split(' ').slice(1));
  expect((await made.ok('export')).pools).toEqual((await planned.ok('export')).pools);
  await page.getByLabel('Top CIDR').fill('10.0.0.1/8');
  expect(await page.getByRole('alert').textContent()).toContain('host bits');
});

it.each(['', 'at=pool:v6/dev', 'q=checkout', 'view=planner'])('fits a phone in the dark at #%s', async (hash) => {
  const page = await open(example(), { hash, viewport: { width: 340, height: 700 }, colorScheme: 'dark' });
  const look = () =>
    page.evaluate(() => [document.documentElement.scrollWidth, getComputedStyle(document.body).backgroundColor]);
  expect(await look()).toEqual([340, 'rgb(15, 20, 27)']);
  await page.getByLabel('Switch between light and dark').click();
  expect(await look()).toEqual([340, 'rgb(245, 246, 248)']);
});

it('draws a bounded page for 10,000 VPCs, and still reaches each', async () => {
  const page = await open(new Scratch(pinned(10_000)), { hash: 'at=pool:corp/us-east-1/dev' });
  expect(await page.locator('main *').count()).toBeLessThan(3000);
  await page.getByTitle('256 blocks in 10.0.0.0/19').first().click();
  await page.getByTitle('2 blocks in 10.0.0.0/26').first().click();
  await page.getByTitle('team-0/us-east-1/vpc-1,').first().click();
  await titled(page, 'team-0/us-east-1/vpc-1');
});

const cellsOf = async (page, row) =>
  (await page.locator(`[data-row="${row}"] td`).allInnerTexts()).map((text) => text.replace(/\s+/g, ' ').trim());
const cellAt = (page, row, column) => page.locator(`[data-row="${row}"] td`).nth(column).locator('a');
const tablesOn = (page) => page.locator('.trace .hops li > span').allTextContents();
const textOf = (page, selector) => expect.poll(() => page.locator(selector).first().textContent());

it('says in one sentence that a registry has no links', async () => {
  const page = await open(new Scratch(plain(undefined, { [SHOP]: vpcs('a: { cidr: 10.60.0.0/24 }') })));
  await page.getByRole('link', { name: 'Network', exact: true }).click();
  await titled(page, 'Network');
  expect(await page.locator('main p').allTextContents()).toEqual([
    expect.stringMatching(/^No VPC is linked.*peers.*transit/),
  ]);
});

it('draws the hub, and tells all from some from none, and hub from peering', async () => {
  const page = await open(new Scratch(small()), { hash: 'view=network' });
  const region = page.locator('.region', { has: page.getByRole('heading', { name: 'us-east-1' }) });
  expect(await region.locator('.gateway small, .box').allTextContents()).toEqual([
    'Transit gateway, peered with eu-west-1',
    'Egress to the internetcore-dev/egress',
    'data-centre external10.200.0.0/16 behind tgw-attach-0a1b2c3d4e5f60718',
    'dev 1 VPCshop-dev/cart⇄1',
    'prod 1 VPCshop-prod/orders',
    'shared 1 VPCcore-dev/tools',
    'Outside the hub 1 VPCdata-dev/lab⇄1',
  ]);
  expect(await page.locator('.star a').allTextContents()).toEqual([LAB, CART]);
  expect(await page.locator('.matrix thead span').allTextContents()).toEqual([
    'dev',
    'prod',
    'shared',
    'Egress',
    'Outside the hub',
    'data-centre',
    'Internet',
  ]);
  expect(await cellsOf(page, 'segment:dev')).toEqual([
    'all hub',
    'none',
    'all hub',
    'none',
    'some 1 of 2 peering',
    'none',
    'all',
  ]);
  expect(await cellsOf(page, 'range:data-centre')).toEqual(['none', 'all hub', 'none', 'none', 'none', '', '']);
});

it('goes by keyboard from a row to a cell to a path, and keeps all three in the address', async () => {
  const page = await open(new Scratch(small()), { hash: 'view=network' });
  await page.getByRole('button', { name: 'dev 2 VPCs' }).press('Enter');
  await cellAt(page, 'segment:dev', 4).press('Enter');
  await textOf(page, ':focus h2').toBe('dev to Outside the hub');
  for (const key of ['Tab', 'Enter']) await page.keyboard.press(key);
  await textOf(page, ':focus .verdict').toBe('✓ Routed, there and back.');
  await page.reload();
  expect(await page.locator('.hops').first().textContent()).toContain(`10.3.0.0/20 → the peering with ${LAB}`);
  expect(await cellsOf(page, `vpc:${CART}`)).toEqual(['all hub', 'none', 'yes hub', 'no', 'yes peering', 'no', 'yes']);
  await page.goBack();
  await textOf(page, '.landing h2').toBe('dev to Outside the hub');
});

it('traces typed ends there and back, says where a packet is lost, and keeps text as text', async () => {
  const page = await open(new Scratch(small()), { hash: 'view=network' });
  const trace = async (from, to) => {
    await page.locator('[name=from]').fill(from);
    await page.locator('[name=to]').fill(to);
    await page.keyboard.press('Enter');
  };
  await trace(`${LEDGER}/app-euw1-az1`, '10.200.1.1');
  await page.reload();
  expect(await tablesOn(page)).toEqual([
    `${LEDGER}/private-euw1-az1`,
    'transit/eu-west-1/segment-prod',
    'transit/us-east-1/regions',
    'transit/us-east-1/external-data-centre',
    'transit/eu-west-1/regions',
    `${LEDGER}/private-euw1-az1`,
  ]);
  await trace(`${CART}/app-use1-az1`, 'internet');
  expect(await page.locator('.hops').first().textContent()).toContain(`0.0.0.0/0 → ${EGRESS}`);
  await page.getByRole('button', { name: 'Swap' }).click();
  await textOf(page, '.verdict').toContain('No path: the reply is lost');
  await trace(CART, ORDERS);
  await textOf(page, '.lost').toBe('transit/us-east-1/segment-dev10.0.0.0/8 → a blackhole ✕ lost here');
  await trace(ORDERS, '');
  expect((await page.locator('.trace .chip').allTextContents()).sort()).toEqual([
    TOOLS,
    'data-centre',
    'internet',
    LEDGER,
  ]);
  await trace('<img src=x onerror=alert(1)>', CART);
  await textOf(page, '[role=alert]').toContain('"<img src=x onerror=alert(1)>" is no address');
  expect(await page.locator('img').count()).toBe(0);
});

it('lists and marks in words what a change opens and closes', async () => {
  const page = await open(onBranch(small()).write(changed()), { hash: 'view=network', flags: ['--base', 'main'] });
  expect(await page.locator('.changes li').allTextContents()).toEqual(
    expect.arrayContaining([
      `+ opens${TOOLS} now reaches data-centre through the hub. Show the path`,
      '− closesprod (2 VPCs) no longer reaches data-centre through the hub. Show the pairs',
      `+ new${FRESH} is in prod`,
      `− removed${SEARCH} was in dev`,
    ]),
  );
  expect(await page.locator('.chip:is(.new, .removed)').allTextContents()).toEqual([
    'shop-dev/search− removed',
    'shop-prod/fresh+ new',
  ]);
  expect(await page.locator('.star li').allTextContents()).toEqual([`${TOOLS}+ new`, `${CART}− removed`]);
  expect((await cellsOf(page, 'range:data-centre')).slice(0, 3)).toEqual([
    'none',
    'none −2 closed',
    'all hub +1 opened',
  ]);
  await cellAt(page, 'range:data-centre', 2).click();
  await textOf(page, '.verdict').toContain('+ new with this change');
  await cellAt(page, 'range:data-centre', 1).click();
  await page.getByRole('link', { name: 'Why not?' }).first().click();
  await textOf(page, '.verdict').toContain('− gone with this change');
  await textOf(page, '.former').toContain('transit/us-east-1/external-data-centre');
});

it('stays folded at 500 VPCs, and still reaches each', async () => {
  const page = await open(new Scratch(large()), { hash: 'view=network' });
  expect(await page.locator('.facts dd').allTextContents()).toEqual(['3', '6', '481', '19', '40']);
  expect([await page.locator('.chip').count(), await page.locator('.matrix tbody tr').count()]).toEqual([1, 10]);
  expect(await page.locator('main *').count()).toBeLessThan(1000);
  expect((await cellsOf(page, 'segment:dev')).slice(0, 3)).toEqual(['all hub', 'some 5 of 6,400 peering', 'none']);

  const box = page.locator('[data-box="us-east-1/dev"]');
  await box.locator('summary').press('Enter');
  await page.reload();
  expect([await box.locator('summary').textContent(), await box.locator('.chip').count()]).toEqual(['dev 26 VPCs', 26]);
  await page.getByRole('button', { name: 'pci 80 VPCs' }).click();
  await page.locator('.rest button').click();
  expect(await page.locator('.member').count()).toBe(40);

  await page.getByLabel('Search').fill('10.31.48.9');
  expect(await page.locator('.member').allTextContents()).toEqual([nthVpc(499)]);
  await page.locator('.star li a').click();
  await textOf(page, '.hops').toContain(`the peering with ${nthVpc(499)}`);
});

it('fits the network on a phone in the dark, with a change, a cell and a path', async () => {
  const hash = `view=network&rows=segment:prod&row=segment:prod&column=range:data-centre&from=${LEDGER}&to=data-centre`;
  const options = { hash, flags: ['--base', 'main'], viewport: { width: 340, height: 700 }, colorScheme: 'dark' };
  const page = await open(onBranch(small()).write(changed()), options);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(340);
  const [brand, tabs] = await Promise.all(['.brand', 'header nav'].map((one) => page.locator(one).boundingBox()));
  expect(brand.x + brand.width).toBeLessThan(tabs.x);
  expect((await page.locator('.landing').boundingBox()).y).toBeLessThan(50);
});

it('lists the services with their callers, and marks one that is new', async () => {
  const repo = onBranch(central({ [SHOP]: '' })).write({ [SHOP]: orders() });
  const page = await open(repo, { hash: 'view=network', flags: ['--base', 'main'] });
  const rows = page.locator('section', { hasText: 'A call needs no route' }).locator('tbody tr');
  expect(await rows.allTextContents()).toEqual([
    `shop/us-east-1/orders + newhttp:80organization${CORE}${CALLER}`,
    expect.stringMatching(new RegExp(`^${CORE} dev-unit.*${CALLER}$`)),
  ]);
  expect(await page.locator('.changes').textContent()).toContain(
    `${CALLER} now reaches the service shop/us-east-1/orders`,
  );
  await page.getByLabel('Search').fill('orders');
  await expect.poll(() => rows.count()).toBe(1);
});

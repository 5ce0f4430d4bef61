// Renews docs/map.png, the README's picture: a pool of the example registry, above who reaches whom in it.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { findChromium } from './tools.js';

const home = join(import.meta.dirname, '..');
const scratch = mkdtempSync(join(tmpdir(), 'cadastre-picture-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
const map = join(scratch, 'map.html');
execFileSync(process.execPath, [join(home, 'bin/cadastre.cjs'), 'map', '--out', map], { cwd: home });

// No name resolves, so neither the page nor the browser itself can leave this machine.
const args = [
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--host-resolver-rules=MAP * ~NOTFOUND',
];
const browser = await chromium.launch({ executablePath: findChromium(), args });
const page = await browser.newPage({ viewport: { width: 1000, height: 700 } });
const GAP = 12;

/** An image of one section of a view, or of the page from its top to the end of that section. */
async function image(view, name, { fromTop = false } = {}) {
  await page.goto(`${pathToFileURL(map)}#${view}`);
  const box = await page.getByRole('heading', { name, exact: true }).locator('..').boundingBox();
  const y = fromTop ? 0 : box.y;
  const clip = { ...page.viewportSize(), x: 0, y, height: box.y + box.height + GAP - y };
  const png = await page.screenshot({ fullPage: true, clip });
  return `<img src="data:image/png;base64,${png.toString('base64')}">`;
}

const pool = await image('at=pool:corp/use1/dev', 'Map', { fromTop: true });
const reach = await image('view=network', 'Who reaches whom');
await page.goto('about:blank');
await page.setContent(`<body style="margin: 0; display: grid">${pool}${reach}</body>`);
await page.screenshot({ path: join(home, 'docs/map.png'), fullPage: true });
await browser.close();

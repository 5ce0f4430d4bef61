// The built command takes shortcuts in a large registry. large.findings.txt is what commit ce8dd96, which had none of them, finds.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Scratch } from '@testing';
import { expect, it } from 'vitest';

const ACCOUNTS = 300;
/** Each is written into the entry of some account, after many that have none of these keys. */
const ODDITIES = [
  'size: 23',
  'size: 12',
  'sise: 24',
  'nat: single',
  'nat: two',
  'pool: other',
  'retired: 2026-13-01',
  'description: [a',
  'description: *nowhere',
  'description: &a text, layout: *a',
  '<<: { size: 24 }, size: 25',
  'size: 24, size: 24',
  'peers: [team-1/us-east-1/main]',
  'blocks: { more: { cidr: 10.0.1.0/25 } }',
  'blocks: { more: { cidr: 10.0.256.0/24 } }',
  'blocks: { more: { cidr: 10.200.010.0/24 } }',
  'blocks: { more: { cidr: 10.200.0.1/24 } }',
  'blocks: { more: { cidr: "fd80::/56" } }',
  'subnets: { a: { cidr: 10.201.0.0/26, zone: use1-az1 } }',
  'subnets: { a: { size: 26 } }',
  'endpoints: [s3], description: "Ünïcode \\u0007"',
];

function largeRegistry() {
  const files = {
    'environments/network.yaml': 'format: 1\npools: { main: { cidrs: [10.0.0.0/8] } }\n',
    'environments/dev.yaml': 'policy:\n  sizes: { largest: 16, smallest: 24 }\n  required_tags: { keys: [service] }\n',
  };
  for (let n = 0; n < ACCOUNTS; n++) {
    const oddity = n >= 60 && n % 3 === 0 ? ODDITIES[(n / 3) % ODDITIES.length] : '';
    const tags = n % 70 === 69 ? '{}' : '{ service: shop }';
    const more = n > 200 ? 'description: late, ' : '';
    const id = n === 250 ? 'id: 12' : `id: "${200000000000 + n}"`;
    files[`accounts/team-${n}/account.yaml`] = `${id}\nenvironment: dev\nowner: "@example/team"\n`;
    files[`accounts/team-${n}/us-east-1.yaml`] =
      `vpcs:\n  main: { cidr: 10.${n >> 8}.${n & 255}.0/24, tags: ${tags}, ${oddity} }\n  spare: { ${more}cidr: 10.${100 + (n >> 8)}.${n & 255}.0/24, tags: { service: shop } }\n`;
  }
  return files;
}

it('finds the same in a large registry as without any shortcut', async () => {
  const { out } = await new Scratch(largeRegistry()).spawn('check', '--json');
  const lines = JSON.parse(out).findings.map((finding) => `${Object.values(finding).join(' | ')}\n`);
  expect(lines.join('')).toBe(readFileSync(join(import.meta.dirname, 'large.findings.txt'), 'utf8'));
});

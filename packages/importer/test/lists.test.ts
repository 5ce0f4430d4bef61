import { IDS, Scratch } from '@testing';
import { expect, it } from 'vitest';
import { imported, kindsOf, notesOf } from './helpers';

const preview = (text, name = 'plan.md') => new Scratch({ [name]: text }).ok('import', name, '--dry-run');
const namesOf = ({ entries }) => entries.map(({ cidr, name }) => `${cidr} ${name}`).sort();
const TWO = ['10.1.0.0/24 web', '10.2.0.0/24 head-office'];

it.each([
  '| Name | CIDR |\n|---|---|\n| web | 10.1.0.0/24 |\n\nAlso in use:\n\n- head office: 10.2.0.0/24\n',
  '- web: 10.1.0.0/24\n- head office: 10.2.0.0/24',
  '* 10.1.0.0/24 - web\n* `10.2.0.0/24` head office',
  '1. **Web** (`10.1.0.0/24`)\n2) **Head office:** 10.2.0.0/24',
  '- [x] web 10.1.0.0/24\n+ head office → 10.2.0.0/24',
  '- web: 10.1.0.0/24, head office: 10.2.0.0/24',
  '- web | 10.1.0.0/24\n- head office = 10.2.0.0/24',
  '## Web\n- CIDR: 10.1.0.0/24\n\n## Site 2\n- Name: Head office\n- CIDR block: 10.2.0.0/24',
  '- Web\n  - IPv4: 10.1.0.0/24\n- Head office\n\t- 10.2.0.0/24',
  '## Web (10.1.0.0/24)\n\nHead office: 10.2.0.0/24',
  '```text\nAll\n├── web  10.1.0.0/24\n└── head office [10.2.0.0/24]\n```',
  '```\n|-- web: 10.1.0.0/24\n`-- head office: 10.2.0.0/24\n```',
])('reads the list %j', async (text) => {
  const result = await preview(text);
  expect([namesOf(result), result.findings]).toEqual([TWO, []]);
});

it('reads bullets in a file of any name, whatever commas they have', async () =>
  expect(namesOf(await preview('- a: 10.1.0.0/24, 10.2.0.0/24\n- b: 10.3.0.0/24', 'notes.txt'))).toEqual([
    '10.1.0.0/24 a',
    '10.2.0.0/24 a-10-2-0-0-24',
    '10.3.0.0/24 b',
  ]));

it.each([
  '- Allow SSH from 10.9.0.0/16',
  '- Allow SSH from: 10.9.0.0/16',
  '- Allowed SSH from: 10.9.0.0/16',
  '- Peered with: 10.9.0.0/16',
  '- Route to on-premises: 10.9.0.0/16',
  '## Static routes\n- Hub\n  - Transit gateway: 10.9.0.0/16',
  '- Destination: 10.9.0.0/16',
  '- 10.9.0.0/16 → tgw-1',
  '- Traffic to 10.9.0.0/16',
  '- Choose any range (e.g. 10.9.0.0/16)',
  '- We think that the old data centre used 10.9.0.0/16 until May',
  '- db: 10.3.0.0/24 (was 10.9.0.0/16)',
  '<!--\n- old: 10.9.0.0/16 -->',
  '```yaml\n- cidr: 10.9.0.0/16\n```',
])('lists the CIDR of %j, and takes it for no block', async (text) => {
  const { entries, findings } = await preview(`- web: 10.1.0.0/24\n${text}`);
  expect(entries.map(({ cidr }) => cidr)).not.toContain('10.9.0.0/16');
  expect(findings).toMatchObject([{ message: expect.stringMatching(/^10.9.0.0\/16 is not imported/) }]);
});

it('makes a VPC with its subnets of bullets that give the account and the region', async () => {
  const result = await imported({
    'plan.md': [
      '# us-east-1',
      '- Shop VPC: 10.1.0.0/16',
      `  - Account id: ${IDS.shop}`,
      '  - public: 10.1.0.0/24',
      '- Lab',
      '  - Account: blog',
      '  - Region: eu-west-1',
      '  - CIDR: 10.2.0.0/16',
      '- free: 10.3.0.0/16',
    ].join('\n'),
  });
  expect([kindsOf(result), notesOf(result)]).toEqual([
    [
      'existing shop/us-east-1/shop-vpc 10.1.0.0/16',
      'existing blog/eu-west-1/lab 10.2.0.0/16',
      'subnet shop/us-east-1/shop-vpc/public 10.1.0.0/24',
    ],
    ['not-imported 9'],
  ]);
});

it('makes no pool of a VPC, nor of a part of one', async () =>
  expect(kindsOf(await preview('- VPC: 10.1.0.0/16\n  - zone a: 10.1.0.0/20\n    - web: 10.1.0.0/24'))).toEqual([
    'reserved vpc 10.1.0.0/16',
    'reserved zone-a 10.1.0.0/20',
    'reserved web 10.1.0.0/24',
  ]));

it('gives no block an account that a flat list names twice', async () =>
  expect(
    kindsOf(
      await imported({ 'a.md': '- a: 10.1.0.0/16\n- Account: shop\n- b: 10.2.0.0/16\n- Account: blog' }, [
        '--region',
        'us-east-1',
      ]),
    ),
  ).toEqual(['reserved a 10.1.0.0/16', 'reserved b 10.2.0.0/16']));

it('takes the account and the region from a heading, before the flags', async () =>
  expect(
    kindsOf(
      await imported({ 'a.md': `## Blog (${IDS.blog}, eu-west-1)\n- web: 10.1.0.0/16` }, [
        '--account',
        'shop',
        '--region',
        'us-east-1',
      ]),
    ),
  ).toEqual(['existing blog/eu-west-1/web 10.1.0.0/16']));

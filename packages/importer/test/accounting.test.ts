import { cidr, contains, parseCidr } from '@cadastre/cidr';
import { IDS, plain, Scratch, workbook } from '@testing';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { unaccountedFor } from '../src/accounting';
import { cidrsIn } from '../src/mentions';
import { json } from './helpers';

const lines = (...parts) => `${parts.flat(2).join('\n')}\n`;
const vpcId = (i) => `vpc-0000000${i}`;
const arn = (i) => `arn:aws:ec2:us-east-1:${IDS.shop}:vpc/${vpcId(i)}`;
const sheetRows = (own, other) => [
  [`Plan for ${other[0]}`],
  ['Name', 'CIDR', 'Notes'],
  ...own.map((block, i) => [`net ${i}`, block, `peers with ${other[1]}`]),
  ['Gateway route', '', other[2]],
];

/** Each writes `own` where its format has blocks, and the three `other` wherever else a CIDR may stand. */
const FORMATS = {
  'plan.csv': (own, other) => lines(sheetRows(own, other).map((cells) => cells.join(','))),
  'quoted.csv': (own, [a, b, c]) =>
    lines(
      'CIDR;Name',
      own.map((block, i) => `${block};"n${i}\n${a};x"`),
      `;${b}`,
      `${'long text '.repeat(10)};see ${c}`,
    ),
  'plan.xlsx': (own, other) => workbook(sheetRows(own, other)),
  'plan.md': (own, [a, b, c]) =>
    lines(
      `# All of ${a}`,
      ['| Name | CIDR |', '|---|---|', `| first | ${own[0]} |`, '', `<!-- ${b} -->`],
      own.slice(1).map((block, i) => `${'  '.repeat(i % 2)}- net ${i}: \`${block}\``),
      ['```hcl', `cidr = "${c}"`, '```'],
    ),
  'infoblox.csv': (own, [a, b, c]) =>
    lines(
      'header-network,address*,netmask*,comment,routers',
      own.map((block) => `network,${block.replace('/', ',')},was ${a},${b}`),
      `hostrecord,${c}`,
    ),
  'vpcs.json': (own, [a, b, c]) =>
    json({
      Note: a,
      Vpcs: own.map((CidrBlock, i) => ({
        VpcId: vpcId(i),
        CidrBlock,
        CidrBlockAssociationSet: [{ CidrBlock: b, CidrBlockState: { State: 'disassociated' } }],
        Tags: [{ Key: c, Value: 'x' }],
      })),
    }).replaceAll('/', '\\/'),
  'ipam.json': (own, [a, b, c]) =>
    json({
      IpamResourceCidrs: [
        ...own.map((ResourceCidr, i) => ({ ResourceType: 'vpc', ResourceId: vpcId(i % 2), ResourceCidr, Note: a })),
        { ResourceType: 'eip', ResourceId: 'eipalloc-1', ResourceCidr: b, ResourceName: c },
      ],
    }),
  'config.json': (own, [a, b, c]) =>
    json({
      Results: [
        ...own.map((cidrBlock, i) => ({
          resourceId: vpcId(i),
          configuration: { cidrBlock },
          tags: [{ key: 'k', value: a }],
        })),
        { resourceId: 'sg-1', configuration: { ipRanges: [b] } },
        { resourceId: vpcId(9), configurationItemStatus: 'ResourceDeleted', configuration: { cidrBlock: c } },
      ].map((result) => JSON.stringify(result)),
    }),
  'terraform.tfstate': (own, [a, b, c]) =>
    json({
      version: 4,
      outputs: { all: { value: a } },
      resources: [
        {
          type: 'aws_vpc',
          name: 'v',
          instances: own.map((cidr_block, i) => ({ attributes: { id: vpcId(i), arn: arn(i), cidr_block } })),
        },
        { type: 'aws_route', name: 'r', instances: [{ index_key: b, attributes: { id: `r_${c}` } }] },
      ],
    }),
  'show.json': (own, [a, b, c]) =>
    json({
      format_version: '1.2',
      variables: { all: { value: [a] } },
      planned_values: {
        root_module: {
          resources: [{ type: 'aws_iam_policy', name: 'p', values: { policy: `Allow\n${b}\n${c}` } }],
          child_modules: own.map((cidr_block) => ({
            resources: [{ type: 'aws_subnet', name: 's', values: { cidr_block } }],
          })),
        },
      },
    }),
  'main.tf': (own, [a, b, c]) =>
    lines(
      [`# ${a}`, `module "ipam" {\n  top_cidr = ["${own[0]}"]\n  top_cdir = "${b}"\n}`],
      own.slice(1).map((block, i) => `resource "aws_vpc_ipam_pool_cidr_allocation" "a${i}" {\n  cidr = "${block}"\n}`),
      `resource "aws_route" "r" {\n  destination_cidr_block = "${c}"\n}`,
    ),
  'network-config.yaml': (own, [a, b, c]) =>
    lines(
      [`prefixLists: [{ entries: [${JSON.stringify(a)}] }] # ${b}`, 'vpcs:'],
      own.map((block, i) => [
        `  - name: v${i}`,
        '    account: Shop',
        '    region: us-east-1',
        `    cidrs: ["${block}"]`,
      ]),
      `    routeTables: [{ routes: [{ destination: "${c}" }] }]`,
    ),
};

const third = fc.integer({ min: 0, max: 7 });
const sound = fc.oneof(
  third.map((n) => `10.60.${n}.0/24`),
  third.map((n) => `10.${58 + n}.0.0/16`),
  third.map((n) => `2001:db8:${n + 1}::/56`),
  fc.constant('10.0.0.0/8'),
);
const unsound = fc.constantFrom('0.0.0.0/0', '::/0', '128.0.0.0/1', '10.9.1.7/24', '10.300.0.0/16', '10.8.0.0/40');
const anyBlock = fc.oneof({ arbitrary: sound, weight: 3 }, { arbitrary: unsound, weight: 1 });
const blocks = (length) => fc.array(anyBlock, length);

/** Finds a block without the product's own search, also where its length has a column of its own. */
function patternOf(block) {
  return new RegExp(`(?<![\\d.:]|db8)${block.replaceAll('.', '\\.').replace('/', '(/|, ?)')}(?!\\d)`);
}

function linesWith(block, text) {
  return text.split('\n').flatMap((line, i) => (patternOf(block).test(line) ? [i + 1] : []));
}

describe.each(Object.entries(FORMATS))('in %s', (file, write) => {
  it('every CIDR is imported, or listed with its line', async () => {
    // One block is taken already, so that placing has to refuse some.
    const scratch = new Scratch(
      plain(undefined, { 'accounts/blog/us-east-1.yaml': 'vpcs: { a: { cidr: 10.60.0.0/23 } }' }),
    );
    const flags = fc.constantFrom([], ['--account', 'shop', '--region', 'us-east-1']);
    const holds = async (first, more, other, given) => {
      const own = [first, ...more];
      const content = write(own, other);
      const { entries, findings } = await scratch.write({ [file]: content }).ok('import', file, '--dry-run', ...given);
      const text = file.endsWith('.xlsx') ? FORMATS['plan.csv'](own, other) : content.replaceAll('\\/', '/');
      const imported = new Set(entries.map((entry) => entry.cidr));
      for (const block of [...own, ...other].filter((each) => !imported.has(each))) {
        const listed = findings.filter(
          ({ rule, message }) => rule === 'not-imported' && patternOf(block).test(message),
        );
        const where = linesWith(block, text);
        expect(
          listed.filter(({ line }) => where.includes(line)),
          block,
        ).not.toEqual([]);
      }
      // Of a block that overlaps the taken one, the rest is reserved.
      const ranges = own.flatMap((block) => parseCidr(block).cidr ?? []).filter(({ prefix }) => prefix > 1);
      expect([...imported].filter((block) => !ranges.some((range) => contains(range, cidr(block))))).toEqual([]);
    };
    const property = fc.asyncProperty(
      sound,
      blocks({ maxLength: 5 }),
      blocks({ minLength: 3, maxLength: 3 }),
      flags,
      holds,
    );
    await fc.assert(property, { numRuns: 40 });
  });

  it('the blocks are imported, and nothing else is', async () => {
    const [own, other] = [
      ['10.1.0.0/24', '10.2.0.0/24', '10.3.0.0/24'],
      ['10.7.0.0/16', '10.8.0.0/16', '10.9.0.0/16'],
    ];
    const { entries, findings } = await new Scratch({ [file]: write(own, other) }).ok('import', file, '--dry-run');
    expect(entries.map((entry) => entry.cidr).sort()).toEqual(own);
    expect(other.filter((block) => !findings.some(({ message }) => message.includes(block)))).toEqual([]);
  });
});

it('lists a block that was read and then placed nowhere', () => {
  const item = { origin: { file: 'a.csv', line: 3 }, cidrs: [cidr('10.1.0.0/16'), cidr('10.2.0.0/16')] };
  expect(unaccountedFor({ items: [item], findings: [] }, new Set(['10.1.0.0/16']), [])).toMatchObject([
    { line: 3, message: expect.stringMatching(/^10.2.0.0\/16 is not imported/) },
  ]);
});

it.each([
  ['office:10.2.0.0/24', ['10.2.0.0/24']],
  ['ipv6:2001:DB8:0::/32, source:fd00::/8', ['2001:db8::/32', 'fd00::/8']],
  ['10.1.0.0 / 16 and 10.2.0.0/255.255.0.0.', ['10.1.0.0/16', '10.2.0.0/16']],
  ['１０.１.０.０／１６ 10.2.0.0\u200b/16', ['10.1.0.0/16', '10.2.0.0/16']],
  ['"a\\nfd00::\\/8"', ['fd00::/8']],
  ['http://169.254.169.254/2009-04-04 1.3.6.1.4/2 12:30/5 10.0.0.1/10.0.0.2 24/7', []],
])('finds the CIDRs of %j', (text, expected) => expect(cidrsIn(text).map((found) => found.cidr)).toEqual(expected));

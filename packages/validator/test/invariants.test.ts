import { cidr, overlaps } from '@cadastre/cidr';
import {
  BLOG,
  errorsOf,
  IPAM_POOLS,
  layout,
  layoutModule,
  LIVE,
  load,
  plain,
  rulesOf,
  SHOP,
  vpcs,
  withIpam,
} from '@testing';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { checkInvariants } from '../src';

function check(files) {
  const { registry, findings } = load(files);
  expect(findings).toEqual([]);
  return checkInvariants(registry);
}
const shop = (text, pools, more) => plain(pools, { [SHOP]: text }, more);
const pools = (text) => plain(text);
const ANY = '{ all: { cidrs: [0.0.0.0/0] }, six: { cidrs: ["fd80::/16"] } }';

describe('each invariant', () => {
  it.each([
    ['open-request', shop(vpcs('a: { size: 24 }'))],
    ['open-request', pools('{ a: { cidrs: [10.0.0.0/8], pools: { b: { size: 16 } } } }')],
    ['size-mismatch', shop(vpcs('a: { size: 22, cidr: 10.60.0.0/24 }'))],
    ['missing-cidr', shop(vpcs('a: { size: 22, id: vpc-1 }'))],
    ['unknown-pool', shop(vpcs('a: { pool: mian, cidr: 10.60.0.0/24 }'))],
    ['outside-pool', shop(vpcs('a: { pool: main, cidr: 10.61.0.0/24 }'))],
    ['outside-pool', shop(vpcs('a: { cidr: 10.61.0.0/24 }'))],
    ['containment', pools('{ a: { cidrs: [10.0.0.0/16], pools: { b: { cidrs: [10.0.0.0/15] } } } }')],
    ['containment', shop(vpcs('a: { cidr: 10.60.0.0/24, subnets: { s: { cidr: 10.60.1.0/26, zone: use1-az1 } } }'))],
    ['overlap', pools('{ a: { cidrs: [10.16.0.0/14] }, b: { cidrs: [10.18.64.0/19] } }')],
    [
      'overlap',
      shop(
        vpcs('a: { pool: a, cidr: 10.0.0.0/24 }'),
        '{ a: { cidrs: [10.0.0.0/8], pools: { b: { cidrs: [10.0.0.0/16] } } } }',
      ),
    ],
    ['overlap', shop(vpcs('a: { cidr: 10.60.0.0/24 }'), undefined, 'reserved: { dc: { cidrs: [10.0.0.0/8] } }\n')],
    ['overlap', shop(vpcs('a: { cidr: 10.60.0.0/24 }', 'b: { cidr: 10.60.0.0/24, retired: 2020-01-01 }'))],
    [
      'overlap',
      plain(undefined, {
        [SHOP]: 'reservations: { r: { cidr: 10.60.0.0/20 } }',
        [BLOG]: vpcs('a: { cidr: 10.60.0.0/24 }'),
      }),
    ],
    [
      'overlap',
      shop(
        vpcs(
          'a: { cidr: 10.60.0.0/24, subnets: { s: { cidr: 10.60.0.0/26, zone: use1-az1 }, t: { cidr: 10.60.0.0/25, zone: use1-az1 } } }',
        ),
      ),
    ],
    [
      'pool-mismatch',
      shop(vpcs('a: { cidr: 10.60.0.0/24 }'), '{ main: { region: eu-west-1, cidrs: [10.60.0.0/16] } }'),
    ],
    ['pool-mismatch', withIpam({ [LIVE]: vpcs('a: { cidr: 10.60.0.0/24 }') })],
    [
      'pool-mismatch',
      withIpam({ [BLOG]: vpcs('a: { cidr: 10.60.0.0/24 }') }, IPAM_POOLS.replace('shop, blog', 'shop')),
    ],
    [
      'pool-mismatch',
      withIpam(
        { [SHOP]: vpcs('a: { cidr: 10.60.0.0/24 }') },
        '{ main: { cidrs: [10.60.0.0/16], share_with: [shop] } }',
      ),
    ],
    [
      'pool-size',
      shop(vpcs('a: { cidr: 10.60.0.0/18 }'), '{ main: { cidrs: [10.60.0.0/16], sizes: { largest: 20 } } }'),
    ],
    ['pool-size', pools('{ main: { cidrs: [10.60.0.0/16], sizes: { largest: 24, smallest: 20 } } }')],
    [
      'pool-tags',
      shop(vpcs('a: { cidr: 10.60.0.0/24 }'), '{ main: { cidrs: [10.60.0.0/16], required_tags: { team: x } } }'),
    ],
    ['unknown-principal', pools('{ main: { cidrs: [10.60.0.0/16], share_with: [shpo] } }')],
    ['aws-size', shop(vpcs('a: { cidr: 10.0.0.0/15 }'), ANY)],
    ['aws-size', shop(vpcs('a: { cidr: 10.0.0.0/29 }'), ANY)],
    ['aws-size', shop(vpcs('a: { cidr: 10.0.0.0/16, blocks: { v6: { cidr: "fd80::/58" } } }'), ANY)],
    ['aws-size', shop(vpcs('a: { cidr: "fd80::/56" }'), ANY)],
    ['forbidden-range', shop(vpcs('a: { cidr: 169.254.0.0/20 }'), ANY)],
    ['forbidden-range', withIpam({}, '{ six: { cidrs: ["fd00::/48"] } }')],
    ['zones', shop(vpcs('a: { cidr: 10.60.0.0/24, subnets: { s: { cidr: 10.60.0.0/26, zone: use1-az6 } } }'))],
    ['stage-order', plain(undefined, { 'environments/dev.yaml': 'after: qa' })],
    ['stage-order', plain(undefined, { 'environments/prod.yaml': 'after: prod' })],
    ['unknown-environment', pools('{ main: { cidrs: [10.60.0.0/16], environment: qa } }')],
    [
      'duplicate-account',
      plain(undefined, { 'accounts/twin/account.yaml': 'id: "222222222222"\nenvironment: dev\nowner: x' }),
    ],
    [
      'retired-parent',
      pools('{ a: { retired: 2026-12-01, cidrs: [10.0.0.0/8], pools: { b: { cidrs: [10.0.0.0/16] } } } }'),
    ],
    [
      'pool-depth',
      pools(Array.from({ length: 11 }).reduce((inner) => `{ p: { cidrs: [10.0.0.0/8], pools: ${inner} } }`, '{}')),
    ],
    ['layout', { ...shop(vpcs('a: { cidr: 10.60.0.0/20, layout: web }')), ...layoutModule('web', layout('1.0.0')) }],
  ])('reports %s (case %#)', (rule, files) => expect(rulesOf(errorsOf(check(files)))).toEqual([rule]));

  it.each([
    [
      'one range in two scopes',
      plain('{ a: { cidrs: [10.0.0.0/8] }, b: { scope: lab, cidrs: [10.0.0.0/8] } }', {
        [SHOP]: vpcs('a: { pool: a, cidr: 10.0.0.0/24 }', 'b: { pool: b, cidr: 10.0.0.0/24 }'),
      }),
    ],
    [
      "VPCs in their account's reservation",
      shop(
        `${vpcs('a: { cidr: 10.60.0.0/24 }')}reservations: { r: { cidr: 10.60.0.0/23 } }\nexisting: { e: { cidr: 10.60.1.0/24 } }`,
      ),
    ],
    ['an adopted VPC outside every pool', shop(vpcs('a: { cidr: 172.20.0.0/16, id: vpc-1 }'))],
    ['a child as large as its parent', pools('{ a: { cidrs: [10.0.0.0/8], pools: { b: { cidrs: [10.0.0.0/8] } } } }')],
  ])('accepts %s', (_, files) => expect(check(files)).toEqual([]));
});

it.each([
  ['10.8.0.0/16', '10.9.0.0/16', true],
  ['10.8.0.0/16', '10.0.0.0/16', true],
  ['10.1.0.0/16', '10.0.0.0/16', false],
  ['10.0.0.0/16', '10.1.0.0/16', true],
  ['10.8.0.0/16', '172.16.0.0/16', false],
  ['10.8.0.0/16', '100.64.0.0/16', true],
  ['10.8.0.0/16', '198.19.0.0/16', false],
  ['172.16.0.0/16', '172.18.0.0/16', true],
  ['172.16.0.0/16', '172.31.0.0/16', false],
  ['192.168.0.0/24', '192.168.1.0/24', true],
  ['192.168.0.0/24', '10.0.0.0/24', false],
  ['100.64.0.0/16', '10.8.0.0/16', false],
  ['100.64.0.0/16', '203.0.113.0/24', true],
  ['198.19.0.0/16', '100.64.0.0/16', true],
  ['198.19.0.0/16', '192.168.0.0/16', false],
])('beside %s, the secondary block %s is allowed: %s', (primary, secondary, allowed) => {
  expect(rulesOf(check(shop(vpcs(`a: { cidr: ${primary}, blocks: { b: { cidr: ${secondary} } } }`), ANY)))).toEqual(
    allowed ? [] : ['secondary-block'],
  );
});

describe('overlap', () => {
  it('names both parties and where the other is', () => {
    const [finding] = check(
      plain(ANY, { [SHOP]: vpcs('a: { cidr: 10.8.0.0/20 }'), [BLOG]: vpcs('b: { cidr: 10.8.4.0/22 }') }),
    );
    expect(finding).toMatchObject({
      file: BLOG,
      line: 2,
      message: expect.stringContaining(
        `blog/us-east-1/b (10.8.4.0/22) overlaps shop/us-east-1/a (10.8.0.0/20) at ${SHOP}:2`,
      ),
    });
  });

  it('only warns among existing entries', () => {
    expect(check(shop('existing:\n  a: { cidr: 172.31.0.0/16 }\n  b: { cidr: 172.31.0.0/16 }'))).toMatchObject([
      { rule: 'overlap', severity: 'warning' },
    ]);
  });

  it('is an error exactly when comparing all pairs finds one', () => {
    const item = fc.record({
      kind: fc.constantFrom('vpcs', 'reservations', 'existing'),
      file: fc.constantFrom(SHOP, BLOG),
      at: fc.integer({ min: 0, max: 31 }),
      prefix: fc.integer({ min: 21, max: 24 }),
    });
    fc.assert(
      fc.property(fc.array(item, { maxLength: 5 }), (raw) => {
        const items = raw.map((each) => ({
          ...each,
          block: cidr(`10.60.${each.at - (each.at % 2 ** (24 - each.prefix))}.0/${each.prefix}`),
        }));
        const text = (file) =>
          ['vpcs', 'reservations', 'existing']
            .map(
              (kind) =>
                `${kind}: { ${items.flatMap((each, i) => (each.file === file && each.kind === kind ? [`n${i}: { cidr: ${each.block.text} }`] : []))} }`,
            )
            .join('\n');
        const shelters = (a, b) =>
          a.kind === 'reservations' && b.kind !== 'reservations' && a.file === b.file && a.prefix <= b.prefix;
        const clash = (a, b) =>
          a !== b &&
          overlaps(a.block, b.block) &&
          (a.kind !== 'existing' || b.kind !== 'existing') &&
          !shelters(a, b) &&
          !shelters(b, a);
        expect(errorsOf(check(plain(undefined, { [SHOP]: text(SHOP), [BLOG]: text(BLOG) }))).length > 0).toBe(
          items.some((a) => items.some((b) => clash(a, b))),
        );
      }),
      { numRuns: 600 },
    );
  });
});

describe('quotas', () => {
  const six = { [SHOP]: vpcs(...[0, 1, 2, 3, 4, 5].map((i) => `v${i}: { cidr: 10.60.${i}.0/24 }`)) };

  it('warn when passed, unless raised', () => {
    expect(check(plain(undefined, six))).toMatchObject([
      { rule: 'quota', severity: 'warning', message: expect.stringContaining('quotas.vpcs_per_region') },
    ]);
    expect(check(plain(undefined, six, 'quotas: { vpcs_per_region: 7 }\n'))).toEqual([]);
  });

  it('count the pools of a scope', () => {
    const many = (count) =>
      withIpam({}, `{ ${Array.from({ length: count }, (_, i) => `p${i}: { cidrs: [10.${i}.0.0/16] }`)} }`);
    expect([rulesOf(check(many(50))), rulesOf(check(many(51)))]).toEqual([[], ['quota']]);
  });
});

import { layout, layoutModule, load, plain, SHOP, TODAY, vpcs, withIpam } from '@testing';
import { expect, it } from 'vitest';
import { orderOf, planAgainstBase } from '../src';

const GONE = `retired: ${TODAY}`;
const label = ({ action, kind, id }) => `${action} ${kind} ${id.split('/').at(-1)}`;

/** Every wait in a plan. `needs` has to succeed; `after` only has to have had its turn. */
function waits(base, head) {
  const { needs, yields } = orderOf(planAgainstBase(load(base).registry, load(head).registry));
  const lines = (order, word) =>
    [...order].flatMap(([later, earlier]) => earlier.map((first) => `${label(later)} ${word} ${label(first)}`));
  return [...new Set([...lines(needs, 'needs'), ...lines(yields, 'after')])].sort();
}

const shop = (...entries) => plain(undefined, { [SHOP]: vpcs(...entries) });

it('a new VPC lets a retired one make room, and waits for nothing else in its account', () => {
  const base = shop('old: { cidr: 10.60.0.0/24 }', 'gone: { cidr: 10.60.3.0/24 }', 'kept: { cidr: 10.60.1.0/24 }');
  const head = shop(
    `old: { cidr: 10.60.0.0/24, ${GONE} }`,
    `gone: { cidr: 10.60.3.0/24, ${GONE} }`,
    'kept: { cidr: 10.60.1.0/24, tags: { a: x } }',
    'new: { cidr: 10.60.2.0/24 }',
  );
  expect(waits(base, head)).toEqual(['create vpc new after delete vpc gone', 'create vpc new after delete vpc old']);
});

it('a subnet needs its own block, and the deletions whose addresses it may take', () => {
  const entry = (blocks, subnets) => shop(`a: { cidr: 10.60.0.0/24, blocks: { ${blocks} }, subnets: { ${subnets} } }`);
  const old = 'old: { cidr: 10.60.0.0/26, zone: use1-az1';
  const head = entry(
    'one: { cidr: 10.60.1.0/24 }, two: { cidr: 10.60.2.0/24 }',
    `${old}, ${GONE} }, new: { cidr: 10.60.2.0/26, zone: use1-az1, block: two }`,
  );
  expect(waits(entry('', `${old} }`), head)).toEqual([
    'create subnet new needs create block two',
    'create subnet new needs delete subnet old',
  ]);
});

it("a layout's subnet needs no IPv4 block that it is not in", () => {
  const module = layoutModule('web', layout('1.0.0', '[{ name: app, bits: 3 }]', 1));
  const head = shop('a: { cidr: 10.60.0.0/20, layout: web@1.0.0, blocks: { more: { cidr: 10.60.16.0/24 } } }');
  expect(waits(plain(), { ...head, ...module })).toEqual([
    'create block more needs create vpc a',
    'create subnet app-use1-az1 needs create vpc a',
  ]);
});

it('a new pool lets a retired one make room, and is shared once its exclusions stand', () => {
  const old = 'old: { cidrs: [10.70.0.0/16]';
  const pools = `{ ${old}, ${GONE} }, new: { region: us-east-1, cidrs: [10.60.0.0/16], share_with: [shop] } }`;
  const head = withIpam(
    { [SHOP]: vpcs('a: { cidr: 10.60.9.0/24 }') },
    pools,
    'reserved: { dc: { cidrs: [10.60.0.0/24] } }\n',
  );
  expect(waits(withIpam({}, `{ ${old} } }`), head)).toEqual([
    'create exclusion dc needs create pool new',
    'create pool new after delete pool old',
    'create pool new needs update ipam ipam',
    'create share new after create exclusion dc',
    'create share new needs create pool new',
    'create vpc a needs create pool new',
    'create vpc a needs create share new',
  ]);
});

import fc from 'fast-check';
import { expect, it } from 'vitest';
import * as z from 'zod/mini';
import { regionSchema } from '../src/schema/account';
import { narrowed, parseWith } from '../src/schema/compiled';

const COMMON = { vpcs: { a: { size: '24', cidr: '10.0.0.0/24', tags: { a: 'b' } } } };

const subnet = fc.record(
  {
    cidr: fc.constantFrom('10.0.0.0/26', '10.0.0.1/26'),
    zone: fc.constantFrom('use1-az1', 'us-east-1a'),
    access: fc.constant('public'),
  },
  { requiredKeys: [] },
);
const entry = fc.record(
  {
    size: fc.constantFrom('24', '/24', 'big', null),
    cidr: fc.constantFrom('10.0.0.0/24', '10.0.0.256/24', 'fd80::/56', ['a']),
    tags: fc.constantFrom({ a: 'b' }, { 'aws:a': 'b' }, null),
    nat: fc.constantFrom('single', 'two'),
    subnets: fc.dictionary(fc.constantFrom('s', 't', '-'), subnet),
    sise: fc.constant('24'),
  },
  { requiredKeys: [] },
);
const section = fc.dictionary(fc.constantFrom('a', 'b', 'no name'), fc.option(entry));
const file = fc.record({ vpcs: section, existing: section, reservations: section }, { requiredKeys: [] });
const outcomeOf = ({ data, error }) => ({ data, issues: error?.issues });

it('gives what the schema gives, before it is compiled, once it is narrowed, and once it is whole', () => {
  const files = fc.array(fc.oneof(file, fc.constant(COMMON)), { minLength: 150, maxLength: 150 });
  const agree = (first, rest) => {
    const schema = z.core.clone(regionSchema);
    for (const data of [...Array(30).fill(first), ...rest, ...Array(30).fill({ services: {} }), ...rest])
      expect(outcomeOf(parseWith(schema, data))).toEqual(outcomeOf(regionSchema.safeParse(data)));
  };
  const first = fc.constantFrom(COMMON, {}, { existing: { a: { cidr: '10.0.0.0/24' } } });
  fc.assert(fc.property(first, files, agree), { numRuns: 8 });
});

it('leaves out the keys that no sample has, unless they are required or a check may need them', () => {
  expect(narrowed(regionSchema, [COMMON]).safeParse(COMMON).success).toBe(true);
  expect(narrowed(regionSchema, [COMMON]).safeParse({ vpcs: { a: { nat: 'single' } } }).success).toBe(false);
  const shape = { a: z.optional(z.string()), b: z.string() };
  expect(narrowed(z.strictObject(shape), []).safeParse({}).success).toBe(false);
  expect(narrowed(z.object(shape), [{ b: '' }]).safeParse({ a: 'x', b: '' }).data).toEqual({ a: 'x', b: '' });
  const checked = z.strictObject(shape).check(z.refine(({ b }) => b !== ''));
  expect(narrowed(checked, [{ b: 'x' }]).safeParse({ b: '' }).success).toBe(false);
});

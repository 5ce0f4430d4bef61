import { APPLY, cloud, plain, SHOP, TODAY, vpcs } from '@testing';
import { expect, it } from 'vitest';

const entry = (keys, cidr = '10.60.0.0/24') => ({ [SHOP]: vpcs(`a: { cidr: ${cidr}, ${keys} }`) });
const RETIRED = `retired: ${TODAY}`;

it.each([
  ['the same change', entry('tags: { a: x }'), entry('tags: { a: x }'), []],
  ['other values', entry('tags: { a: x }'), entry('tags: { a: y }'), ['not-approved']],
  ['the same deletion', entry(RETIRED), entry(RETIRED), []],
  ['the deletion of another block under that name', entry(RETIRED), entry(RETIRED, '10.60.1.0/24'), ['not-approved']],
  ['a deletion in place of a change', entry('tags: { a: x }'), entry(RETIRED), ['not-approved']],
])('an approved plan, and then %s', async (_, approved, applied, errors) => {
  const aws = await cloud();
  const registry = aws.registry(plain());
  for (const cidr of ['10.60.0.0/24', '10.60.1.0/24']) await registry.write(entry('', cidr)).ok(...APPLY);
  await registry.write(approved).ok('plan', '--live', '--out', 'plan.json');
  aws.calls.length = 0;
  expect(await registry.write(applied).errors(...APPLY, '--approved', 'plan.json')).toEqual(errors);
  expect(aws.writes()).toHaveLength(1 - errors.length);
});

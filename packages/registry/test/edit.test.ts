import { decode, encode, Refusal, textFiles } from '@cadastre/ground';
import { describe, expect, it } from 'vitest';
import { applyEdits } from '../src';

const PIN = [
  ['pool', 'p'],
  ['cidr', '10.0.0.0/24'],
].map(([key, value]) => ({ file: 'f', path: ['vpcs', 'a', key], value }));
const edited = (text, edits = PIN) => decode(applyEdits(textFiles({ f: text }), edits).get('f')).text;
const set = (path, value) => [{ file: 'f', path: path.split('.'), value }];

it('writes a tree in block style where `{}` held its place', () =>
  expect(edited('pools: {} # none yet\nb: 1\n', set('pools.a.size', 20))).toBe(
    'pools: # none yet\n  a:\n    size: 20\nb: 1\n',
  ));

describe('a pin changes no other byte', () => {
  it.each([
    [
      'block style',
      'vpcs:\n  a:\n    size: 24  # why\n    # next\n    tags: {}\n',
      'vpcs:\n  a:\n    size: 24  # why\n    pool: p\n    cidr: 10.0.0.0/24\n    # next\n    tags: {}\n',
    ],
    ['flow style', 'vpcs: {a: {size: "24",}} # c', 'vpcs: {a: {size: "24", pool: p, cidr: 10.0.0.0/24,}} # c'],
    [
      'JSON',
      '{"vpcs": {"a": {\n  "size": 24\n}}}\n',
      '{"vpcs": {"a": {\n  "size": 24, pool: p, cidr: 10.0.0.0/24\n}}}\n',
    ],
    [
      'CRLF and wide indents',
      'vpcs:\r\n    a:\r\n        size: /24',
      'vpcs:\r\n    a:\r\n        size: /24\r\n        pool: p\r\n        cidr: 10.0.0.0/24',
    ],
    [
      'an empty entry',
      'vpcs:\n  a: # usual\n  b:\n',
      'vpcs:\n  a: # usual\n    pool: p\n    cidr: 10.0.0.0/24\n  b:\n',
    ],
    ['an empty mapping', 'vpcs:\n  a: {}\n', 'vpcs:\n  a: { pool: p, cidr: 10.0.0.0/24 }\n'],
    [
      'an empty cidr',
      'vpcs:\n  a:\n    pool: p\n    cidr:   # soon\n',
      'vpcs:\n  a:\n    pool: p\n    cidr: 10.0.0.0/24   # soon\n',
    ],
    [
      'an old quoted pin',
      "vpcs:\n  a: { pool: p, cidr: '10.9.0.0/16' }\n",
      "vpcs:\n  a: { pool: p, cidr: '10.0.0.0/24' }\n",
    ],
    [
      'a block scalar',
      'vpcs:\n  a:\n    description: |\n      text\n\n  b:\n',
      'vpcs:\n  a:\n    description: |\n      text\n    pool: p\n    cidr: 10.0.0.0/24\n\n  b:\n',
    ],
    [
      'a merge key',
      'vpcs:\n  b: &x { size: 24 }\n  a:\n    <<: *x\n',
      'vpcs:\n  b: &x { size: 24 }\n  a:\n    <<: *x\n    pool: p\n    cidr: 10.0.0.0/24\n',
    ],
    [
      'an alias',
      'vpcs:\n  b: &x { size: 24 }\n  a: *x\n',
      'vpcs:\n  b: &x { size: 24 }\n  a: { <<: *x, pool: p, cidr: 10.0.0.0/24 }\n',
    ],
    [
      'wide characters',
      '# 🌍 größe\nvpcs:\n  a: { size: 24 }\n',
      '# 🌍 größe\nvpcs:\n  a: { size: 24, pool: p, cidr: 10.0.0.0/24 }\n',
    ],
  ])('in %s', (_, before, after) => expect(edited(before)).toBe(after));

  it.each([
    ['utf-8', true],
    ['utf-16le', true],
    ['utf-16be', true],
    ['utf-16le', false],
    ['windows-1252', false],
  ])('in %s', (encoding, bom) => {
    const as = (text) => encode({ text, encoding, bom });
    const writes = applyEdits(new Map([['f', as('# 5 € für\nvpcs:\n  a: { size: 24 }\n')]]), PIN);
    expect(writes.get('f')).toEqual(as('# 5 € für\nvpcs:\n  a: { size: 24, pool: p, cidr: 10.0.0.0/24 }\n'));
  });
});

describe('other edits', () => {
  it('do not leak through an anchor', () => {
    const text = 'vpcs:\n  a: &x\n    size: 24\n  b:\n    <<: *x\n';
    expect(edited(text, set('vpcs.a.retired', '2026-12-20'))).toBe(
      'vpcs:\n  a: &x\n    size: 24\n    retired: 2026-12-20\n  b:\n    <<: *x\n    retired: null\n',
    );
  });

  it('refuse to remove an anchor that is in use', () =>
    expect(() => edited('vpcs:\n  a: &x { size: 24 }\n  b: *x\n', set('vpcs.a', undefined))).toThrow(Refusal));

  it.each([
    ['vpcs:\n  a:\n    size: 24 # x\n  # about b\n  b: {}\n', 'vpcs:\n  # about b\n  b: {}\n'],
    ['vpcs: { a: { size: 24 }, b: {} }', 'vpcs: { b: {} }'],
    ['vpcs: { b: {}, a: { size: 24 } }', 'vpcs: { b: {} }'],
    ['vpcs:\r\n  a: {}\r\n', 'vpcs:\r\n'],
  ])('remove an entry from %j', (before, after) => expect(edited(before, set('vpcs.a', undefined))).toBe(after));

  it('add an entry, quoting what needs it', () => {
    const tags = { n: '0042', s: 'a: b # c\nd', at: '@x' };
    expect(edited('# mine', set('vpcs.a', { size: 24, tags }))).toBe(
      '# mine\nvpcs:\n  a:\n    size: 24\n    tags:\n      n: "0042"\n      s: "a: b # c\\nd"\n      at: "@x"\n',
    );
  });

  it('replace the first item of a list, and append', () =>
    expect(edited('cidrs:\n- a # one\n- b\n', set('cidrs', ['x', 'b', 'c']))).toBe('cidrs:\n- x # one\n- b\n- c\n'));
});

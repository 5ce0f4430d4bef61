import { mergeLines, Repository } from '@cadastre/git';
import { decode, encode, utf8 } from '@cadastre/ground';
import { SHOP } from '@testing';
import fc from 'fast-check';
import { load } from 'js-yaml';
import { tmpdir } from 'node:os';
import { expect, it } from 'vitest';
import { byKeys } from '../src';

const git = new Repository(tmpdir(), process.env);

function merged(old, base, own, saved = utf8) {
  const sides = { old: utf8(old), base: utf8(base), own: utf8(own) };
  const result = byKeys(SHOP, { ...mergeLines(git, sides), old: saved(old), base: saved(base), own: saved(own) });
  return result && decode(result);
}

it.each([
  ['one key with two values', 'a: 1\n', 'a: 2\n', 'a: 3\n'],
  ['two entries of one name, which are never blended', '', 'vpcs: { a: { size: 20 } }', 'vpcs: { a: { layout: web } }'],
  ['two pools named pools', 'pools: {}', 'pools: { pools: { size: 20 } }', 'pools: { pools: { region: x } }'],
  ['a change to what is removed', 'vpcs:\n  a: { size: 1 }\n', 'vpcs:\n', 'vpcs:\n  a: { size: 2 }\n'],
  ['lists whose order counts', 'zones: [a]', 'zones: [a, b]', 'zones: [a, c]'],
  ['one comment with two wordings', 'a: 1 # old\n', 'a: 1 # theirs\n', 'a: 1 # mine\n'],
])('is a conflict: %s', (_, ...sides) => expect(merged(...sides)).toBeUndefined());

it.each([
  [
    'a member added and one removed',
    'share_with: [a, b]\n',
    'share_with: [b]\n',
    'share_with: [a, b, c]\n',
    'share_with: [b, c]\n',
  ],
  ['two keys on one line', 'a: { x: 1 }\n', 'a: { x: 1, y: 2 }\n', 'a: { x: 3 }\n', 'a: { x: 3, y: 2 }\n'],
  ['an entry without keys', 'vpcs:\n  a:\n', 'vpcs:\n  a:\n  b:\n', 'vpcs:\n  a:\n  c:\n', 'vpcs:\n  a:\n  b:\n  c:\n'],
  [
    'one section, started at two places',
    'a: 1\nb: 2\nc: 3\n',
    'vpcs:\n  x: 1\na: 1\nb: 2\nc: 3\n',
    'a: 1\nb: 2\nc: 3\nvpcs:\n  y: 1\n',
    'vpcs:\n  x: 1\n  y: 1\na: 1\nb: 2\nc: 3\n',
  ],
])('is merged: %s', (_, old, base, own, text) => expect(merged(old, base, own)?.text).toBe(text));

it("keeps the base's encoding and line ends", () => {
  const saved = (text) => encode({ text: text.replaceAll('\n', '\r\n'), encoding: 'utf-16le', bom: true });
  expect(merged('vpcs:\n', 'vpcs:\n  a: 1\n', 'vpcs:\n  b: 2\n', saved)).toEqual({
    text: 'vpcs:\r\n  a: 1\r\n  b: 2\r\n',
    encoding: 'utf-16le',
    bom: true,
  });
});

it('loses no comment where git takes the file for binary, and gives no lines to start from', () => {
  const [old, base, own] = ['', '  a: 1\n', '  b: 2\n'].map((rest) => utf8(`# Ours.\nvpcs:\n${rest}`));
  expect(decode(byKeys(SHOP, { old, base, own, byLines: utf8(''), isClean: false })).text).toBe(
    '# Ours.\nvpcs:\n  a: 1\n  b: 2\n',
  );
});

it('has every entry and comment of both sides, wherever they were added', () => {
  const SECTIONS = ['vpcs', 'reservations'];
  const entry = fc.record({
    side: fc.constantFrom('old', 'base', 'own'),
    section: fc.constantFrom(...SECTIONS),
    flow: fc.boolean(),
  });
  const property = fc.property(fc.array(entry, { maxLength: 8 }), (entries) => {
    const lines = ({ flow }, i) => `  # about ${i}\n  e${i}:${flow ? ' { size: 24 }' : '\n    size: 24'}\n`;
    const section = (name, sides) =>
      entries.map((item, i) => (item.section === name && sides.includes(item.side) ? lines(item, i) : '')).join('');
    const fileOf = (...sides) =>
      SECTIONS.map((name) => section(name, sides) && `${name}:\n${section(name, sides)}`).join('');
    const { text } = merged(fileOf('old'), fileOf('old', 'base'), fileOf('old', 'own'));
    const all = fileOf('old', 'base', 'own');
    expect(load(`x: 1\n${text}`)).toEqual(load(`x: 1\n${all}`));
    expect(text.match(/#.*/g)?.sort()).toEqual(all.match(/#.*/g)?.sort());
  });
  fc.assert(property, { seed: 15, numRuns: 150 });
});

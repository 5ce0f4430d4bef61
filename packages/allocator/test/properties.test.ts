import { textFiles, withWrites } from '@cadastre/ground';
import { applyEdits, loadRegistry } from '@cadastre/registry';
import { load, plain, SHOP } from '@testing';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { allocate, pinEdits } from '../src';

// Two /26s, the higher one first, small enough to mark address by address.
const STARTS = [128, 0];
const SPAN = 64;
const lengthOf = (prefix) => 2 ** (32 - prefix);

const scenario = fc.record({
  strategy: fc.constantFrom('first-fit', 'best-fit'),
  taken: fc.array(
    fc
      .tuple(fc.integer({ min: 0, max: 191 }), fc.integer({ min: 28, max: 32 }))
      .map(([at, prefix]) => [at - (at % lengthOf(prefix)), prefix]),
    { maxLength: 10 },
  ),
  sizes: fc.array(fc.integer({ min: 26, max: 32 }), { maxLength: 14, size: 'max' }),
});

const requestsOf = (sizes) => sizes.map((size, i) => ({ name: `r${String(i).padStart(2, '0')}`, size }));

function filesOf({ strategy, taken }, requests) {
  const lines = [
    'existing:',
    ...taken.map(([at, prefix], i) => `  e${i}: { cidr: 10.0.0.${at}/${prefix} }`),
    'reservations:',
    ...requests.map(({ name, size }) => `  ${name}: { size: ${size} }`),
  ];
  return plain(`{ main: { strategy: ${strategy}, cidrs: [${STARTS.map((at) => `10.0.0.${at}/26`)}] } }`, {
    [SHOP]: `${lines.join('\n')}\n`,
  });
}

function oracle({ strategy, taken, sizes }) {
  const used = Array(256).fill(false);
  for (const [at, prefix] of taken) used.fill(true, at, at + lengthOf(prefix));
  const isFree = (at, length) => !used.slice(at, at + length).includes(true);
  const aligned = (length) =>
    STARTS.flatMap((start) => Array.from({ length: SPAN / length }, (_, i) => start + i * length));
  const answers = {};
  for (const { name, size } of requestsOf(sizes).sort((a, b) => a.size - b.size)) {
    let at = aligned(lengthOf(size)).find((start) => isFree(start, lengthOf(size)));
    for (let length = SPAN; strategy === 'best-fit' && length >= lengthOf(size); length /= 2) {
      at =
        aligned(length).find(
          (start) => isFree(start, length) && (length === SPAN || !isFree(start - (start % (2 * length)), 2 * length)),
        ) ?? at;
    }
    if (at === undefined) continue;
    used.fill(true, at, at + lengthOf(size));
    answers[name] = `10.0.0.${at}/${size}`;
  }
  return answers;
}

const answersOf = ({ allocations }) =>
  Object.fromEntries(allocations.map(({ subject, cidr }) => [subject.name, cidr.text]));

it('agrees with a brute-force oracle', () => {
  fc.assert(
    fc.property(scenario, (given) => {
      const result = allocate(load(filesOf(given, requestsOf(given.sizes))).registry);
      expect(answersOf(result)).toEqual(oracle(given));
      expect(result.findings.length + result.allocations.length).toBe(given.sizes.length);
    }),
    { numRuns: 400 },
  );
});

it('never depends on file order', () => {
  const shuffled = scenario.chain((given) =>
    fc.tuple(fc.constant(given), fc.shuffledSubarray(requestsOf(given.sizes), { minLength: given.sizes.length })),
  );
  fc.assert(
    fc.property(shuffled, ([given, requests]) => {
      expect(answersOf(allocate(load(filesOf(given, requests)).registry))).toEqual(
        answersOf(allocate(load(filesOf(given, requestsOf(given.sizes))).registry)),
      );
    }),
  );
});

it('never moves a pinned block, whatever is asked for next', () => {
  fc.assert(
    fc.property(scenario, fc.integer({ min: 26, max: 32 }), fc.boolean(), (given, size, merged) => {
      const files = textFiles(filesOf(given, requestsOf(given.sizes)));
      const first = allocate(loadRegistry(files).registry);
      const pinned = withWrites(files, applyEdits(files, pinEdits(first.allocations)));
      const grown = withWrites(
        pinned,
        applyEdits(pinned, [{ file: SHOP, path: ['reservations', 'a-new'], value: { size } }]),
      );
      const second = allocate(loadRegistry(grown).registry, {
        base: loadRegistry(merged ? pinned : textFiles(filesOf(given, []))).registry,
      });
      expect(Object.fromEntries(second.registry.entries.map(({ name, cidr }) => [name, cidr?.text]))).toMatchObject(
        answersOf(first),
      );
    }),
  );
});

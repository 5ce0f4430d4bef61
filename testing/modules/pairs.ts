// Seeded pairs of an old and a new version of a module, with callers of the old.
import fc from 'fast-check';
import { callersOf } from './callers';
import { EDITS } from './edits';
import { grower } from './expressions';
import { randomModule } from './generate';
import { filesOf } from './print';
import { REWRITES } from './rewrites';

function randomOf(seed) {
  const [stream] = fc.sample(fc.infiniteStream(fc.noBias(fc.nat(2 ** 30 - 1))), { seed, numRuns: 1 });
  const next = () => stream.next().value / 2 ** 30;
  const below = (limit) => Math.floor(next() * limit);
  const some = ([...items], count) => Array.from({ length: count }, () => items.splice(below(items.length), 1)[0]);
  return { chance: (odds) => next() < odds, pick: (items) => items[below(items.length)], some };
}

/** A copy of the module with one mutation from the table. */
function mutated(random, before, table) {
  const root = structuredClone(before);
  let isMajorByRule = false;
  const contextOf = (module) => ({
    random,
    module,
    isRoot: module === root,
    growing: grower(random, module, { released: true }),
    child: module.child && contextOf(module.child),
    // A child's variables are no part of the interface.
    majorByRule: () => (isMajorByRule ||= module === root),
  });
  const context = contextOf(root.child && random.chance(0.3) ? root.child : root);
  const [, name, mutate] = random.pick(table.flatMap((row) => Array(row[0]).fill(row)));
  const detail = mutate(context);
  const isChanged = detail && JSON.stringify(filesOf(root, '')) !== JSON.stringify(filesOf(before, ''));
  if (!isChanged) return mutated(random, before, table);
  return { module: root, isMajorByRule, text: `${name}${context.isRoot ? '' : ' in the child'} (${detail})` };
}

/** `files` are under old/ and new/. `outputs` are the names of the old version's. */
export function randomPair(seed) {
  const random = randomOf(seed);
  const old = randomModule(random);
  const callers = callersOf(random, old);
  if (random.chance(0.25)) old.example = random.pick(callers.slice(2));

  const steps = [mutated(random, old, random.chance(0.65) ? EDITS : REWRITES)];
  if (random.chance(0.35)) steps.push(mutated(random, steps[0].module, random.chance(0.4) ? EDITS : REWRITES));
  return {
    seed,
    files: { ...filesOf(old, 'old'), ...filesOf(steps.at(-1).module, 'new') },
    outputs: Object.keys(old.outputs),
    callers,
    mutations: steps.map(({ text }) => text),
    isMajorByRule: steps.some((step) => step.isMajorByRule),
  };
}

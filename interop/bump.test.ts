// Holds the bump between random versions of a module against what Terraform does to the module's callers.
// BUMP_PAIRS says how many pairs, and BUMP_SEED is the seed of the first: with BUMP_PAIRS=1 it replays a failure.
import { Refusal, textFiles } from '@cadastre/ground';
import { compareModules, sourceIn } from '@cadastre/versioning';
import { beforeAll, expect, it } from 'vitest';
import { randomPair } from '../testing/modules/pairs';
import { upgrade } from '../testing/modules/terraform';

const USUAL_PAIRS = 32;
const PAIRS = Number(process.env.BUMP_PAIRS ?? USUAL_PAIRS);
const SEED = Number(process.env.BUMP_SEED ?? 1);

async function bumpOf(pair) {
  const files = textFiles(pair.files);
  try {
    return await compareModules(sourceIn(files, 'old'), sourceIn(files, 'new'));
  } catch (error) {
    if (error instanceof Refusal) return { bump: 'refused', reasons: [], refusal: error.message };
    throw new Error(`Seed ${pair.seed}: ${pair.mutations.join('; ')}`, { cause: error });
  }
}

const isBroken = ({ breaks }) => breaks?.length > 0;
// A new variable whose default adds instances to a block is major too, though nothing is lost.
const isOfNewDefault = ({ message }) => / gains .* through the default of the new /.test(message);
const isBorneOut = (claim, outcome) => isBroken(outcome) || (isOfNewDefault(claim) && outcome.creates);

async function trialOf(seed) {
  const pair = randomPair(seed);
  const verdict = await bumpOf(pair);
  const claims = verdict.reasons.filter(({ bump, caller }) => bump === 'major' && caller);
  const claimed = claims.map(({ caller }) => JSON.stringify(caller));
  const distinct = new Set([...pair.callers.map((inputs) => JSON.stringify(inputs)), ...claimed]);
  const callers = [...distinct].map((text) => JSON.parse(text));
  const outcomes = await upgrade(pair, callers);
  const outcomeOf = (i) => outcomes.find(({ inputs }) => JSON.stringify(inputs) === claimed[i]);
  const unproven = claims.flatMap((claim, i) => (isBorneOut(claim, outcomeOf(i)) ? [] : outcomeOf(i)));
  return { pair, verdict, outcomes, unproven, isMajorByRule: pair.isMajorByRule || claims.some(isOfNewDefault) };
}

const isBreak = ({ outcomes }) => outcomes.some(isBroken);
// A pair whose old version fails every caller shows nothing either way.
const isSafe = (trial) => !isBreak(trial) && trial.outcomes.some(({ refused }) => !refused);
const isRefused = ({ verdict }) => verdict.bump === 'refused';
const isMajor = ({ verdict }) => verdict.bump === 'major';
const isCaught = (trial) => isMajor(trial) || isRefused(trial);
const isOnlyMarked = (trial) => !isCaught(trial) && trial.verdict.reasons.some(({ review }) => review);
const isUnmarked = (trial) => !isCaught(trial) && !isOnlyMarked(trial);

function outcomeText({ inputs, refused, breaks }) {
  const what = refused ? `the old version fails: ${refused}` : breaks.slice(0, 3).join('; ') || 'nothing breaks';
  return `  Terraform, for ${JSON.stringify(inputs)}: ${what.replace(/\s+/g, ' ')}`;
}

function reasonText({ bump, review, subject, message, caller }) {
  return `    ${bump}${review ? ', review' : ''}: ${subject}: ${message}${caller ? ` ${JSON.stringify(caller)}` : ''}`;
}

function trialText({ pair, verdict, outcomes }, shown = outcomes.filter(isBroken).slice(0, 1)) {
  return [
    `Seed ${pair.seed}: ${pair.mutations.join('; ')}`,
    ...(shown.length > 0 ? shown.map(outcomeText) : ['  Terraform: no caller breaks']),
    `  bump: ${verdict.bump} ${verdict.refusal ?? ''}`,
    ...verdict.reasons.map(reasonText),
  ].join('\n');
}

function expectAtMost(limit, trials, textOf = (trial) => trialText(trial)) {
  expect(trials.length, `\n${trials.map(textOf).join('\n\n')}\n`).toBeLessThanOrEqual(limit);
}

const [trials, breaks, safe] = [[], [], []];

beforeAll(
  async () => {
    for (let seed = SEED; seed < SEED + PAIRS; seed++) trials.push(await trialOf(seed));
    breaks.push(...trials.filter(isBreak));
    safe.push(...trials.filter(isSafe));
    if (!process.env.BUMP_PAIRS && !process.env.BUMP_SEED) return;

    const count = (some, test) => some.filter(test).length;
    const byRule = count(safe, (trial) => isMajor(trial) && trial.isMajorByRule);
    process.stdout.write(
      `${breaks.length} breaks: ${count(breaks, isCaught)} major, ${count(breaks, isOnlyMarked)} only marked, ` +
        `${count(breaks, isUnmarked)} unmarked; ${safe.length} safe: ${count(safe, isMajor)} major ` +
        `(${byRule} by rule), ${count(safe, isOnlyMarked)} marked\n`,
    );
  },
  Math.max(PAIRS, USUAL_PAIRS) * 15_000,
);

it('no break passes unmarked', () => expectAtMost(0, breaks.filter(isUnmarked)));

it('each caller that a major reason names works with the old version, and breaks with the new', () => {
  const wrong = trials.filter(({ unproven }) => unproven.length > 0);
  expectAtMost(0, wrong, (trial) => trialText(trial, trial.unproven));
});

it('no safe pair is refused', () => expectAtMost(0, safe.filter(isRefused)));

it('at least four in five breaks are major', () => {
  const missed = breaks.filter((trial) => !isCaught(trial));
  expectAtMost(breaks.length / 5, missed);
});

it('at most 3 in 100 safe pairs are major, apart from those that a rule makes so', () => {
  const judged = safe.filter((trial) => !trial.isMajorByRule);
  expectAtMost((judged.length * 3) / 100, judged.filter(isMajor));
});

// A replay of a few pairs is no sample.
it.skipIf(PAIRS < USUAL_PAIRS)('the sample holds enough breaks and enough safe pairs', () => {
  expect(breaks.length).toBeGreaterThanOrEqual(PAIRS / 5);
  expect(safe.filter((trial) => !trial.isMajorByRule).length).toBeGreaterThanOrEqual(PAIRS * 0.4);
});

// Looks for callers that tell two versions apart. One that takes an expression a new way is varied further.
import { isEmptyCollection, termOf, type Value } from '../hcl/value';
import type { Callers } from './callers';
import type { Clues } from './edits';
import type { Inputs } from './trial';
import { varied, variationsOf, type Variation } from './variations';

export interface Candidate {
  inputs: Inputs;
  farFetched: boolean;
  isExample: boolean;
}

/** What became of a candidate: whether the old version takes it, and whether it reached anything new. */
export interface Outcome {
  accepted: boolean;
  novel: boolean;
}

const RANDOM_CALLERS = 60;
/** Of more changes than these, only those to what the edit names have to be tried. */
const MOST_AT_FIRST = 40;

const isNothing = (of: Value | undefined): boolean => of === 0 || of === false || isEmptyCollection(of);

/** A fixed sequence, so that every run tries the same callers. */
function seededPicker(): <T>(from: readonly T[]) => T | undefined {
  let state = 1;
  return (from) => {
    state = (state * 48271) % 2147483647;
    return from[state % from.length];
  };
}

export class Search {
  /** The first callers have been tried, and the single changes to them that matter most. */
  isThorough = false;
  private readonly tried = new Set<string>();
  private readonly promising: Inputs[] = [];
  /** They may be one change away from a caller that is accepted. */
  private readonly refused: Inputs[] = [];

  constructor(
    private readonly callers: Callers,
    private readonly variables: readonly string[],
    private readonly clues: () => Clues,
  ) {}

  private *offer(inputs: Inputs, farFetched: boolean, isSeed = false): Generator<Candidate, void, Outcome> {
    const key = this.variables.map((name) => (inputs.has(name) ? termOf(inputs.get(name) ?? null) : '')).join('\n');
    if (this.tried.has(key)) return;
    this.tried.add(key);
    const { accepted, novel } = yield { inputs, farFetched, isExample: this.callers.examples.includes(inputs) };
    if ((novel || isSeed) && !farFetched) (accepted ? this.promising : this.refused).push(inputs);
  }

  private *around(inputs: Inputs, variations: readonly Variation[]): Generator<Candidate, void, Outcome> {
    for (const variation of variations) yield* this.offer(varied(inputs, variation), variation.farFetched);
  }

  *candidates(): Generator<Candidate, void, Outcome> {
    const { callers, variables, promising, refused } = this;
    const fullest = callers.fullest(variables);
    yield* this.offer(fullest, false, true);
    yield* this.offer(callers.least, false, true);
    for (const example of callers.examples) yield* this.offer(example, false);

    const variations = variationsOf(variables.map(callers.placeOf), callers.sampler, this.clues());
    const likely = variations.filter(({ farFetched }) => !farFetched);
    // Boundaries tend to show only where several inputs are at theirs.
    const emptying = likely.filter(({ path, value }) => path.length === 0 && isNothing(value));
    yield* this.offer(emptying.reduce(varied, callers.least), false, true);
    const ofEdit = likely.filter(({ isNamed }) => isNamed);
    // A change to the fullest shows an edit among conditions that must all hold, and one to the least among those of
    // which one must.
    for (const base of [promising[0] ?? fullest, callers.least])
      yield* this.around(base, likely.length > MOST_AT_FIRST ? ofEdit : likely);
    this.isThorough = true;
    const pick = seededPicker();
    let [next, nextRefused, random] = [0, 0, likely.length > 1 ? RANDOM_CALLERS : 0];
    for (;;) {
      const base = promising[next] ?? refused[nextRefused];
      if (base && next < promising.length) next++;
      else if (base) nextRefused++;
      if (base) yield* this.around(base, variations);
      else if (random-- <= 0) return;
      else {
        const changes = Array.from({ length: 2 + (random % 4) }, () => pick(likely) ?? []).flat();
        yield* this.offer(changes.reduce(varied, pick(promising) ?? fullest), false);
      }
    }
  }
}

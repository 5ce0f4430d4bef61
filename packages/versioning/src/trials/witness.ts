// Turns a caller that shows a difference into the smallest that does, and that the old version accepts as a whole.
import { attempt, Failure, firstUnknown } from '../hcl/value';
import type { Callers } from './callers';
import { cluesIn } from './edits';
import { callsIn } from './failures';
import type { Graph } from './graph';
import { fewest, smallest } from './shrink';
import type { Sighting } from './sighting';
import { exercise, failureOf, type Inputs, type Trial } from './trial';
import { varied, variationsOf, withInput } from './variations';

export interface Witness {
  trial: Trial;
  sighting: Sighting;
}

const MOST_SHRINKS = 120;
const MOST_REPAIRS = 4;
const MOST_TRIES_AT_REPAIR = 30;

export class Witnesses {
  /** `shows` gives the sighting again for other inputs, if they have it too. */
  constructor(
    private readonly callers: Callers,
    private readonly graph: Graph,
    private readonly shows: (inputs: Inputs) => Witness | undefined,
  ) {}

  /** Or why the old version fails for it. */
  confirm(first: Witness): Witness | Failure {
    const sound = this.repaired(this.shrunk(first));
    if (sound) return this.spelledOut(sound);
    // Slower, since the whole module is evaluated at each step.
    return failureOf(first.trial.old) ?? this.spelledOut(this.shrunk(first, ({ trial }) => !failureOf(trial.old)));
  }

  private shrunk(first: Witness, isSound: (witness: Witness) => boolean = () => true): Witness {
    const { least } = this.callers;
    let [best, left] = [first, MOST_SHRINKS];
    const keeps = (inputs: Inputs): boolean => {
      const found = left-- > 0 ? this.shows(inputs) : undefined;
      if (!found || !isSound(found)) return false;
      best = found;
      return true;
    };
    const extra = (): string[] =>
      [...best.trial.inputs].flatMap(([name, value]) => (value === least.get(name) ? [] : name));
    const only = (names: readonly string[]): Inputs =>
      new Map([...least, ...[...first.trial.inputs].filter(([name]) => names.includes(name))]);
    fewest(extra(), (names) => keeps(only(names)));
    for (const name of extra())
      smallest(best.trial.inputs.get(name) ?? null, (value) => keeps(withInput(best.trial.inputs, name, value)));
    return best;
  }

  /** A caller who gives one input may have to give another, that the difference itself does not depend on. */
  private repaired(witness: Witness, left = MOST_REPAIRS): Witness | undefined {
    const failure = failureOf(witness.trial.old);
    if (!failure) return witness;
    if (left === 0) return undefined;
    const { graph, callers } = this;
    const part = failure.subject ?? '';
    const variables = graph.variablesOf(part);
    const variations = variationsOf(
      variables.map(callers.placeOf),
      callers.sampler,
      cluesIn(graph, graph.closureOf(part)),
    );
    const fuller = variables.map((name) => withInput(witness.trial.inputs, name, callers.fullest([name]).get(name)));
    const others = variations
      .filter(({ farFetched }) => !farFetched)
      .slice(0, MOST_TRIES_AT_REPAIR)
      .map((each) => varied(witness.trial.inputs, each));
    for (const inputs of [...fuller, ...others]) {
      const found = this.shows(inputs);
      if (found && !failsAt(found.trial, graph, part)) return this.repaired(found, left - 1);
    }
    return undefined;
  }

  /** With text in the place of values that could be anything, if that shows the same. */
  private spelledOut(witness: Witness): Witness {
    const { inputs } = witness.trial;
    if (![...inputs.values()].some(firstUnknown)) return witness;
    const { sampler, placeOf } = this.callers;
    const found = this.shows(
      new Map([...inputs].map(([name, value]) => [name, sampler.filled(value, placeOf(name), true)])),
    );
    return found && !failureOf(found.trial.old) ? found : witness;
  }
}

export function failsAt({ old }: Trial, graph: Graph, id: string): boolean {
  const node = graph.old.get(id);
  return !!node && attempt(() => old.runsAt(callsIn(node.prefix)).map((run) => exercise(run, node))) instanceof Failure;
}
